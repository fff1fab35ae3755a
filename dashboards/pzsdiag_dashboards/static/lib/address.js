/** Addresses of pages. Every view has one, so that it can be sent to a colleague. */

import { toIso, toMs } from "./format.js";

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

const AROUND_MS = 120_000;

/**
 * "?a=1", leaving out what is empty.
 * @param {Query} query
 */
export function queryString(query) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

/**
 * `href(["passage", id])`, `href(["events"], {crossing})`.
 * @param {string[]} segments
 * @param {Query} [query]
 */
export function href(segments, query = {}) {
  return `#/${segments.map(encodeURIComponent).join("/")}${queryString(query)}`;
}

/**
 * Keeps the view's state in the address without drawing the page again.
 * @param {Query} query
 */
export function replaceQuery(query) {
  history.replaceState(null, "", (location.hash.split("?")[0] || "#/") + queryString(query));
}

/**
 * The `from` and `to` of the minutes around a time.
 * @param {import("./format.js").Time} time
 */
export function around(time) {
  return { from: toIso(toMs(time) - AROUND_MS), to: toIso(toMs(time) + AROUND_MS) };
}
