/** Orders crossings by how much attention each needs. */

import { hasEnded, isWaiting } from "../alarms/folding.js";
import { crossingAspect } from "../jop/aspects.js";

/**
 * @typedef {import("../alarms/current.js").Marks & ReturnType<typeof crossingAspect> &
 *   {crossing: Api<"CrossingSummary">}} Status
 */

/** @type {Record<string, (status: Status) => boolean>} */
export const FILTERS = {
  all: () => true,
  alarm: ({ alarms }) => alarms.length > 0,
  fault: ({ fault }) => Boolean(fault),
  "no-data": ({ shape }) => shape === "no-data",
  unsafe: ({ crossing }) => crossing.unsafe > 0,
  maintenance: ({ maintenance }) => maintenance,
};

/** @type {((status: Status) => boolean)[]} The gravest first. A passing train is no trouble, and moves no row. */
const TROUBLES = [
  ({ alarms }) => alarms.some((alarm) => alarm.priority === 1 && isWaiting(alarm)),
  (status) => status.alarms[0]?.priority === 1 || showsDanger(status),
  ({ disabled }) => disabled !== undefined,
  FILTERS.fault,
  FILTERS["no-data"],
  ({ alarms }) => alarms[0]?.priority === 2,
  FILTERS.unsafe,
  FILTERS.alarm,
  ({ maintenance, cause }) => maintenance || cause === "manual_close",
];

/**
 * @param {Api<"CrossingSummary">} crossing
 * @param {Picture} picture
 * @returns {Status}
 */
export function statusOf(crossing, picture) {
  const marks = picture.marks?.(crossing.id) ?? { alarms: [], maintenance: false };
  return { crossing, ...marks, ...crossingAspect(picture, crossing) };
}

/** Judged by the crossing's contacts, with or without an alarm. @param {Status} status */
function showsDanger({ cause, disabled, dark }) {
  return dark || cause === "failure" || disabled === "emergency_open";
}

/** The colour of the crossing's box on a strip; none while all is well. @param {Status} status */
export function lookOf(status) {
  const { shape, cause, disabled, alarms, fault, maintenance } = status;
  const standing = alarms.find((alarm) => !hasEnded(alarm))?.priority;
  const looks = {
    urgent: standing === 1 || showsDanger(status),
    disabled,
    "no-data": shape === "no-data",
    soon: standing === 2 || cause === "emergency",
    fault,
    routine: standing === 3,
    ended: alarms.length > 0,
    "worked-on": maintenance || cause === "manual_close",
  };
  return Object.entries(looks).find(([, holds]) => holds)?.[0];
}

/** @param {Status} status */
export function isTroubled(status) {
  return TROUBLES.some((holds) => holds(status));
}

/**
 * Those that need as much attention keep their order.
 * @param {Api<"CrossingSummary">[]} crossings
 * @param {Picture} picture
 */
export function rank(crossings, picture) {
  /** @type {Status[][]} */
  const ranks = [...TROUBLES.map(() => []), []];
  for (const crossing of crossings) {
    const status = statusOf(crossing, picture);
    const gravest = TROUBLES.findIndex((holds) => holds(status));
    ranks[gravest < 0 ? TROUBLES.length : gravest].push(status);
  }
  return ranks.flat();
}
