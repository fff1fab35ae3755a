/** A line with hundreds of crossings is shown a page at a time, so that each stays quick to draw. */

const CROSSINGS_A_PAGE = 40;

/**
 * @param {Plan[]} stretches
 * @returns {Plan[][]} At least one page.
 */
export function pagesOf(stretches) {
  /** @type {Plan[][]} */
  const pages = [[]];
  let held = 0;
  for (const stretch of stretches.flatMap(cutUp)) {
    held += stretch.crossings.length;
    if (held > CROSSINGS_A_PAGE) {
      pages.push([]);
      held = stretch.crossings.length;
    }
    pages[pages.length - 1].push(stretch);
  }
  return pages;
}

/** @param {Plan} stretch */
function cutUp(stretch) {
  if (stretch.crossings.length <= CROSSINGS_A_PAGE) return [stretch];
  const ordered = stretch.crossings.toSorted((a, b) => a.edges[0] - b.edges[0]);
  /** The place half way between this crossing and the one before it. @param {number} index */
  const border = (index) =>
    ((ordered[index - 1]?.edges[0] ?? -Infinity) + (ordered[index]?.edges[0] ?? Infinity)) / 2;
  const parts = [];
  for (let first = 0; first < ordered.length; first += CROSSINGS_A_PAGE) {
    const end = Math.min(first + CROSSINGS_A_PAGE, ordered.length);
    parts.push(partOf(stretch, ordered.slice(first, end), border(first), border(end)));
  }
  return parts;
}

/**
 * @param {Plan} stretch
 * @param {Plan["crossings"]} crossings
 * @param {number} low
 * @param {number} high
 * @returns {Plan}
 */
function partOf(stretch, crossings, low, high) {
  const isInside = (/** @type {{km: number[]}} */ { km }) => km[0] < high && low < km[1];
  const held = new Set([
    ...crossings.flatMap(({ id, sections }) => [id, ...sections]),
    ...stretch.sections.filter(isInside).map(({ id }) => id),
  ]);
  return {
    crossings,
    sections: stretch.sections.filter(({ id }) => held.has(id)),
    signals: stretch.signals.filter(({ section }) => held.has(section)),
    switches: stretch.switches.filter(({ section, branch }) => held.has(section) && held.has(branch)),
    routes: stretch.routes.filter(({ sections }) => sections.some((id) => held.has(id))),
    indicators: stretch.indicators.filter(({ crossing }) => held.has(crossing)),
    stations: stretch.stations.filter(isInside),
  };
}
