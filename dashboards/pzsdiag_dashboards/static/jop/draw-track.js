/** Draws sections with their switches. As on JOP, a colour follows only the legs that are set. */

import { set, setText, svg } from "../lib/dom.js";
import { formatDuration } from "../lib/format.js";
import { t } from "../texts/points.js";
import { contact, sectionAspect, switchAspect, unknownFor } from "./aspects.js";
import { ROW, SLANT } from "./layout.js";
import { trackSymbol, treadleSymbol } from "./symbols.js";

/**
 * @typedef {import("./layout.js").Span} Span
 * @typedef {import("./layout.js").Turnout} Turnout
 * @typedef {import("./panel.js").Figure} Figure
 */

const JOINT = 2;
const GAP = [15, 31];
/** Farther than any screen is wide. */
const WAY_ON = 4000;

/**
 * @param {Span} span
 * @param {Layout} layout
 * @param {Api<"Route">[]} allRoutes
 * @returns {Figure}
 */
export function drawSection(span, layout, allRoutes) {
  const { id } = span;
  const routes = allRoutes.filter((route) => route.sections.includes(id));
  const turnouts = layout.turnouts.filter(({ section }) => section === id);
  const { ends, overlaps } = shareOverlaps(span, layout);
  const pieces = piecesOf(span, ends, turnouts, layout);
  const [x, y] = [layout.x(span.labelKm), layout.y(span.row)];
  const [title, age] = [svg("title"), svg("text", { class: "age", x, y: y + 22 })];
  const element = svg(
    "g",
    { class: "section", "data-id": id },
    title,
    svg("path", { class: "overlap", d: overlaps }),
    pieces.map((piece) => piece.element),
    svg("text", { class: "name", x, y: y - 13 }, id),
    age,
  );
  return {
    element,
    show(picture) {
      const aspect = sectionAspect(picture, id, routes);
      const positions = turnouts.map((turnout) => switchAspect(picture, turnout.id));
      for (const piece of pieces) {
        const aside = turnouts.some((turnout, index) => piece.isCutOff(turnout, positions[index]));
        const plain = aspect === "no-data" || aspect === "unwatched";
        set(piece.element, { "data-aspect": aside && !plain ? "free" : aspect });
      }
      const unknown = unknownFor(picture, [`${id}.occupied`]);
      set(element, { "data-aspect": aspect });
      setText(age, unknown === null ? "" : `? ${formatDuration(unknown)}`);
      setText(title, `${t("kind.section")} ${id}: ${t(`aspect.${aspect}`)}`);
    },
  };
}

/**
 * It only feels a wheel pass, so it never says that track is free.
 * @param {import("./layout.js").Treadle} treadle
 * @param {Layout} layout
 * @returns {Figure}
 */
export function drawTreadle({ id, km, row, side, senses }, layout) {
  const [title, name] = [svg("title"), svg("text", { class: "name", y: side < 0 ? -13 : 23 })];
  const place = `translate(${layout.x(km)} ${layout.y(row)})`;
  const element = svg(
    "g",
    { class: "detector", "data-id": id, transform: place },
    title,
    treadleSymbol(senses),
    name,
  );
  return {
    element,
    show(picture) {
      const state = contact(picture, `${id}.occupied`);
      const aspect = { on: "operated", off: "idle", "no-data": state, unwatched: state }[state];
      set(element, { "data-aspect": aspect });
      setText(name, aspect === "no-data" ? `${id} ?` : id);
      setText(title, `${t("kind.treadle")} ${id}: ${t(`aspect.${aspect}`)}`);
    },
  };
}

/**
 * The name of a switch, and the gap on the leg that is not set.
 * @param {Turnout} turnout
 * @param {Layout} layout
 * @returns {Figure}
 */
export function drawSwitch(turnout, layout) {
  const { id, row, toRow, sign } = turnout;
  const [x, y] = [layout.x(turnout.km), layout.y(row)];
  const [legX, legY] = legOf(turnout, layout)[1];
  const gap = (/** @type {number} */ angle) =>
    `M${GAP.map((far) => `${x + far * Math.cos(angle)} ${y + far * Math.sin(angle)}`).join("L")}`;
  const [title, name] = [svg("title"), svg("text", { class: "name", x, y: y + (toRow > row ? -13 : 22) })];
  const element = svg(
    "g",
    { class: "switch", "data-id": id },
    title,
    svg("path", { class: "gap plus", d: gap(sign > 0 ? 0 : Math.PI) }),
    svg("path", { class: "gap minus", d: gap(Math.atan2(legY - y, legX - x)) }),
    name,
  );
  return {
    element,
    show(picture) {
      const aspect = switchAspect(picture, id);
      const mark = { plus: "+", minus: "−", unwatched: "", "no-data": " ?" }[aspect] ?? " !";
      set(element, { "data-aspect": aspect });
      setText(name, id + mark);
      setText(title, `${t("kind.switch")} ${id}: ${t(`aspect.${aspect}`)}`);
    },
  };
}

/**
 * The main track where no section covers it, the way on of other tracks that reach an end,
 * and the tracks of treadles.
 * @param {Layout} layout
 */
