/** Draws what frames the track and never changes: the kilometres below it, the stations above. */

import { svg } from "../lib/dom.js";
import { formatKm } from "../lib/format.js";

const DIGIT = 8.2;

/** @param {Layout} layout A tick at each end of a section, with its kilometre where there is room. */
export function drawRuler({ spans, treadles, x, width, height }) {
  const ends = [...spans.flatMap(({ low, high }) => [low, high]), ...treadles.map(({ km }) => km)];
  if (!ends.length) return null;
  const y = height - 21;
  const kms = [...new Set(ends)].sort((a, b) => a - b);
  /** @type {number[]} */
  const labelled = [];
  for (const km of kms) {
    if (!labelled.length || x(km) - x(labelled[labelled.length - 1]) >= formatKm(km).length * DIGIT)
      labelled.push(km);
  }
  const ticks = kms.map((km) => `M${x(km)} ${y - 4}v${labelled.includes(km) ? 9 : 4}`);
  return svg(
    "g",
    { class: "ruler" },
    svg("path", { d: `M0 ${y}H${width}${ticks.join("")}` }),
    labelled.map((km) => svg("text", { x: x(km), y: y + 17 }, formatKm(km))),
  );
}

/** @param {Layout} layout */
export function drawStations({ stations, x }) {
  return stations.map(({ name, km: [low, high] }) =>
    svg(
      "g",
      { class: "station" },
      svg("path", { d: `M${x(low)} 31v-7H${x(high)}v7` }),
      svg("text", { x: (x(low) + x(high)) / 2, y: 18 }, name),
    ),
  );
}
