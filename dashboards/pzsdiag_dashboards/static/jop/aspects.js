/** What the points say about each element. An unknown point never reads as "free" or "off". */

/**
 * @typedef {{value: number | null, time: string | number, baseline?: boolean}} Reading
 * @typedef {object} Picture The points at one instant, live or replayed.
 * @property {number} now
 * @property {(id: string) => Reading | undefined} point Undefined for a point that is not mapped.
 * @property {(crossing: string) => import("../alarms/current.js").Marks} [marks] Only the present has them.
 * @typedef {{id: string, barriers: string[], lamp_roles: string[]}} Crossing
 * @typedef {"on" | "off" | "no-data" | "unwatched"} Contact
 */

import { toMs } from "../lib/format.js";

/** In a point's name, it stands for every boom of the crossing. */
export const COMMON = "all";
const BARRIER_ENDS = ["up", "down"];
const PROOF_FOLLOWS_MS = 2000;

/** The roles that colour a crossing, the gravest first. */
const CAUSES = ["failure", "manual_close", "emergency", "annulment"];
/** While one of these holds, the crossing will not warn for a train. Nothing else may hide that. */
export const DISABLERS = ["switched_out", "emergency_open", "traffic_pause"];
/** All that `crossingAspect` reads, beside the barriers and the light heads. */
export const STATE_ROLES = ["warning", "lights", ...CAUSES, ...DISABLERS];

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
 * @param {Api<"Route">[]} routes Those that lead over it.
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
  return position(["plus", "minus"], (end) => contact(picture, `${id}.${end}`));
}

/** The contacts of these barriers, and those common to all barriers. @param {string[]} barriers */
export function barrierRoles(barriers) {
  return barriers.length
    ? [...barriers, COMMON].flatMap((id) => BARRIER_ENDS.map((end) => `barrier.${id}.${end}`))
    : [];
}

/**
 * A common contact stands in for one that the boom lacks. While it is off, some boom is not at that end,
 * which says nothing of a boom that is watched on its own.
 * @param {Picture} picture
 * @param {string} crossing
 * @param {string} barrier
 */
export function barrierAspect(picture, crossing, barrier) {
  /** @type {(id: string, end: string) => Contact} */
  const at = (id, end) => contact(picture, `${crossing}.barrier.${id}.${end}`);
  const hasOwn = BARRIER_ENDS.some((end) => at(barrier, end) !== "unwatched");
  return position(BARRIER_ENDS, (end) => {
    if (at(barrier, end) !== "unwatched") return at(barrier, end);
    return hasOwn && at(COMMON, end) === "off" ? "unwatched" : at(COMMON, end);
  });
}

/**
 * JOP tells two things of a crossing at once: the shape says how far it has closed, the colour why.
 * @param {Picture} picture
 * @param {Crossing} crossing
 */
export function crossingAspect(picture, crossing) {
  const { id, barriers } = crossing;
  const warning = contact(picture, `${id}.warning`);
  const down = barriers.length && barriers.every((barrier) => barrierAspect(picture, id, barrier) === "down");
  const shape = { on: down ? "closed" : "warning", off: "open", "no-data": warning, unwatched: warning }[
    warning
  ];
  const holds = (/** @type {string} */ role) => contact(picture, `${id}.${role}`) === "on";
  return {
    shape,
    cause: warning === "no-data" ? undefined : CAUSES.find(holds),
    disabled: DISABLERS.find(holds),
    dark: staysDark(picture, crossing),
  };
}

/**
 * The red lights are lit while the warning is on, unless their proof is off or every light head has failed.
 * @param {Picture} picture
 * @param {Crossing} crossing
 * @returns {Contact}
 */
export function redLights(picture, crossing) {
  const warning = contact(picture, `${crossing.id}.warning`);
  if (warning !== "on") return warning;
  const proofs = proofsOfLights(crossing).map((points) => points.map((point) => contact(picture, point)));
  if (proofs.some((proof) => proof.every((each) => each === "off"))) return "off";
  return proofs.some((proof) => proof.includes("no-data") && !proof.includes("on")) ? "no-data" : "on";
}

/**
 * Each proof is a list of points. The lights are dark when all the points of one proof are off.
 * @param {Crossing} crossing
 */
function proofsOfLights({ id, lamp_roles }) {
  const proofs = lamp_roles.length ? [["lights"], lamp_roles] : [["lights"]];
  return proofs.map((roles) => roles.map((role) => `${id}.${role}`));
}

/**
 * The proof follows the warning by a relay or two, and that moment is no trouble.
 * @param {Picture} picture
 * @param {Crossing} crossing
 */
function staysDark(picture, crossing) {
  /** @type {(point: string, value: number) => boolean} */
  const hasStayed = (point, value) => {
    const reading = picture.point(point);
    return reading?.value === value && picture.now - toMs(reading.time) > PROOF_FOLLOWS_MS;
  };
  if (!hasStayed(`${crossing.id}.warning`, 1)) return false;
  return proofsOfLights(crossing).some((points) => points.every((point) => hasStayed(point, 0)));
}

/**
 * The position of a thing with a contact at each end of its travel. If only one contact is mapped, only that
 * end can be told.
 * @param {string[]} ends
 * @param {(end: string) => Contact} contactAt
 */
function position(ends, contactAt) {
  const contacts = ends.map(contactAt);
  if (contacts.includes("no-data")) return "no-data";
  if (contacts.every((each) => each === "on")) return "contradiction";
  if (contacts.includes("on")) return ends[contacts.indexOf("on")];
  if (contacts.every((each) => each === "off")) return "between";
  return contacts.includes("off") ? `not-${ends[contacts.indexOf("off")]}` : "unwatched";
}
