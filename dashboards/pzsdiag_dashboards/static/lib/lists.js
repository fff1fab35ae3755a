/** A long list that is read a page at a time, and its export. */

import { t } from "../texts/common.js";
import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { sheetButtons } from "./download.js";
import { readForm } from "./filters.js";
import { toastError } from "./toast.js";
import { button } from "./widgets.js";

const PAGE = 100;

/**
 * The newest first, with a button for older ones.
 * @param {string} name The path under the API, and the key of the items in its answer.
 * @param {Query} query
 * @param {AbortSignal} signal
 * @param {(items: any[]) => HTMLElement} draw
 */
export async function pagedList(name, query, signal, draw) {
  const element = h("div", { class: "stack" });
  /** @type {any[]} */
  const items = [];
  /** @param {string} [cursor] */
  async function load(cursor) {
    const page = await get(name, { ...query, order: "desc", limit: PAGE, cursor }, signal);
    items.push(...page[name]);
    const more = button(t("more"), async () => {
      more.disabled = true;
      await load(page.next).catch(toastError);
      more.disabled = false;
    });
    fill(element, draw(items), page.next && more);
  }
  await load();
  return element;
}

/**
 * They export what the form holds now, also if it has not been sent.
 * @param {string} name Of the export.
 * @param {HTMLFormElement} form
 * @param {Query} [fixed]
 */
export function exportButtons(name, form, fixed = {}) {
  return sheetButtons(name, () => {
    const values = readForm(form);
    return values && { ...values, ...fixed };
  });
}
