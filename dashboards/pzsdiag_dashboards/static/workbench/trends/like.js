/** Which crossings are worth laying beside one another. */

/** @typedef {Api<"CrossingSummary">} Crossing */

const MOST_OFFERED = 8;

/**
 * Those of the same type and with as many barriers. Its own line comes first, since it has the same trains
 * and the same weather, and there the nearest.
 * @param {Crossing} own
 * @param {Crossing[]} all
 */
export function likesOf(own, all) {
  const distance = (/** @type {Crossing} */ other) =>
    other.line === own.line ? Math.abs((other.km ?? 0) - (own.km ?? 0)) : Number.MAX_SAFE_INTEGER;
  return all
    .filter(
      ({ id, type, barriers }) =>
        id !== own.id && type === own.type && barriers.length === own.barriers.length,
    )
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_OFFERED);
}

/**
 * The other crossing's series of the same quantity. Barriers that are named differently are paired in order.
 * @param {Api<"Series">} series
 * @param {Api<"Series">[]} own
 * @param {Api<"Series">[]} others
 */
export function counterpartOf(series, own, others) {
  const [mine, theirs] = [own, others].map((all) => all.filter(({ metric }) => metric === series.metric));
  const namesake = theirs.find(({ barrier }) => barrier === series.barrier);
  return (
    namesake ?? (["lowering", "raising"].includes(series.metric) ? theirs[mine.indexOf(series)] : undefined)
  );
}
