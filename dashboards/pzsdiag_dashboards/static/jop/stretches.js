/** Parts a plan into stretches: runs of track that hang together, each of which gets a drawing. */

/** Ends this close are taken to meet, also when they overlap. */
export const TOUCH_KM = 0.05;

/** A treadle is a point detector, which covers no track. @param {Api<"Section">} section */
export function isTreadle({ kind }) {
  return kind === "treadle";
}

/**
 * In rising kilometres.
 * @param {Plan} plan
 * @returns {Plan[]}
 */
export function stretchesOf(plan) {
  const groups = new Groups();
  for (const crossing of plan.crossings) groups.join(crossing.id, ...crossing.sections);
  for (const path of pathsOf(plan)) groups.join(...path);
  for (const { section, branch } of plan.switches) groups.join(section, branch);
  joinNeighbours(plan, groups);

  /** @type {Map<string, Plan>} */
  const stretches = new Map();
  /** @param {string} id */
  const around = (id) => {
    const key = groups.find(id);
    const stretch = stretches.get(key) ?? emptyPlan();
    stretches.set(key, stretch);
    return stretch;
  };
  for (const crossing of plan.crossings) around(crossing.id).crossings.push(crossing);
  for (const section of plan.sections) around(section.id).sections.push(section);
  for (const signal of plan.signals) around(signal.section).signals.push(signal);
  for (const turnout of plan.switches) around(turnout.section).switches.push(turnout);
  for (const route of plan.routes) around(route.sections[0]).routes.push(route);
  for (const indicator of plan.indicators) around(indicator.crossing).indicators.push(indicator);

  const found = [...stretches.values()].map((stretch) => ({ stretch, span: spanOf(stretch) }));
  for (const { stretch, span } of found) {
    stretch.stations = plan.stations.filter(({ km }) => km[0] < span[1] && span[0] < km[1]);
  }
  return found.sort((a, b) => a.span[0] - b.span[0]).map(({ stretch }) => stretch);
}

/**
 * Every known run of sections, in the order of travel.
 * @param {Plan} plan
 */
export function pathsOf(plan) {
  const before = new Map(plan.signals.map((signal) => [signal.id, [signal.section]]));
  const routes = plan.routes.map((route) => [...(before.get(route.signal) ?? []), ...route.sections]);
  return [...plan.crossings.flatMap((crossing) => crossing.paths), ...routes];
}

/** @param {Plan} stretch */
export function spanOf(stretch) {
  const kms = [
    ...stretch.sections.flatMap(({ km }) => km),
    ...stretch.crossings.flatMap(({ edges }) => edges),
  ];
  return [Math.min(...kms), Math.max(...kms)];
}

/** Disjoint sets of ids. */
export class Groups {
  /** @type {Map<string, string>} */
  #parents = new Map();

  /** @param {string} id */
  find(id) {
    let root = id;
    for (let parent = this.#parents.get(id); parent; parent = this.#parents.get(root)) root = parent;
    if (root !== id) this.#parents.set(id, root);
    return root;
  }

  /** @param {...string} ids */
  join(...ids) {
    const [first, ...others] = new Set(ids.map((id) => this.find(id)));
    for (const other of others) this.#parents.set(other, first);
  }
}

/**
 * Groups that nothing ties together still share a drawing if they meet end to end, or if one is only
 * loose track or only a crossing. Two complete installations over the same kilometres stay apart.
 * @param {Plan} plan
 * @param {Groups} groups
 */
function joinNeighbours(plan, groups) {
  /** @type {Map<string, {id: string, low: number, high: number, road: boolean, track: boolean}>} */
  const extents = new Map();
  for (const item of [...plan.sections, ...plan.crossings]) {
    const id = groups.find(item.id);
    const [low, high] = "edges" in item ? item.edges : item.km;
    const known = extents.get(id) ?? { id, low, high, road: false, track: false };
    known["edges" in item ? "road" : "track"] = true;
    extents.set(id, { ...known, low: Math.min(known.low, low), high: Math.max(known.high, high) });
  }
  const ordered = [...extents.values()].sort((a, b) => a.low - b.low);
  let run = ordered[0];
  for (const next of ordered.slice(1)) {
    const gap = next.low - run.high;
    const belongs = !run.road || !next.road || (run.track && !next.track);
    if (gap <= TOUCH_KM && (belongs || (gap >= -TOUCH_KM && run.track))) {
      groups.join(run.id, next.id);
      run = { ...run, high: Math.max(run.high, next.high), road: run.road || next.road, track: true };
    } else {
      run = next;
    }
  }
}

/** @returns {Plan} */
function emptyPlan() {
  return { crossings: [], sections: [], signals: [], switches: [], routes: [], indicators: [], stations: [] };
}