export function drawBareTrack(layout) {
  const { spans, treadles, x, y, width } = layout;
  const covered = spans.filter(({ row }) => row === 0).sort((a, b) => a.low - b.low);
  let [d, reached] = ["", 0];
  for (const [from, to] of [...covered.map(({ low, high }) => [x(low), x(high)]), [width, width]]) {
    if (from > reached) d += `M${reached} ${y(0)}H${from}`;
    reached = Math.max(reached, to);
  }
  const { first, last } = outermostSpans(layout);
  for (const { row, low } of first) d += `M0 ${y(row)}H${x(low)}`;
  for (const { row, high } of last) d += `M${x(high)} ${y(row)}H${width}`;
  for (const row of new Set(treadles.map((treadle) => treadle.row))) {
    if (row !== 0) d += `M0 ${y(row)}H${width}`;
  }
  return set(trackSymbol(d), { "data-aspect": "unwatched" });
}

/**
 * The tracks beyond a stretch's ends. They fill whatever room the page leaves, and so join it to its neighbours.
 * @param {Layout} layout
 * @param {boolean} atStart Whether the strip begins where the stretch does.
 * @param {number | false} end Where in the strip the stretch ends, if it does.
 */
export function drawWayOn(layout, atStart, end) {
  const { first, last } = outermostSpans(layout);
  /** @type {(spans: Span[], from: number, length: number) => string} */
  const tracks = (spans, from, length) =>
    [{ row: 0 }, ...spans, ...layout.treadles]
      .map(({ row }) => `M${from} ${layout.y(row)}h${length}`)
      .join("");
  const d = (atStart ? tracks(first, 0, -WAY_ON) : "") + (end ? tracks(last, end, WAY_ON) : "");
  return set(trackSymbol(d), { "data-aspect": "unwatched" });
}

/**
 * The sections beside the main track beyond which their track goes on: at the stretch's own ends, and at both
 * ends of a parallel track that no switch leads into.
 * @param {Layout} layout
 */
function outermostSpans({ spans, turnouts }) {
  const branches = new Set(turnouts.filter(({ crossover }) => !crossover).map(({ toRow }) => toRow));
  const rivals = (/** @type {number} */ row) => spans.filter((span) => branches.has(row) || span.row === row);
  const beside = spans.filter(({ row }) => row !== 0);
  return {
    first: beside.filter(({ row, low }) => rivals(row).every((other) => other.low >= low)),
    last: beside.filter(({ row, high }) => rivals(row).every((other) => other.high <= high)),
  };
}

/**
 * Overlapping sections meet in the middle of what they share, or at the road there.
 * A thin line beside the track shows how far each one really reaches.
 * @param {Span} span
 * @param {Layout} layout
 */
function shareOverlaps(span, { spans, roads, x, y }) {
  const ends = [x(span.low), x(span.high)];
  let overlaps = "";
  for (const other of spans.filter(({ id, row }) => row === span.row && id !== span.id)) {
    const [low, high] = [Math.max(span.low, other.low), Math.min(span.high, other.high)];
    const side = Math.sign(other.low - span.low);
    // One section wholly inside another is simply drawn over it.
    if (low >= high || !side || side !== Math.sign(other.high - span.high)) continue;
    const road = roads.find(({ km }) => low <= km && km <= high);
    ends[side > 0 ? 1 : 0] = road ? x(road.km) : (x(low) + x(high)) / 2;
    const [from, to] = side > 0 ? [low, high] : [high, low];
    overlaps += `M${x(from)} ${y(span.row)}v${-12 * side}H${x(to)}`;
  }
  return { ends, overlaps };
}

/**
 * The straight track between the switches, and each switch's branching leg.
 * @param {Span} span
 * @param {number[]} ends
 * @param {Turnout[]} turnouts
 * @param {Layout} layout
 */
function piecesOf(span, ends, turnouts, layout) {
  const forks = turnouts.map(({ km }) => layout.x(km)).sort((a, b) => a - b);
  const stops = [ends[0] + JOINT, ...forks, ends[1] - JOINT];
  /** @type {(turnout: Turnout, x: number) => boolean} */
  const isBeyond = (turnout, x) => (x - layout.x(turnout.km)) * turnout.sign > 0;
  const straight = stops.slice(1).map((to, index) => ({
    element: trackSymbol(`M${stops[index]} ${layout.y(span.row)}H${to}`),
    /** @type {(turnout: Turnout, position: string) => boolean} */
    isCutOff: (turnout, position) => position === "minus" && isBeyond(turnout, (stops[index] + to) / 2),
  }));
  const legs = turnouts.map((own) => ({
    element: trackSymbol(`M${legOf(own, layout).join("L")}`),
    /** @type {(turnout: Turnout, position: string) => boolean} */
    isCutOff: (turnout, position) =>
      turnout === own ? position === "plus" : position === "minus" && isBeyond(turnout, layout.x(own.km)),
  }));
  return [...legs, ...straight];
}

/**
 * The corners of the branching leg. The two switches of a crossover each draw half of it.
 * @param {Turnout} turnout
 * @param {Layout} layout
 */
function legOf({ km, row, toRow, sign, endKm, crossover }, { x, y }) {
  const start = [x(km), y(row)];
  if (crossover) return [start, [(x(km) + x(endKm)) / 2, y(row) + ((toRow - row) * ROW) / 2]];
  const bend = x(km) + sign * SLANT * Math.abs(toRow - row);
  const end = sign * Math.max(sign * bend, sign * x(endKm) - JOINT);
  return [start, [bend, y(toRow)], [end, y(toRow)]];
}
