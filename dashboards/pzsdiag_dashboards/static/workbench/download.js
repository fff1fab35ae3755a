/** Saves an answer of the API as a file. A plain link would save a refusal too, or hide its reason. */

import { ApiError, apiUrl } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { toastError } from "../lib/toast.js";
import { button } from "../lib/widgets.js";
import { t } from "./texts/records.js";

/** @typedef {import("../lib/address.js").Query} Query */

const KEPT_MS = 60_000;

/**
 * @param {string} label
 * @param {string} path
 * @param {() => Query | null} query Null calls the download off.
 * @param {import("../lib/dom.js").Attributes} [attributes]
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

/** @param {string} url */
async function download(url) {
  const response = await fetch(url).catch(() => Promise.reject(new ApiError(0, t("error.unreachable"))));
  if (!response.ok) throw new ApiError(response.status, (await response.json()).error);
  const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
  const address = URL.createObjectURL(await response.blob());
  h("a", { href: address, download: name ?? true }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEPT_MS);
}
