/** A short message over the page, also over an open dialog. */

import { isAbort } from "./api.js";
import { part } from "./dom.js";

const SHOWN_MS = 5000;
let timer = 0;

/** @param {string} message */
export function toast(message) {
  const box = part("toast");
  box.textContent = message;
  box.hidePopover();
  box.showPopover();
  clearTimeout(timer);
  timer = setTimeout(() => box.hidePopover(), SHOWN_MS);
}

/** @param {unknown} error For `promise.catch(toastError)`. */
export function toastError(error) {
  if (!isAbort(error)) toast(error instanceof Error ? error.message : String(error));
}
