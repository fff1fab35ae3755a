/** Saves an answer of the API as a file. A plain link would save a refusal too, or hide its reason. */

import { apiUrl, request } from "./api.js";
import { h } from "./dom.js";
import { language } from "./i18n.js";
import { toastError } from "./toast.js";
import { button } from "./widgets.js";

const KEPT_MS = 60_000;

/**
 * @param {string} label
 * @param {string} path
 * @param {() => Query | null} query Null calls the download off.
 * @param {Attributes} [attributes]
 */
export function downloadButton(label, path, query, attributes = {}) {
  const element = button(label, start, attributes);
  async function start() {
    const asked = query();
    if (!asked) return;
    element.disabled = true;
    await download(apiUrl(path, asked)).catch(toastError);
    element.disabled = false;
  }
  return element;
}

/**
 * One for each format of a spreadsheet.
 * @param {string} name Of the export.
 * @param {() => Query | null} query
 */
export function sheetButtons(name, query) {
  return ["csv", "xlsx"].map((format) =>
    downloadButton(format.toUpperCase(), `export/${name}`, () => {
      const asked = query();
      return asked && { ...asked, format, language };
    }),
  );
}

/** @param {string} url */
async function download(url) {
  const response = await request(url);
  const name = /filename="(.+?)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
  saveFile(await response.blob(), name ?? "");
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const address = URL.createObjectURL(content);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEPT_MS);
}
