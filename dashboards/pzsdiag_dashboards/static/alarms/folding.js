/** Orders alarms and folds them, so that one cause is one row and a flood stays readable. */

/**
 * @typedef {Api<"Alarm">} Alarm
 * @typedef {Alarm[]} Story The alarms of one incident, or of one rule at one subject; the gravest first.
 * @typedef {{key: string, stories: Story[], line?: string}} Row With `line`, the lost links of that line.
 */

/** Past this many rows, a rule that fills at least `FLOOD_OF_A_RULE` of them becomes one row. */
const FLOOD = 12;
const FLOOD_OF_A_RULE = 5;

/** Whether its cause has passed, acknowledged or not. @param {Alarm} alarm */
export function hasEnded({ lasting, active }) {
  return lasting && !active;
}

/** @param {Alarm} alarm */
export function isWaiting({ open, acknowledged, suppressed }) {
  return open && !acknowledged && !suppressed;
}

/** @param {Alarm} alarm */
export function isLostLink({ rule, active }) {
  return rule === "link-lost" && active;
}

/**
 * @param {Alarm[]} alarms
 * @returns {Story[]} The most urgent first.
 */
export function storiesOf(alarms) {
  const stories = groupBy(alarms.toSorted(byUrgency), (alarm) => [
    alarm.incident ?? alarm.passage ?? `${alarm.rule}/${alarm.subject}`,
  ]);
  return [...stories.values()].map((story) => story.sort(byGravity));
}

/**
 * @param {Story[]} stories The most urgent first; a folded row stands where its first story stood.
 * @param {(alarm: Alarm) => string[]} linesOf
 * @returns {Row[]}
 */
export function rowsOf(stories, linesOf) {
  /** @type {(story: Story) => string | undefined} */
  const lineOf = ([head]) => (head.rule === "link-lost" ? linesOf(head)[0] : undefined);
  /** @type {(story: Story) => string} */
  const kindOf = (story) => {
    const [head] = story;
    const ofLine = lineOf(story);
    return JSON.stringify([head.rule, hasEnded(head), ofLine ?? [head.priority, story.some(isWaiting)]]);
  };
  const kinds = groupBy(stories, (story) => [kindOf(story)]);
  return stories.flatMap((story) => {
    const [key, line] = [kindOf(story), lineOf(story)];
    const same = kinds.get(key) ?? [];
    const folds =
      line === undefined ? stories.length > FLOOD && same.length >= FLOOD_OF_A_RULE : same.length > 1;
    if (!folds) return { key: story[0].id, stories: [story] };
    return story === same[0] ? { key, stories: same, line } : [];
  });
}

/** Keeps the first alarm of each group of repeats. @param {Alarm[]} alarms */
export function withoutRepeats(alarms) {
  return [...groupBy(alarms, ({ group }) => [group]).values()].map(([first]) => first);
}

/** @type {(a: Alarm, b: Alarm) => number} What stands now comes before what has ended. */
export function byGravity(a, b) {
  return a.priority - b.priority || +hasEnded(a) - +hasEnded(b) || a.gravity - b.gravity || byAge(a, b);
}

/** @type {(a: Alarm, b: Alarm) => number} */
function byUrgency(a, b) {
  return (
    +a.acknowledged - +b.acknowledged || a.priority - b.priority || +hasEnded(a) - +hasEnded(b) || byAge(a, b)
  );
}

/** @type {(a: Alarm, b: Alarm) => number} The newest first. */
function byAge(a, b) {
  return Date.parse(b.time) - Date.parse(a.time);
}

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string[]} keysOf An item joins the group of each of its keys.
 */
export function groupBy(items, keysOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}
