/** The open alarms and faults as the pages need them, worked out once for each change. */

import { concernsMe, myLines } from "../lib/my-lines.js";
import { site } from "../lib/site.js";
import { link } from "../live/link.js";
import { byGravity, groupBy, hasEnded, isLostLink, isWaiting, storiesOf } from "./folding.js";

/**
 * @typedef {object} Marks What is drawn on a crossing beside its state.
 * @property {Api<"Alarm">[]} alarms Those not set aside, the gravest first.
 * @property {"waiting" | "acknowledged" | "ended"} [stage] Of its gravest alarm.
 * @property {Api<"FaultRecord">} [fault] Its open one, or a repaired one whose measure is yet to be lifted.
 * @property {boolean} maintenance
 */

/** @type {ReturnType<typeof arrange> | null} */
let arranged = null;
let arrangedFor = "";

export function openAlarms() {
  const inputs = JSON.stringify([link.revision, site.revision, myLines()]);
  if (!arranged || arrangedFor !== inputs) [arranged, arrangedFor] = [arrange(), inputs];
  return arranged;
}

/**
 * @param {string} crossing
 * @returns {Marks}
 */
export function marksOf(crossing) {
  const { ofCrossing, faultOf, inMaintenance } = openAlarms();
  const alarms = ofCrossing.get(crossing) ?? [];
  const gravest = alarms.filter(({ priority }) => priority === alarms[0].priority);
  const standing = gravest.some(isWaiting) ? "waiting" : "acknowledged";
  return {
    alarms,
    stage: alarms[0] && (hasEnded(alarms[0]) ? "ended" : standing),
    fault: faultOf.get(crossing),
    maintenance: inMaintenance.has(crossing),
  };
}

/** At a crossing out of use, nobody is asked to lift a measure. @param {string} crossing */
export function isOutOfUse(crossing) {
  return (
    link.switchOuts.some((mark) => mark.crossing === crossing) ||
    [...link.alarms.values()].some(
      ({ rule, active, subject }) => rule === "switched-out" && active && subject === crossing,
    )
  );
}

function arrange() {
  const all = [...link.alarms.values()];
  const shown = all.filter((alarm) => !alarm.suppressed).sort(byGravity);
  const mine = shown.filter(concernsMe);
  const faults = [...link.faults.values()].filter(({ crossing }) => concernsMe({ crossings: [crossing] }));
  // The dialog that acknowledges an urgent alarm also asks for the measure.
  const awaited = new Set(
    mine.flatMap((alarm) => (isWaiting(alarm) && alarm.priority === 1 ? alarm.faults : [])),
  );
  return {
    /** Not set aside, on any line. */
    shown,
    mine,
    stories: storiesOf(mine),
    waiting: mine.filter(isWaiting),
    lostLinks: mine.filter(isLostLink),
    openFaults: faults.filter(({ open }) => open),
    measuresDue: faults.filter((fault) => fault.measure_due && !awaited.has(fault.id)),
    measuresToLift: faults.filter(
      (fault) => (fault.awaits_lifting || fault.lift_request) && !isOutOfUse(fault.crossing),
    ),
    setAside: all.filter((alarm) => alarm.suppressed),
    ofCrossing: groupBy(shown, (alarm) => alarm.crossings),
    faultOf: new Map([...link.faults.values()].map((fault) => [fault.crossing, fault])),
    inMaintenance: new Set(link.maintenance.map(({ crossing }) => crossing)),
  };
}
