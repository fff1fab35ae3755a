/** The periods that people ask for by name, on the site's wall clock. */

import { fromLocalInput, toLocalInput } from "./format.js";
import { site } from "./site.js";

/** @typedef {{from: number, to: number}} Period In milliseconds; `to` is the first instant after it. */

/** @type {Record<string, (now: number) => Period>} */
export const PERIODS = {
  "this-shift": (now) => shiftAt(now),
  "last-shift": (now) => shiftAt(now, -1),
  today: (now) => daysAt(now, 0, 1),
  yesterday: (now) => daysAt(now, -1, 0),
  "last-7-days": (now) => daysAt(now, -6, 1),
  "this-month": (now) => monthAt(now),
  "last-month": (now) => monthAt(now, -1),
};

/**
 * @param {number} time
 * @param {number} [step] So many shifts later, from one before to one after.
 * @param {string[]} [starts] The times of day at which a shift begins, in order.
 * @returns {Period}
 */
export function shiftAt(time, step = 0, starts = site.shifts) {
  const [year, month, day] = wallParts(time);
  const changes = [-2, -1, 0, 1, 2].flatMap((days) =>
    starts.map((start) => instant(year, month, day + days, ...start.split(":").map(Number))),
  );
  const index = changes.findLastIndex((change) => change <= time) + step;
  return { from: changes[index], to: changes[index + 1] };
}

/** @type {(time: number, step?: number) => Period} */
function monthAt(time, step = 0) {
  const [year, month] = wallParts(time);
  return { from: instant(year, month + step, 1), to: instant(year, month + step + 1, 1) };
}

/** @type {(time: number, first: number, end: number) => Period} */
function daysAt(time, first, end) {
  const [year, month, day] = wallParts(time);
  return { from: instant(year, month, day + first), to: instant(year, month, day + end) };
}

/** @param {number} time */
function wallParts(time) {
  return toLocalInput(time).split(/\D/).map(Number);
}

/** @type {(year: number, month: number, day: number, ...time: number[]) => number} A part may overflow. */
function instant(year, month, day, hour = 0, minute = 0) {
  return fromLocalInput(new Date(Date.UTC(year, month - 1, day, hour, minute)).toISOString().slice(0, 19));
}
