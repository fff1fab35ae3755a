/** Draws a crossing: the road, its lights and barriers, and a plate with its name and its state in words. */

import { href } from "../lib/address.js";
import { h, set, setText, svg } from "../lib/dom.js";
import { formatDuration } from "../lib/format.js";
import { kmOf } from "../lib/site.js";
import { priorityMark } from "../lib/widgets.js";
import { roleName, t } from "../texts/points.js";
import { barrierAspect, contact, crossingAspect, redLights, unknownFor } from "./aspects.js";
import { plateTitle, plateWidth } from "./layout.js";
import { barrierSymbol, lightsSymbol, ROAD_HALF, ROAD_REACH, roadSymbol } from "./symbols.js";

const PLATE_HEIGHT = 40;

/**
 * @param {Layout["roads"][number]} road
 * @param {Layout} layout
 * @param {boolean} linked
 * @returns {import("./panel.js").Figure}
 */
export function drawCrossing({ crossing, km, first, last }, layout, linked) {
  const { id } = crossing;
  const heights = Array.from({ length: last - first + 1 }, (_, index) => layout.y(first + index));
  const [top, bottom] = [layout.y(first), layout.y(last)];
  const road = roadSymbol(heights);
  const lights = [`${-ROAD_HALF - 20} ${top - 38}`, `${ROAD_HALF + 20} ${bottom + 30}`].map((place) =>
    set(lightsSymbol(crossing.white_light), { transform: `translate(${place})` }),
  );
  const barriers = crossing.barriers.map((_, index) =>
    placeBarrier(index, crossing.barriers.length, top, bottom),
  );
  const [plateTop, width] = [top - ROAD_REACH - PLATE_HEIGHT - 8, plateWidth(crossing)];
  const state = svg("text", { class: "state", y: plateTop + 33 });
  const [flag, faultFlag] = [
    drawFlag("flag", width / 2 - 16, plateTop),
    drawFlag("fault-flag", 22 - width / 2, plateTop),
  ];
  const element = svg(
    linked ? "a" : "g",
    {
      class: "crossing",
      "data-id": id,
      href: linked && href(["crossing", id]),
      transform: `translate(${layout.x(km)} 0)`,
    },
    svg("rect", { class: "plate", x: -width / 2, y: plateTop, width, height: PLATE_HEIGHT, rx: 3 }),
    svg("text", { class: "title", y: plateTop + 17 }, plateTitle(crossing)),
    state,
    [flag.element, faultFlag.element, road, ...lights, ...barriers],
    svg("text", { class: "km", y: bottom + ROAD_REACH + 15 }, kmOf(crossing)),
  );
  return {
    element,
    show(picture) {
      const aspect = crossingAspect(picture, crossing);
      for (const marked of [element, road]) set(marked, aspectAttributes(aspect));
      for (const pair of lights) showLights(pair, picture, crossing);
      for (const [index, barrier] of crossing.barriers.entries()) {
        set(barriers[index], { "data-aspect": barrierAspect(picture, id, barrier) });
      }
      const { alarms: [alarm] = [], stage, fault } = picture.marks?.(id) ?? {};
      set(element, { "data-priority": alarm?.priority, "data-stage": stage, "data-fault": Boolean(fault) });
      setText(flag.label, alarm ? priorityMark(alarm.priority) : "");
      setText(faultFlag.label, fault ? faultMark(fault) : "");
      const words = aspect.disabled ? disabledWords(aspect.disabled) : crossingWords(picture, crossing);
      // A long pair of states is squeezed, never cut.
      set(state, { textLength: words.length * 8 > width && width - 8, lengthAdjust: "spacingAndGlyphs" });
      setText(state, words);
    },
  };
}

/** The aspect as attributes for the style sheet. @param {ReturnType<typeof crossingAspect>} aspect */
function aspectAttributes({ shape, cause, disabled, dark }) {
  return { "data-aspect": shape, "data-cause": dark ? "failure" : cause, "data-disabled": disabled };
}

/** @param {string} role One of `DISABLERS`. */
export function disabledWords(role) {
  return roleName(role).toUpperCase();
}

/**
 * The crossing's state as badges: what keeps it from warning, if anything, and then what it shows.
 * @param {Picture} picture
 * @param {import("./aspects.js").Crossing} crossing
 */
export function stateBadges(picture, crossing) {
  const { shape, cause, disabled, dark } = crossingAspect(picture, crossing);
  const look = { class: `badge ${shape}`, "data-cause": dark ? "failure" : cause };
  return [
    disabled && h("span", { class: "badge disabled" }, disabledWords(disabled)),
    h("span", look, crossingWords(picture, crossing)),
  ];
}

/** @param {Api<"FaultRecord">} fault "Op" is the name of the order to run with caution. */
export function faultMark({ measure }) {
  return measure?.kind === "caution-order" ? "⚑Op" : "⚑";
}

/**
 * A label on the upper edge of the plate.
 * @param {"flag" | "fault-flag"} kind
 * @param {number} x
 * @param {number} y
 */
function drawFlag(kind, x, y) {
  const half = kind === "flag" ? 16 : 22;
  const label = svg("text", { y: 3.5 });
  const ground = svg("rect", { x: -half, y: -9, width: 2 * half, height: 16, rx: 3 });
  return { label, element: svg("g", { class: kind, transform: `translate(${x} ${y - 3})` }, ground, label) };
}

/**
 * @param {Element} lights
 * @param {Picture} picture
 * @param {import("./aspects.js").Crossing} crossing
 */
export function showLights(lights, picture, crossing) {
  set(lights, {
    "data-red": redLights(picture, crossing),
    "data-white": contact(picture, `${crossing.id}.positive`),
  });
}

/**
 * "warning", "failure state, open", "no data 12 s".
 * @param {Picture} picture
 * @param {import("./aspects.js").Crossing} crossing
 */
export function crossingWords(picture, crossing) {
  const { shape, cause, dark } = crossingAspect(picture, crossing);
  const unknown = unknownFor(picture, [`${crossing.id}.warning`]);
  const words = t(`aspect.${dark ? "dark" : shape}`);
  if (unknown !== null) return `${words} ${formatDuration(unknown)}`;
  return cause ? `${words}, ${roleName(cause)}` : words;
}

/**
 * Entry barriers stand on the motorist's right, exit barriers opposite them.
 * @param {number} index
 * @param {number} count
 * @param {number} top
 * @param {number} bottom
 */
function placeBarrier(index, count, top, bottom) {
  const [above, left] = [index % 2 === 0, index % 4 === 0 || index % 4 === 3];
  const distance = 19 + 9 * Math.floor(index / 4);
  const place = `${(left ? -1 : 1) * (ROAD_HALF + 4)} ${above ? top - distance : bottom + distance}`;
  const symbol = barrierSymbol(count > 2 ? 15 : 22);
  return set(symbol, { transform: `translate(${place}) scale(${left ? 1 : -1} ${above ? 1 : -1})` });
}
