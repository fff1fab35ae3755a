/** Keeps an answer of the trends on show, and never lets it pass for newer than it is. */

import { fill, h } from "../../lib/dom.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { keepLoading } from "../../live/polling.js";
import { t } from "../texts/trends.js";

const AGAIN_MS = 15_000;

/**
 * Just after the server's start, "no drift" may only mean "not looked for yet", and the page says so.
 * @template {{tested_until: string | null}} Answer
 * @param {HTMLElement} target
 * @param {() => Promise<Answer>} load
 * @param {(answer: Answer) => Child} draw
 * @param {AbortSignal} signal
 */
export async function keepFresh(target, load, draw, signal) {
  const polled = await keepLoading(load, signal, AGAIN_MS);
  const [notices, body] = [h("div", { class: "stack" }), h("div", { class: "story" })];
  let shown = "";
  function show() {
    const isSearching = polled.answer.tested_until === null;
    if (isSearching) polled.expire();
    patch(notices, polled.staleNotice(), isSearching && h("p", { class: "notice" }, t("searching")));
    // Drawing the same again would close what the reader has opened.
    const text = JSON.stringify(polled.answer);
    if (text !== shown) fill(body, draw(polled.answer));
    shown = text;
  }
  fill(target, notices, body);
  keepDrawing(show, signal, 1000);
}
