/** The key to the drawing, made of the same symbols. */

import { h, set, svg } from "../lib/dom.js";
import { roleName, t } from "../texts/points.js";
import {
  barrierSymbol,
  indicatorSymbol,
  lightsSymbol,
  roadSymbol,
  signalSymbol,
  trackSymbol,
  treadleSymbol,
} from "./symbols.js";

/** @typedef {[string, ...SVGElement[]]} Entry */

export function legend() {
  const groups = Object.entries(entries()).map(([kind, list]) =>
    h("section", {}, h("h3", {}, t(`kind.${kind}`)), h("ul", {}, list.map(drawEntry))),
  );
  return h("details", { class: "legend" }, h("summary", {}, t("legend")), h("div", { class: "jop" }, groups));
}

/** @returns {Record<string, Entry[]>} */
function entries() {
  const overlap = svg("path", { class: "overlap", d: "M-12 0v-12H12M12 0v12H-12" });
  return {
    section: [
      ...aspects(["free", "occupied", "train-route", "shunt-route", "no-data", "unwatched"], () => track()),
      [t("legend.overlap"), overlap, track("M-26 0H-2M2 0H26")],
      [t("legend.treadle"), set(track(), { "data-aspect": "unwatched" }), treadleSymbol("rising")],
    ],
    crossing: [
      ...aspects(["open", "warning", "closed", "no-data"], road).map(overTrack),
      ...["manual_close", "failure"].map((cause) => {
        const aspect = cause === "manual_close" ? "closed" : "open";
        return overTrack([roleName(cause), set(road(), { "data-aspect": aspect, "data-cause": cause })]);
      }),
      overTrack([t("legend.disabled"), set(road(), { "data-aspect": "open", "data-disabled": true })]),
    ],
    equipment: [
      [t("legend.red"), set(lightsSymbol(false), { "data-red": "on" })],
      [t("legend.white"), moved(set(lightsSymbol(true), { "data-white": "on" }), "0 -5")],
      ...["up", "between", "down"].map((aspect) => {
        const symbol = moved(set(barrierSymbol(22), { "data-aspect": aspect }), "-10 10");
        return /** @type {Entry} */ ([`${t("kind.barrier").toLowerCase()} ${t(`aspect.${aspect}`)}`, symbol]);
      }),
    ],
    signal: aspects(["stop", "proceed", "shunt", "call-on", "no-data"], () =>
      moved(signalSymbol("main"), "10 0"),
    ),
    indicator: aspects(["shows-open", "shows-closed"], () => moved(indicatorSymbol(), "10 0")),
    switch: [
      [t("aspect.plus"), track("M-26 8H26M2 -6l12 -10")],
      [t("aspect.minus"), track("M-26 8H-14l28 -24M8 8H26")],
      [t("aspect.between"), track("M-26 8H-12M2 -6l12 -10M8 8H26")],
    ],
  };
}

/**
 * @param {string[]} names
 * @param {() => SVGElement} make
 * @returns {Entry[]}
 */
function aspects(names, make) {
  return names.map((aspect) => [t(`aspect.${aspect}`), set(make(), { "data-aspect": aspect })]);
}

function track(d = "M-26 0H26") {
  return trackSymbol(d);
}

function road() {
  return roadSymbol([0], 15);
}

/** @type {(entry: Entry) => Entry} */
function overTrack([label, ...symbols]) {
  return [label, track(), ...symbols];
}

/**
 * @param {SVGElement} symbol
 * @param {string} offset
 */
function moved(symbol, offset) {
  return set(symbol, { transform: `translate(${offset})` });
}

/** @param {Entry} entry */
function drawEntry([label, ...symbols]) {
  return h("li", {}, svg("svg", { viewBox: "-28 -18 56 36", "aria-hidden": "true" }, symbols), label);
}
