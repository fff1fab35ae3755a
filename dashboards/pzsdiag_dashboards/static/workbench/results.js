/**
 * Passages, findings and events as the API gives them, and how their figures are written.
 *
 * @typedef {import("../lib/i18n.js").Text} Text
 * @typedef {"ok" | "undetermined" | "violation"} Verdict
 * @typedef {{rule: string, verdict: Verdict, measured: number | null, low: number | null, high: number | null,
 *   limit: number | null, bound: "min" | "max", margin: number | null, unit: string}} Check
 * @typedef {{id: string, crossing: string, approach: string | null, verdict: Verdict, time: string,
 *   end: string | null, direction: string | null, arrival: string | null, warning_s: number | null,
 *   required_s: number | null, margin_s: number | null, closure_s: number | null, speed_kmh: number | null,
 *   axles: number | null, checks: Check[]}} Passage
 * @typedef {{id: string, rule: string, subject: string, time: string, verdict: Verdict, priority: number,
 *   message: Text, lasting: boolean, ended: string | null}} Finding
 * @typedef {{seq: number, time: string, point: string, value: number | null, baseline: boolean,
 *   uncertainty_s: number}} RecordedEvent
 */

import { h } from "../lib/dom.js";
import { formatNumber, formatQuantity } from "../lib/format.js";
import { roleName } from "../texts/points.js";
import { t } from "./texts/records.js";

/**
 * With its sign, and in red when it is on the wrong side of the limit.
 * @param {number | null} margin
 * @param {string} unit
 * @param {number} decimals
 */
export function marginOf(margin, unit, decimals) {
  const text = `${(margin ?? 0) > 0 ? "+" : ""}${formatQuantity(margin, unit, decimals)}`;
  return h("span", { class: (margin ?? 0) < 0 && "short" }, text);
}

/** @param {string} point */
export function splitPoint(point) {
  const [owner, ...role] = point.split(".");
  return { owner, role: role.join(".") };
}

/** @param {RecordedEvent} event */
export function meaningOf(event) {
  return roleName(splitPoint(event.point).role);
}

/** @param {RecordedEvent} event */
export function valueOf({ value }) {
  return value === null ? h("span", { class: "badge no-data" }, t("noData")) : formatNumber(value);
}
