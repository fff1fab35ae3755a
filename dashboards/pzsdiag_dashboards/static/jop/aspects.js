/** What the points say about each element. An unknown point never reads as "free" or "off". */

/**
 * @typedef {{value: number | null, time: string | number, baseline?: boolean}} Reading
 * @typedef {object} Picture The points at one instant, live or replayed.
 * @property {number} now
 * @property {(id: string) => Reading | undefined} point Undefined for a point that is not mapped.
 * @property {(crossing: string) => number | undefined} [alarm] The priority of its gravest open alarm.
 * @typedef {"on" | "off" | "no-data" | "unwatched"} Contact
 */

import { toMs } from "../lib/format.js";

/**
 * @param {Picture} picture
 * @param {string} point
 * @returns {Contact}
 */
export function contact(picture, point) {
  const reading = picture.point(point);
  if (!reading) return "unwatched";
  if (reading.value === null) return "no-data";
  return reading.value ? "on" : "off";
}

/**
 * Seconds for which the first of these points has been unknown; null if none is.
 * @param {Picture} picture
 * @param {string[]} points
 */
export function unknownFor(picture, points) {
  const since = points
    .map(picture.point)
    .flatMap((reading) => (reading?.value === null ? toMs(reading.time) : []));
  return since.length ? Math.max(0, picture.now - Math.min(...since)) / 1000 : null;
}

/**
 * @param {Picture} picture
 * @param {string} id
 * @param {import("../lib/site.js").Route[]} routes Those that lead over it.
 */
export function sectionAspect(picture, id, routes) {
  const occupied = contact(picture, `${id}.occupied`);
  if (occupied === "no-data") return occupied;
  if (occupied === "on") return "occupied";
  const locked = routes.find((route) => contact(picture, `${route.id}.locked`) === "on");
  if (locked) return `${locked.kind}-route`;
  return occupied === "off" ? "free" : occupied;
}

/**
 * @param {Picture} picture
 * @param {string} id
 */
export function signalAspect(picture, id) {
  const lit = ["call_on", "proceed", "shunt"].map((role) => contact(picture, `${id}.${role}`));
  if (lit.includes("on")) return ["call-on", "proceed", "shunt"][lit.indexOf("on")];
  if (lit.includes("no-data")) return "no-data";
  return lit.includes("off") ? "stop" : "unwatched";
}

/**
 * @param {Picture} picture
 * @param {string} id
 */
export function switchAspect(picture, id) {
  return position(picture, id, "plus", "minus");
}

/**
 * @param {Picture} picture
 * @param {string} crossing
 * @param {string} barrier
 */
export function barrierAspect(picture, crossing, barrier) {
  return position(picture, `${crossing}.barrier.${barrier}`, "up", "down");
}

/**
 * JOP tells two things of a crossing at once: the shape says how far it has closed, the colour why.
 * @param {Picture} picture
 * @param {{id: string, barriers: string[]}} crossing
 */
export function crossingAspect(picture, { id, barriers }) {
  const warning = contact(picture, `${id}.warning`);
  const down = barriers.length && barriers.every((barrier) => barrierAspect(picture, id, barrier) === "down");
  const shape = { on: down ? "closed" : "warning", off: "open", "no-data": warning, unwatched: warning }[
    warning
  ];
  const cause = CAUSES.find((role) => contact(picture, `${id}.${role}`) === "on");
  return { shape, cause: warning === "no-data" ? undefined : cause };
}

/** The roles that colour a crossing, the gravest first. */
export const CAUSES = [
  "failure",
  "emergency_open",
  "manual_close",
  "emergency",
  "traffic_pause",
  "annulment",
];

/**
 * Of a thing with a contact at each end of its travel. One mapped contact tells only its own end.
 * @param {Picture} picture
 * @param {string} prefix
 * @param {...string} ends
 */
function position(picture, prefix, ...ends) {
  const contacts = ends.map((end) => contact(picture, `${prefix}.${end}`));
  if (contacts.includes("no-data")) return "no-data";
  if (contacts.every((each) => each === "on")) return "contradiction";
  if (contacts.includes("on")) return ends[contacts.indexOf("on")];
  if (contacts.every((each) => each === "off")) return "between";
  return contacts.includes("off") ? `not-${ends[contacts.indexOf("off")]}` : "unwatched";
}
