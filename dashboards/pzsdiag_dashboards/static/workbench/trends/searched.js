/** Just after the server's start, "no drift" may only mean "not looked for yet". */

import { fill, h } from "../../lib/dom.js";
import { t } from "../texts/trends.js";

const ASK_AGAIN_MS = 1000;

/**
 * Shows what there is, says so while the search for drifts runs, and asks again until it is done.
 * @param {HTMLElement} target
 * @param {() => Promise<any>} load
 * @param {(answer: any) => import("../../lib/dom.js").Leaf[]} draw
 * @param {AbortSignal} signal
 */
export async function showOnceSearched(target, load, draw, signal) {
  const answer = await load();
  const isDone = answer.tested_until !== null;
  fill(target, !isDone && h("p", { class: "notice" }, t("searching")), draw(answer));
  // A lost server is the shell's to report, and the notice stays.
  const again = () => signal.aborted || showOnceSearched(target, load, draw, signal).catch(() => null);
  if (!isDone) setTimeout(again, ASK_AGAIN_MS);
}
