/** Numbers in the language in use, and times in the site's zone, whatever the browser's own is. */

import { language } from "./i18n.js";

/** @typedef {string | number} Time RFC 3339, or milliseconds since 1970. */

export const UNKNOWN = "–";
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

let wallClock = clockIn("UTC");

/** @param {string} zone */
export function useZone(zone) {
  wallClock = clockIn(zone);
}

/** @param {Time} time */
export function toMs(time) {
  return typeof time === "number" ? time : Date.parse(time);
}

/** @param {Time} time */
export function toIso(time) {
  return new Date(toMs(time)).toISOString();
}

/**
 * @param {Time} time
 * @param {number} [decimals] Of a second, up to 3.
 */
export function formatTime(time, decimals = 0) {
  const fraction = toIso(time).slice(20, 20 + decimals);
  return toLocalInput(time).slice(11) + (decimals ? decimalMark() + fraction : "") + offsetIfRepeated(time);
}

/**
 * Such as " +02:00" in the hour that occurs twice as the clocks go back, and otherwise nothing.
 * @param {Time} time
 */
function offsetIfRepeated(time) {
  const ms = toMs(time);
  if (offsetAt(ms - HOUR_MS) <= offsetAt(ms + HOUR_MS)) return "";
  const offset = offsetAt(ms);
  return ` ${offset < 0 ? "-" : "+"}${toIso(Math.abs(offset)).slice(11, 16)}`;
}

/** @param {Time} time */
export function formatDate(time) {
  const date = toLocalInput(time).slice(0, 10);
  return language === "cs" ? date.split("-").reverse().map(Number).join(".\u00a0") : date;
}

/**
 * @param {Time} time
 * @param {number} [decimals]
 */
export function formatDateTime(time, decimals = 0) {
  return `${formatDate(time)} ${formatTime(time, decimals)}`;
}

/**
 * With the date only when it is not today's.
 * @param {Time} time
 * @param {Time} now
 */
export function formatRecent(time, now) {
  return formatDate(time) === formatDate(now) ? formatTime(time) : formatDateTime(time);
}

/**
 * The site's wall clock as a `datetime-local` field holds it: 2026-03-02T06:10:00.
 * @param {Time} time
 */
export function toLocalInput(time) {
  const at = Object.fromEntries(wallClock.formatToParts(toMs(time)).map(({ type, value }) => [type, value]));
  return `${at.year.padStart(4, "0")}-${at.month}-${at.day}T${at.hour}:${at.minute}:${at.second}`;
}

/**
 * The reverse, in milliseconds; NaN for no time. Of the hour that October repeats, the first.
 * @param {string} text
 */
export function fromLocalInput(text) {
  const wall = Date.parse(`${text}Z`);
  if (Number.isNaN(wall)) return NaN;
  const [early, late] = [wall - DAY_MS, wall + DAY_MS].map((near) => wall - offsetAt(near));
  return early + offsetAt(early) !== wall && late + offsetAt(late) === wall ? late : early;
}

/**
 * @param {number | null | undefined} value
 * @param {number} [decimals] By default up to three, with no trailing zeros.
 */
export function formatNumber(value, decimals) {
  if (value === null || value === undefined) return UNKNOWN;
  const digits = decimals === undefined ? String(Number(value.toFixed(3))) : value.toFixed(decimals);
  return digits.replace(".", decimalMark()).replace("-", "−");
}

/**
 * @param {number | null | undefined} value
 * @param {string} unit
 * @param {number} [decimals]
 */
export function formatQuantity(value, unit, decimals) {
  const number = formatNumber(value, decimals);
  return number === UNKNOWN || !unit ? number : `${number}\u00a0${unit}`;
}

/** @param {number} km */
export function formatKm(km) {
  return formatNumber(km, 3);
}

/**
 * In its two largest units: "45 s", "3 min 20 s", "6 h 30 min".
 * @param {number} seconds
 */
export function formatDuration(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const amounts = [whole / 86_400, (whole / 3600) % 24, (whole / 60) % 60, whole % 60].map(Math.floor);
  const first = amounts.findIndex((amount) => amount > 0);
  const shown = ["d", "h", "min", "s"]
    .map((unit, index) => (amounts[index] ? `${amounts[index]}\u00a0${unit}` : ""))
    .slice(first, first + 2);
  return shown.join(" ").trim() || "0\u00a0s";
}

function decimalMark() {
  return language === "cs" ? "," : ".";
}

/** @param {number} ms */
function offsetAt(ms) {
  return Date.parse(`${toLocalInput(ms)}Z`) - Math.floor(ms / 1000) * 1000;
}

/** @param {string} timeZone */
function clockIn(timeZone) {
  const two = "2-digit";
  return new Intl.DateTimeFormat("en-GB", {
    timeZone,
    hourCycle: "h23",
    year: "numeric",
    month: two,
    day: two,
    hour: two,
    minute: two,
    second: two,
  });
}
