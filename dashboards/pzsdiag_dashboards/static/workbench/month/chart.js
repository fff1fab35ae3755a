/** A month's days as bars, with the month before as a mark on each. */

import { svg } from "../../lib/dom.js";
import { formatNumber } from "../../lib/format.js";

const [WIDTH, HEIGHT] = [640, 160];
const [LEFT, RIGHT, TOP, BOTTOM] = [64, 636, 12, 138];
const DAYS = 31;
const STEP = (RIGHT - LEFT) / DAYS;

/**
 * @param {string} label
 * @param {number[]} values From the first of the month on.
 * @param {number[]} before
 */
export function dayChart(label, values, before) {
  const most = roundedUp(Math.max(2, ...values, ...before));
  const x = (/** @type {number} */ index) => LEFT + index * STEP;
  const y = (/** @type {number} */ value) => BOTTOM - ((BOTTOM - TOP) * value) / most;
  const grid = [0, most / 2, most].flatMap((value) => [
    svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
    svg("text", { class: "end", x: LEFT - 6, y: y(value) + 4 }, formatNumber(value)),
  ]);
  const days = [1, 5, 10, 15, 20, 25, 30].map((day) =>
    svg("text", { class: "middle", x: x(day - 0.5), y: HEIGHT - 4 }, day),
  );
  const bars = values.map((value, index) =>
    svg(
      "rect",
      { x: x(index) + 2, y: y(value), width: STEP - 4, height: BOTTOM - y(value) },
      svg("title", {}, `${index + 1}. – ${value}`),
    ),
  );
  const steps = before.map((value, index) => `M${x(index)} ${y(value)}h${STEP}`);
  return svg(
    "svg",
    { class: "days", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    grid,
    days,
    bars,
    steps.length > 0 && svg("path", { class: "before", d: steps.join("") }),
  );
}

/**
 * This month's count over last month's, both on the scale of `most`.
 * @param {number} value
 * @param {number} before
 * @param {number} most
 */
export function pairedBars(value, before, most) {
  return svg(
    "svg",
    { class: "pair", viewBox: `0 0 ${most} 10`, preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("rect", { width: value, height: 6 }),
    svg("rect", { class: "before", y: 7, width: before, height: 3 }),
  );
}

/** Rounds up to a round figure whose half is a whole number. @param {number} value */
function roundedUp(value) {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(value / 2)));
  return Math.ceil(value / step) * step;
}
