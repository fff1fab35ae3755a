/** Orders the open alarms and folds them, so that one fault is one row and a flood stays readable. */

import { around, href } from "../lib/address.js";
import { link } from "../live/link.js";

/**
 * @typedef {import("../lib/i18n.js").Text} Text
 * @typedef {{id: string, rule: string, subject: string, priority: number, title: Text, message: Text,
 *   time: string, finding: string | null, passage: string | null, crossings: string[], lasting: boolean,
 *   active: boolean, cleared: string | null, acknowledged: boolean, open: boolean,
 *   acknowledgement: {by: string, time: string, note: string} | null,
 *   suppressed: "shelved" | "maintenance" | null, suppressed_until: string | null, in_maintenance: boolean,
 *   group: string, count: number, recorded: boolean}} Alarm
 * @typedef {Alarm[]} Story The alarms of one train, or of one rule at one subject; the most urgent first.
 */

/** Past this many rows, a rule that fills at least `FLOOD_OF_A_RULE` of them becomes one row. */
const FLOOD = 12;
const FLOOD_OF_A_RULE = 5;

/** @type {ReturnType<typeof arrange> | null} */
let arranged = null;

export function openAlarms() {
  if (arranged?.revision !== link.revision) arranged = arrange();
  return arranged;
}

/** @param {string} crossing */
export function gravestPriority(crossing) {
  return openAlarms()
    .ofCrossing.get(crossing)
    ?.reduce((least, { priority }) => Math.min(least, priority), Infinity);
}

/**
 * @param {Story[]} stories
 * @returns {Story[][]} Most rows hold one story.
 */
export function foldFlood(stories) {
  const byRule = groupBy(stories, (story) => [floodKey(story)]);
  const floods = [...byRule.values()].filter(
    (same) => stories.length > FLOOD && same.length >= FLOOD_OF_A_RULE,
  );
  const folded = new Set(floods.flat());
  const rows = [...floods, ...stories.filter((story) => !folded.has(story)).map((story) => [story])];
  return rows.sort((a, b) => byUrgency(a[0][0], b[0][0]));
}

/** @param {Story} story */
export function floodKey([{ rule, priority, acknowledged }]) {
  return `${rule} ${priority} ${acknowledged}`;
}

/** @param {Alarm[]} alarms In order of urgency. */
export function storiesOf(alarms) {
  return [...groupBy(alarms, (alarm) => [alarm.passage ?? `${alarm.rule}/${alarm.subject}`]).values()];
}

/** @param {Alarm[]} alarms The first of each alarm's repeats. */
export function withoutRepeats(alarms) {
  return [...groupBy(alarms, ({ group }) => [group]).values()].map(([first]) => first);
}

/** @param {Alarm} alarm The page that shows why it was raised. */
export function causeOf({ passage, finding, rule, subject, crossings, time }) {
  if (passage) return href(["passage", passage]);
  if (rule === "drift") return href(["trends", subject]);
  if (finding) return href(["finding", finding]);
  return href(["events"], { crossing: crossings[0], ...around(time) });
}

function arrange() {
  const all = [...link.alarms.values()].sort(byUrgency);
  const shown = all.filter((alarm) => !alarm.suppressed);
  return {
    revision: link.revision,
    shown,
    stories: storiesOf(shown),
    setAside: all.filter((alarm) => alarm.suppressed),
    unacknowledged: shown.filter((alarm) => !alarm.acknowledged).length,
    ofCrossing: groupBy(shown, (alarm) => alarm.crossings),
  };
}

/** @type {(a: Alarm, b: Alarm) => number} Unacknowledged first, then by priority, then the newest. */
function byUrgency(a, b) {
  return (
    +a.acknowledged - +b.acknowledged || a.priority - b.priority || Date.parse(b.time) - Date.parse(a.time)
  );
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string[]} keysOf
 */
function groupBy(items, keysOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
  }
  return groups;
}
