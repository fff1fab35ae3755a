/** What the list of sources and the page of one source share. */

import { get } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { formatDuration, formatQuantity, formatRecent, toMs, UNKNOWN } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { link } from "../../live/link.js";
import { keepLoading } from "../../live/polling.js";
import { t } from "../../texts/sources.js";

const ASK_EVERY_MS = 1000;
const ANSWER_WITHIN_MS = 5000;
const BADGES = { down: "no-data", connecting: "undetermined", troubled: "undetermined", up: "ok" };

/**
 * Keeps `body` showing the newest answer, and marks it as out of date whenever none comes.
 * @template Answer
 * @param {HTMLElement} body
 * @param {{path: string, query?: Query}} request
 * @param {(answer: Answer) => Child} draw
 * @param {AbortSignal} signal
 */
export async function keepCurrent(body, { path, query }, draw, signal) {
  const load = () => get(path, query, AbortSignal.any([signal, AbortSignal.timeout(ANSWER_WITHIN_MS)]));
  const polled = await keepLoading(load, signal, ASK_EVERY_MS);
  function show() {
    const notice = polled.staleNotice();
    const attributes = { class: notice ? "stack outdated" : "stack", "data-key": "answer" };
    patch(body, notice, h("div", attributes, draw(polled.answer)));
  }
  keepDrawing(show, signal, ASK_EVERY_MS / 2);
}

/**
 * @param {Api<"Source">["state"]} state
 * @param {number} [count]
 */
export function stateBadge(state, count) {
  const name = t(`source.${state}`);
  return h("span", { class: `badge ${BADGES[state]}` }, count === undefined ? name : `${name}: ${count}`);
}

/** @param {Api<"Source">} source */
export function stateOf({ state, since }) {
  const from = since && t("source.since", { time: formatRecent(since, link.now()) });
  return [stateBadge(state), " ", h("span", { class: "muted nowrap" }, from)];
}

/**
 * All that is wrong with the source now, as sentences.
 * @param {Api<"Source">} source
 */
export function troublesOf({ reason, clock_fault: clock, troubled_points: part, points: whole }) {
  const told = [reason, clock].flatMap((text) => (text ? [say(text)] : []));
  return part ? [...told, t("source.troubledPoints", { part, whole })] : told;
}

/** @param {Api<"Source">} source */
export function replyTimeOf({ reply_ms: last, slowest_reply_ms: slowest }) {
  const most = slowest !== null && t("source.slowest", { time: milliseconds(slowest) });
  return [milliseconds(last), " ", h("span", { class: "muted nowrap" }, most)];
}

/** @param {Api<"Source">} source */
export function latePollsOf({ poll_ms: period, late_polls: part, polls: whole }) {
  return period === null || !whole ? UNKNOWN : t("source.of", { part, whole });
}

/** @param {Api<"RecentOutage">} outage */
export function lengthOf({ start, end }) {
  if (!end) return t("source.lasting");
  const seconds = (toMs(end) - toMs(start)) / 1000;
  return seconds < 10 ? formatQuantity(seconds, "s", 1) : formatDuration(seconds);
}

/** @param {number | null} value */
export function milliseconds(value) {
  return value !== null && value < 1 ? "<\u00a01\u00a0ms" : formatQuantity(value, "ms", 0);
}
