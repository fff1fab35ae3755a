/** The JOP symbols. Each has all its parts at once; `data-aspect` and jop.css choose which of them show. */

import { svg } from "../lib/dom.js";

export const ROAD_HALF = 11;
export const ROAD_REACH = 44;

/** The rail, and over it a pattern that tells the aspect without colour. @param {string} d */
export function trackSymbol(d) {
  return svg(
    "g",
    { class: "track" },
    svg("path", { class: "rail", d }),
    svg("path", { class: "pattern", d }),
  );
}

/**
 * Its tip is at the origin, and it points toward rising x.
 * @param {"main" | "shunt"} kind
 */
export function signalSymbol(kind) {
  const size = kind === "main" ? 9 : 7;
  return svg(
    "g",
    { class: "signal" },
    svg("path", { class: "head", d: `M-2 0l${-2 * size} ${-size}v${2 * size}z` }),
    svg("path", { class: "bar", d: `M-1.5 ${-size}v${2 * size}` }),
    svg("circle", { class: "dot", cx: -2 - 1.35 * size, r: size / 3 }),
  );
}

/**
 * A dot on the track, with an arrow if it senses only one direction.
 * @param {Api<"Section">["senses"]} senses
 */
export function treadleSymbol(senses) {
  const way = senses === "falling" ? -1 : 1;
  return svg(
    "g",
    { class: "treadle" },
    svg("circle", { r: 6 }),
    senses && svg("path", { class: "way", d: `M${9 * way} -6l${7 * way} 6l${-7 * way} 6` }),
  );
}

/** Two yellow lights, and above them the white one that tells the driver "crossing closed". */
export function indicatorSymbol() {
  return svg(
    "g",
    { class: "indicator" },
    svg("rect", { x: -19, y: -10, width: 19, height: 20, rx: 3 }),
    svg("circle", { class: "white", cx: -9.5, cy: -3.5, r: 4.2 }),
    [-14, -5].map((cx) => svg("circle", { class: "yellow", cx, cy: 5, r: 2.4 })),
  );
}

/**
 * A road over the tracks at these heights.
 * @param {number[]} heights
 */
export function roadSymbol(heights, reach = ROAD_REACH) {
  const [top, bottom] = [heights[0] - reach, heights[heights.length - 1] + reach];
  const band = (/** @type {number} */ from, /** @type {number} */ to) =>
    `M${-ROAD_HALF} ${from}h${2 * ROAD_HALF}V${to}h${-2 * ROAD_HALF}z`;
  const edges = [top, ...heights.flatMap((y) => [y - 8, y + 8]), bottom];
  const beside = edges.flatMap((from, index) => (index % 2 ? [] : band(from, edges[index + 1])));
  const arm = reach * 0.6;
  const [over, under] = [top + reach - arm, bottom - reach + arm];
  const strike = `M${-arm} ${over}L${arm} ${under}M${arm} ${over}L${-arm} ${under}`;
  return svg(
    "g",
    { class: "road" },
    svg("path", { class: "surface", d: beside.join("") }),
    svg(
      "g",
      { class: "cut" },
      svg("path", {
        class: "verge",
        d: heights.map((y) => `M${-ROAD_HALF - 4} ${y}H${ROAD_HALF + 4}`).join(""),
      }),
      svg("path", { class: "surface", d: heights.map((y) => band(y - 8.5, y + 8.5)).join("") }),
    ),
    svg("path", { class: "centre", d: `M0 ${top + 2}V${heights[0] - 10}M0 ${bottom - 2}V${edges.at(-2)}` }),
    ["struck edge", "struck"].map((name) => svg("path", { class: name, d: strike })),
  );
}

/** @param {boolean} white Whether it has the white light under the two red ones. */
export function lightsSymbol(white) {
  return svg(
    "g",
    { class: "lights" },
    svg("circle", { class: "red", cx: -6.5, r: 5.2 }),
    svg("circle", { class: "red second", cx: 6.5, r: 5.2 }),
    white && svg("circle", { class: "white", cy: 10.5, r: 4.4 }),
  );
}

/** @param {number} length Hinged at the origin; lowered, it lies toward rising x. */
export function barrierSymbol(length) {
  const d = `M0 0h${length}`;
  return svg(
    "g",
    { class: "barrier" },
    svg("g", { class: "boom" }, svg("path", { d }), svg("path", { class: "stripes", d })),
    svg("circle", { r: 2.6 }),
  );
}
