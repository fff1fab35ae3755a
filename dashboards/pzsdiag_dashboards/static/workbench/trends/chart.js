/** Draws one series of daily figures with its limit, and the line of a drift on to where it meets it. */

import { set, svg } from "../../lib/dom.js";
import { formatNumber, formatQuantity } from "../../lib/format.js";
import { language, say } from "../../lib/i18n.js";
import { t } from "../texts/trends.js";

/**
 * @typedef {Api<"Series">} Series
 * @typedef {Series["days"][number]} Day
 * @typedef {NonNullable<Series["drift"]>} Drift
 * @typedef {{date: string, label: string, isRepair: boolean}} Mark An entry of the fault register.
 * @typedef {(value: number) => number} Scale
 */

const [WIDTH, HEIGHT] = [440, 190];
const [LEFT, RIGHT, TOP, BOTTOM] = [38, 14, 20, 24];
const DAY_MS = 86_400_000;
const FEWEST_DAYS = 14;
/** A limit this many times the figures would flatten them to a line. */
const OFF_SCALE = 4;

/**
 * @param {Series} series
 * @param {Mark[]} marks
 * @param {(date: string) => void} openDay
 */
export function drawChart(series, marks, openDay) {
  const { days, drift } = series;
  const last = Math.max(dayOf(days[days.length - 1].date), drift ? dayOf(drift.expected) : 0) + 1;
  const first = Math.min(dayOf(days[0].date) - 1, last - FEWEST_DAYS);
  const x = scale(first, last, LEFT, WIDTH - RIGHT);
  const ticks = valueTicks(series);
  const [low, high] = [ticks[0], ticks[ticks.length - 1]];
  const exact = scale(low, high, HEIGHT - BOTTOM, TOP);
  /** @type {Scale} */
  const y = (value) => exact(Math.min(Math.max(value, low), high));
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": say(series.title) },
    ticks.flatMap((value) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${WIDTH - RIGHT}` }),
      svg("text", { class: "end", x: LEFT - 5, y: y(value) + 4 }, formatNumber(value)),
    ]),
    dayLabels(first, last, x),
    days.map((day) => {
      const at = x(dayOf(day.date));
      const drawn = drawDay(day, series, at, y, x(1) - x(0));
      drawn.append(...cutEnds(day, low, high).map((end) => drawCut(end, at, x(1) - x(0))));
      return set(drawn, { onclick: () => openDay(day.date) });
    }),
    marks
      .filter(({ date }) => dayOf(date) >= first && dayOf(date) <= last)
      .map((mark) => drawMark(mark, x(dayOf(mark.date)))),
    drawLimit(series, y, high),
    drift && drawDrift(drift, series.limit ?? drift.level, first, x, y),
  );
}

/**
 * A calendar day as the page's language writes it. It has no time, so no zone can shift it.
 * @param {string} date
 */
export function formatDay(date, withYear = true) {
  const [year, month, day] = date.split("-").map(Number);
  if (language !== "cs") return withYear ? date : date.slice(5);
  return `${day}.\u00a0${month}.${withYear ? `\u00a0${year}` : ""}`;
}

/** @param {string} date */
function dayOf(date) {
  return Date.parse(date) / DAY_MS;
}

/** @type {(from: number, to: number, start: number, end: number) => Scale} */
const scale = (from, to, start, end) => (value) => start + ((value - from) / (to - from)) * (end - start);

/**
 * Round values that cover the tested figures and the limit. The bar of a day's odd train is cut at the edge, and marked.
 * @param {Series} series
 */
export function valueTicks({ days, tested, limit, drift }) {
  const values = days.flatMap((day) => [day[tested], day.typical]);
  if (limit !== null && (drift || limit <= OFF_SCALE * Math.max(...values))) values.push(limit);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const room = Math.max(most - least, 1) * 0.1;
  const rough = (most - least + 2 * room) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor((least - room) / step), Math.ceil((most + room) / step)];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

/** @param {number} first @param {number} last @param {Scale} x */
function dayLabels(first, last, x) {
  const step = Math.ceil((last - first) / 6);
  return Array.from({ length: Math.ceil((last - first - 1) / step) }, (_, index) => {
    const day = first + 1 + index * step;
    const date = new Date(day * DAY_MS).toISOString().slice(0, 10);
    return svg("text", { class: "middle", x: x(day), y: HEIGHT - 5 }, formatDay(date, false));
  });
}

/** @param {Day} day @param {Series} series @param {number} at @param {Scale} y @param {number} room */
function drawDay(day, { tested, unit, decimals }, at, y, room) {
  const range = `${formatNumber(day.low, decimals)} … ${formatNumber(day.high, decimals)}`;
  return svg(
    "g",
    { class: "day" },
    svg("title", {}, `${formatDay(day.date)}: ${formatQuantity(day[tested], unit, decimals)} (${range})`),
    svg("rect", { x: at - room / 2, y: TOP, width: room, height: HEIGHT - TOP - BOTTOM }),
    svg("path", { d: `M${at} ${y(day.low)}V${y(day.high)}`, "stroke-width": Math.min(room * 0.8, 6) }),
    svg("circle", { cx: at, cy: y(day[tested]), r: Math.min(Math.max(room / 2, 1), 3) }),
  );
}

/**
 * The ends of a day's range that lie off the scale.
 * @param {Pick<Day, "low" | "high">} day @param {number} low @param {number} high
 */
export function cutEnds(day, low, high) {
  return [...(day.high > high ? ["top"] : []), ...(day.low < low ? ["foot"] : [])];
}

/** @param {string} end @param {number} at @param {number} room An arrowhead just outside the plot. */
function drawCut(end, at, room) {
  const half = Math.min(Math.max(room / 2, 1.5), 4);
  const [base, tip] = end === "top" ? [TOP, -6] : [HEIGHT - BOTTOM, 6];
  return svg("polygon", {
    class: "cut",
    points: `${at - half},${base} ${at + half},${base} ${at},${base + tip}`,
  });
}

/** @param {Mark} mark @param {number} at */
function drawMark({ date, label, isRepair }, at) {
  return svg(
    "g",
    { class: isRepair ? "mark repair" : "mark" },
    svg("title", {}, `${formatDay(date)}: ${label}`),
    svg("path", { d: `M${at} 11V${HEIGHT - BOTTOM}` }),
    svg("text", { class: isRepair ? "" : "end", x: at, y: 10 }, isRepair ? "✓" : "✕"),
  );
}

/** @param {Series} series @param {Scale} y @param {number} high */
function drawLimit({ limit, unit, bound }, y, high) {
  if (limit === null) return null;
  const label = t(limit > high ? "offScale" : "limit", { value: formatQuantity(limit, unit) });
  return svg(
    "g",
    { class: "limit" },
    limit <= high && svg("path", { d: `M${LEFT} ${y(limit)}H${WIDTH - RIGHT}` }),
    svg("text", { x: LEFT + 4, y: limit > high ? TOP - 9 : y(limit) + (bound === "max" ? -5 : 13) }, label),
  );
}

/** @param {Drift} drift @param {number} limit @param {number} first @param {Scale} x @param {Scale} y */
function drawDrift(drift, limit, first, x, y) {
  const [from, to, meets] = [
    Math.max(first, dayOf(drift.first_day)),
    dayOf(drift.last_day),
    dayOf(drift.expected),
  ];
  const point = (/** @type {number} */ day) => `${x(day)} ${y(drift.level + drift.per_day * (day - to))}`;
  return svg(
    "g",
    { class: "drift" },
    svg("path", { d: `M${point(from)}L${point(to)}` }),
    meets > to && [
      svg("path", { class: "ahead", d: `M${point(to)}L${x(meets)} ${y(limit)}` }),
      svg("circle", { cx: x(meets), cy: y(limit), r: 3.5 }),
      svg(
        "text",
        { class: "end", x: x(meets) + 6, y: y(limit) + (drift.per_day > 0 ? -7 : 16) },
        formatDay(drift.expected),
      ),
    ],
  );
}
