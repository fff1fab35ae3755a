/** Where everything on one stretch is drawn. Knows nothing of states, nor of SVG. */

import { rowsOf } from "./rows.js";
import { buildScale } from "./scale.js";
import { isTreadle, spanOf } from "./stretches.js";

/**
 * @typedef {Api<"Section">} Section
 * @typedef {import("./scale.js").Claim} Claim
 * @typedef {{id: string, row: number, low: number, high: number, labelKm: number}} Span A section as drawn.
 * @typedef {{id: string, section: string, km: number, row: number, toRow: number, sign: number,
 *   endKm: number, crossover: boolean}} Turnout `sign` is the way in which its legs part.
 * @typedef {{id: string, km: number, row: number, sign: number}} Post A signal or an indicator.
 * @typedef {{id: string, km: number, row: number, side: number, senses: Section["senses"]}} Treadle `side` is
 *   negative above the track.
 * @typedef {{km: number, first: number, last: number}} Road With the first and last row that it crosses.
 * @typedef {ReturnType<typeof layOut>} Layout
 */

export const ROW = 62;
/** How far a switch's leg runs along the track while it crosses to the next row. */
export const SLANT = 46;
export const POST = 22;
const ROAD_ROOM = 40;
/** The height needed above and below a row: by its names, and by a road with its plate and its kilometre. */
const HEAD = { names: 34, road: 106, station: 26 };
const FOOT = { names: 34, road: 66, ruler: 28 };
const LETTER = 8.4;

/** @param {string} text */
function widthOf(text) {
  return text.length * LETTER;
}

/**
 * @param {Plan} stretch
 * @param {boolean} [withRuler] With kilometres along its foot, if it has any.
 */
export function layOut(stretch, withRuler = true) {
  const ruled = withRuler && !stretch.crossings.some(({ schematic }) => schematic);
  const rows = rowsOf(stretch);
  /** @type {(id: string) => number} */
  const row = (id) => rows.get(id) ?? 0;
  const [top, bottom] = [Math.min(0, ...rows.values()), Math.max(0, ...rows.values())];
  const turnouts = stretch.switches.map((turnout) => placeTurnout(turnout, stretch, row));
  const roads = stretch.crossings.map((crossing) => placeRoad(crossing, stretch, row, turnouts));
  const signals = stretch.signals.map((signal) => ({
    ...signal,
    row: row(signal.section),
    sign: signal.direction === "rising" ? 1 : -1,
  }));
  const indicators = stretch.indicators.map((indicator) => placeIndicator(indicator, roads));
  const treadles = stretch.sections.filter(isTreadle).map((section) => placeTreadle(section, row));
  const obstacles = [...turnouts, ...roads, ...signals, ...indicators, ...treadles].map(({ km }) => km);
  const track = { ...stretch, sections: stretch.sections.filter((section) => !isTreadle(section)) };
  const spans = track.sections.map((section) => placeSpan(section, track, row, obstacles));
  const [low, high] = spanOf(stretch);
  const stations = stretch.stations.map(({ name, km }) => ({
    name,
    km: [Math.max(km[0], low), Math.min(km[1], high)],
  }));

  const scale = buildScale([
    ...spans.flatMap(spanClaims),
    ...turnouts.flatMap(turnoutClaims),
    ...[...signals, ...indicators].map(postClaim),
    ...treadles.map(treadleClaim),
    ...roads.flatMap(roadClaims),
    ...stations.flatMap(({ km }) => km.map((end) => claim(end, [], 0))),
  ]);
  const above = Math.max(HEAD.names, ...roads.map(({ first }) => HEAD.road - (first - top) * ROW));
  const head = above + (stations.length ? HEAD.station : 0);
  /** @type {(row: number) => number} */
  const y = (at) => head + (at - top) * ROW;
  const height =
    Math.max(y(bottom) + FOOT.names, ...roads.map(({ last }) => y(last) + FOOT.road)) +
    (ruled ? FOOT.ruler : 0);
  return { ...scale, y, height, ruled, spans, turnouts, roads, signals, indicators, treadles, stations };
}

/**
 * A treadle that senses one direction stands on the right of the trains that it senses.
 * @param {Section} section
 * @param {(id: string) => number} row
 * @returns {Treadle}
 */
function placeTreadle({ id, km: [low, high], senses }, row) {
  return { id, km: (low + high) / 2, row: row(id), side: senses === "falling" ? -1 : 1, senses };
}

/**
 * A switch section reaches as far as its longest leg, so its straight leg stops where the next section begins.
 * @param {Section} section
 * @param {Plan} stretch
 * @param {(id: string) => number} row
 * @param {number[]} obstacles
 * @returns {Span}
 */
function placeSpan(section, stretch, row, obstacles) {
  let [low, high] = section.km;
  const neighbours = stretch.sections.filter(({ id }) => id !== section.id && row(id) === row(section.id));
  const own = stretch.switches.filter((turnout) => turnout.section === section.id).map(({ km }) => km);
  if (own.length) {
    for (const { km } of neighbours) {
      if (km[0] < high && km[0] > Math.max(...own)) high = km[0];
      if (km[1] > low && km[1] < Math.min(...own)) low = km[1];
    }
  }
  const inside = [...obstacles, ...neighbours.flatMap(({ km }) => km)].filter((km) => low < km && km < high);
  const stops = [low, ...inside.sort((a, b) => a - b), high];
  const gaps = stops.slice(1).map((km, index) => km - stops[index]);
  const widest = gaps.indexOf(Math.max(...gaps));
  return { id: section.id, row: row(section.id), low, high, labelKm: stops[widest] + gaps[widest] / 2 };
}

