/** Puts each section in a row. A site need not say which tracks run side by side; the paths tell. */

import { Groups, isTreadle, pathsOf, TOUCH_KM } from "./stretches.js";

/** @typedef {Api<"Section">} Section */

/**
 * @param {Plan} stretch
 * @returns {Map<string, number>} By section; 0 is the main track, and rows rise downward.
 */
export function rowsOf(stretch) {
  const clash = clashTest(stretch);
  /** @type {Map<number, Section[]>} */
  const taken = new Map();
  const rows = new Map();
  for (const track of tracksOf(stretch, clash)) {
    let row = track[0].track;
    // A stated row is kept; any other track takes the nearest free one: 0, 1, -1, 2…
    while (!track[0].track && clash(track, taken.get(row) ?? [])) row = row > 0 ? -row : 1 - row;
    taken.set(row, [...(taken.get(row) ?? []), ...track]);
    for (const { id } of track) rows.set(id, row);
  }
  return rows;
}

/**
 * Sections that follow each other stay in one row. Stated rows come first and branches last.
 * @param {Plan} stretch
 * @param {(ones: Section[], others: Section[]) => boolean} clash
 */
function tracksOf(stretch, clash) {
  const groups = new Groups();
  const tracks = new Map(stretch.sections.map((section) => [section.id, [section]]));
  const branches = new Set(stretch.switches.map(({ branch }) => branch));
  const turnouts = new Set(
    stretch.switches.flatMap((s) => [`${s.section}.${s.branch}`, `${s.branch}.${s.section}`]),
  );
  for (const path of pathsOf(stretch)) {
    for (const [index, id] of path.slice(1).entries()) {
      const [first, second] = [groups.find(path[index]), groups.find(id)];
      const [ones, others] = [tracks.get(first), tracks.get(second)];
      if (!ones || !others || first === second || turnouts.has(`${path[index]}.${id}`)) continue;
      if (ones[0].track !== others[0].track || clash(ones, others)) continue;
      groups.join(first, second);
      ones.push(...others);
      tracks.delete(second);
    }
  }
  /** @param {Section[]} track */
  function rank([first]) {
    if (first.track) return 0;
    return branches.has(first.id) ? 2 : 1;
  }
  return [...tracks.values()].sort((a, b) => rank(a) - rank(b));
}

/**
 * Two sections lie side by side if they share much of their length and no train passes through both.
 * A treadle may lie on any section, so only another treadle can be beside it.
 * @param {Plan} stretch
 */
function clashTest(stretch) {
  const inLine = new Set(
    pathsOf(stretch).flatMap((path) => path.flatMap((a) => path.map((b) => `${a}.${b}`))),
  );
  /** @type {(a: Section, b: Section) => boolean} */
  const sideBySide = (a, b) => {
    const shared = Math.min(a.km[1], b.km[1]) - Math.max(a.km[0], b.km[0]);
    if (isTreadle(a) || isTreadle(b))
      return (
        isTreadle(a) && isTreadle(b) && shared >= 0 && a.senses === b.senses && !inLine.has(`${a.id}.${b.id}`)
      );
    const shorter = Math.min(a.km[1] - a.km[0], b.km[1] - b.km[0]);
    return shared > Math.min(TOUCH_KM, shorter / 2) && !inLine.has(`${a.id}.${b.id}`);
  };
  /** @type {(ones: Section[], others: Section[]) => boolean} */
  return (ones, others) => ones.some((one) => others.some((other) => sideBySide(one, other)));
}
