/** Turns kilometres into places on the drawing. The order is true; the distances are what the symbols need. */

/**
 * @typedef {object} Claim The room that one symbol needs around its kilometre.
 * @property {number} km
 * @property {string[]} lanes Strips along the drawing, in which no two symbols may overlap.
 * @property {number} before
 * @property {number} after
 */

const MARGIN = 26;
const CLEARANCE = 6;

/**
 * @param {Claim[]} claims
 * @returns {{x: (km: number) => number, width: number}} `x` knows only the kilometres claimed.
 */
export function buildScale(claims) {
  /** @type {Map<number, Claim[]>} */
  const claimsAt = new Map();
  for (const claim of claims) claimsAt.set(claim.km, [...(claimsAt.get(claim.km) ?? []), claim]);

  const places = new Map();
  const freeFrom = new Map();
  let [x, width] = [MARGIN, 0];
  let previous;
  for (const [km, here] of [...claimsAt].sort(([a], [b]) => a - b)) {
    if (previous !== undefined) x += naturalGap(km - previous);
    for (const { lanes, before } of here) {
      x = Math.max(x, ...lanes.map((lane) => (freeFrom.get(lane) ?? 0) + CLEARANCE + before));
    }
    for (const { lanes, after } of here) {
      for (const lane of lanes) freeFrom.set(lane, Math.max(freeFrom.get(lane) ?? 0, x + after));
      width = Math.max(width, x + Math.max(after + CLEARANCE, MARGIN));
    }
    places.set(km, x);
    previous = km;
  }
  return { x: (km) => places.get(km), width };
}

/** Pixels for a length of track: compressed, but longer still looks longer. @param {number} km */
function naturalGap(km) {
  return Math.round(Math.min(110, 4 + 3.4 * Math.sqrt(km * 1000)));
}