/**
 * @param {Api<"Switch">} turnout
 * @param {Plan} stretch
 * @param {(id: string) => number} row
 * @returns {Turnout}
 */
function placeTurnout({ id, km, section, branch }, stretch, row) {
  const [partner] = stretch.switches
    .filter((other) => other.section === branch && other.branch === section)
    .sort((a, b) => Math.abs(a.km - km) - Math.abs(b.km - km));
  const [low, high] = stretch.sections.find((other) => other.id === branch)?.km ?? [km, km];
  const sign = (partner?.km ?? (low + high) / 2) >= km ? 1 : -1;
  const endKm = partner?.km ?? (sign > 0 ? Math.max(km, low) : Math.min(km, high));
  const toRow = row(branch) === row(section) ? row(section) + 0.5 : row(branch);
  return { id, section, km, row: row(section), toRow, sign, endKm, crossover: Boolean(partner) };
}

/**
 * @param {import("../lib/site.js").PlanCrossing} crossing
 * @param {Plan} stretch
 * @param {(id: string) => number} row
 * @param {Turnout[]} turnouts
 */
function placeRoad(crossing, stretch, row, turnouts) {
  const km = (crossing.edges[0] + crossing.edges[1]) / 2;
  const crossed = [
    ...stretch.sections.filter(({ km: [low, high] }) => low <= km && km <= high).map(({ id }) => row(id)),
    ...stretch.sections
      .filter((each) => isTreadle(each) && crossing.sections.includes(each.id))
      .map(({ id }) => row(id)),
    ...turnouts.filter((turnout) => (turnout.km - km) * (turnout.endKm - km) < 0).map(({ toRow }) => toRow),
  ];
  const rows = crossed.length ? crossed : crossing.sections.map(row);
  const [first, last] = rows.length ? [Math.min(...rows), Math.max(...rows)] : [0, 0];
  return { crossing, km, first: Math.floor(first), last: Math.ceil(last) };
}

/**
 * @param {Api<"Indicator">} indicator
 * @param {ReturnType<typeof placeRoad>[]} roads
 * @returns {Post}
 */
function placeIndicator({ id, km, crossing }, roads) {
  const [road] = roads.filter((each) => each.crossing.id === crossing);
  return km < road.km ? { id, km, row: road.last, sign: 1 } : { id, km, row: road.first, sign: -1 };
}

/**
 * @param {number} km
 * @param {string[]} lanes
 * @param {number} before
 * @returns {Claim}
 */
function claim(km, lanes, before, after = before) {
  return { km, lanes, before, after };
}

/**
 * @param {number} row
 * @param {number} side Negative above the track, positive below.
 */
function lane(row, side) {
  return `${row}${side < 0 ? "above" : "below"}`;
}

/** @param {string} id How far the name of a section, or its age, reaches to each side. */
export function labelRoom(id) {
  return Math.max(24, widthOf(id) / 2 + 4);
}

/** @param {Span} span */
function spanClaims({ id, row, low, high, labelKm }) {
  const track = [`${row}`];
  const label = claim(labelKm, [lane(row, -1), lane(row, 1), ...track], labelRoom(id));
  return [claim(low, track, 0), claim(high, track, 0), label];
}

/** @param {Turnout} turnout */
function turnoutClaims({ id, km, row, toRow, sign, endKm }) {
  const side = Math.sign(toRow - row);
  const reach = SLANT * Math.abs(toRow - row);
  const leg = [lane(row, side), lane(toRow, -side), `${row}`, `${toRow}`];
  return [
    claim(km, [lane(row, -side)], widthOf(id) / 2 + 6),
    sign > 0 ? claim(km, leg, 0, reach) : claim(km, leg, reach, 0),
    claim(endKm, [`${toRow}`], 0),
  ];
}

/** @param {Treadle} treadle */
function treadleClaim({ id, km, row, side }) {
  return claim(km, [lane(row, side), `${row}`], labelRoom(`${id} ?`));
}

/** A signal post stands on the driver's right, with its name behind it. @param {Post} post */
function postClaim({ id, km, row, sign }) {
  const length = POST + widthOf(`${id} ?`);
  return sign > 0 ? claim(km, [lane(row, 1)], length, 0) : claim(km, [lane(row, -1)], 0, length);
}

/** @param {ReturnType<typeof placeRoad>} road */
function roadClaims({ crossing, km, first, last }) {
  const rows = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const beside = rows.flatMap((row) => [lane(row, -1), lane(row, 1)]);
  return [
    claim(km, beside, ROAD_ROOM),
    claim(km, rows.map(String), 24),
    claim(km, [lane(first - 1, -1), `${first - 1}`, lane(first - 1, 1)], plateWidth(crossing) / 2),
    claim(km, [lane(last + 1, -1), `${last + 1}`], ROAD_ROOM),
  ];
}

/** @param {{id: string, name: string}} crossing Wide enough for its name, and for the longest state. */
export function plateWidth(crossing) {
  return Math.max(160, widthOf(plateTitle(crossing)) + 56);
}

/** @param {{id: string, name: string}} crossing */
export function plateTitle({ id, name }) {
  return `${id} ${name.length > 22 ? `${name.slice(0, 21)}…` : name}`.trim();
}
