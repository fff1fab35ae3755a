/** What the pages about alarms share: their tabs, and a long list that is read a page at a time. */

import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { toastError } from "../../lib/toast.js";
import { button, heading } from "../../lib/widgets.js";
import { t } from "../../texts/alarms.js";

const TABS = {
  open: "#/alarms",
  aside: "#/alarms/aside",
  history: "#/alarms/history",
  audit: "#/alarms/audit",
};
const PAGE = 100;

/**
 * @param {keyof TABS} current
 * @param {...import("../../lib/dom.js").Child} beside
 */
export function frame(current, ...beside) {
  const tabs = Object.entries(TABS).map(([key, href]) =>
    h("a", { href, "aria-current": key === current && "page" }, t(`tab.${key}`)),
  );
  return [heading(t("nav.alarms"), ...beside), h("nav", { class: "tabs" }, tabs)];
}

/**
 * The newest first, with a button for older ones.
 * @param {"alarms" | "audit"} name
 * @param {import("../../lib/address.js").Query} query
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
