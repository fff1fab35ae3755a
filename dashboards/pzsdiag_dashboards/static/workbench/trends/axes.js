/** The two axes of a trend: round values around its limit, and round times on the site's wall clock. */

import { fromLocalInput, toLocalInput } from "../../lib/format.js";
import { language } from "../../lib/i18n.js";

export const DAY_MS = 86_400_000;
const HOUR_MS = DAY_MS / 24;
const TIME_STEPS = [1 / 12, 1 / 4, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 1344, 2688].map((n) => n * HOUR_MS);
const FIRST_MONDAY = 4 * DAY_MS;
/** A limit this many times the figures would flatten them to a line. */
const OFF_SCALE = 4;
/** A value past the limit by more than this many times the rest of the scale would flatten them too. */
const FURTHEST_PAST = 8;

/**
 * @param {number} value
 * @param {Pick<Api<"Series">, "limit" | "bound">} series
 */
export function isPast(value, { limit, bound }) {
  return limit !== null && (bound === "max" ? value > limit : value < limit);
}

/**
 * Round values that hold the usual figures, the limit with some room beyond it, and what has passed the limit.
 * Odd values on the harmless side are left out: a slow train must not flatten the rest.
 * @param {Pick<Api<"Series">, "limit" | "bound" | "drift">} series
 * @param {number[]} usual
 * @param {number[]} worst
 */
export function valueTicks(series, usual, worst) {
  const { limit, bound, drift } = series;
  const sign = bound === "max" ? 1 : -1;
  const all = [...usual, ...worst];
  let [least, most] = [Math.min(...all), Math.max(...all)];
  if (limit !== null && (drift || !all.length || limit <= OFF_SCALE * most || bound === "min")) {
    const sound = all.filter((value) => !isPast(value, series));
    const near = Math.max(0, ...sound.map((value) => sign * (limit - value)));
    const past = Math.max(0, ...all.map((value) => sign * (value - limit)));
    const beyond = Math.max(near / 8, near ? Math.min(past, FURTHEST_PAST * near) : past);
    [least, most] = sign > 0 ? [limit - near, limit + beyond] : [limit - beyond, limit + near];
  } else if (!all.length) {
    [least, most] = [0, 1];
  }
  const room = Math.max(most - least, 1) * 0.05;
  const rough = (most - least + 2 * room) / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor((least - room) / step), Math.ceil((most + room) / step)];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * A midnight is named by its date, and any other time by the clock.
 * @param {Interval} interval
 * @param {number} most How many there is room for.
 */
export function timeTicks({ from, to }, most) {
  const step = TIME_STEPS.find((each) => (to - from) / each <= most) ?? 365 * DAY_MS;
  const [start, end] = [from, to].map((time) => Date.parse(`${toLocalInput(time)}Z`));
  const ticks = [];
  const first = Math.ceil((start - FIRST_MONDAY) / step) * step + FIRST_MONDAY;
  for (let wall = first; wall < end; wall += step) {
    const text = new Date(wall).toISOString().slice(0, 16);
    const label = wall % DAY_MS ? text.slice(11) : formatDay(text.slice(0, 10), to - from > 200 * DAY_MS);
    ticks.push({ time: fromLocalInput(text), label });
  }
  return ticks;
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

/** @type {Map<string, Interval>} Two years of days in a dozen charts would ask the slow `Intl` too often. */
const knownDays = new Map();

/** @param {string} date */
export function intervalOfDay(date) {
  const day = knownDays.get(date) ?? {
    from: fromLocalInput(`${date}T00:00`),
    to: fromLocalInput(`${date}T24:00`),
  };
  knownDays.set(date, day);
  return day;
}

/** @param {string} date */
export function noonOf(date) {
  const { from, to } = intervalOfDay(date);
  return (from + to) / 2;
}
