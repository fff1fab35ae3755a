/** A stretch too long for a screen is drawn in strips, one under another, like lines of text. */

import { h, set, svg } from "../lib/dom.js";
import { t } from "../texts/points.js";
import { drawCrossing } from "./draw-crossing.js";
import { drawRuler, drawStations } from "./draw-margins.js";
import { drawIndicator, drawSignal } from "./draw-posts.js";
import { drawBareTrack, drawSection, drawSwitch, drawTreadle, drawWayOn } from "./draw-track.js";
import { labelRoom } from "./layout.js";

const LONGEST = 2200;
/** Keeps a cut off the plates, and a symbol that straddles one in both strips. */
const CLEAR = 90;

/**
 * From and to, along the drawing. Cuts fall on plain track, so a station stays whole.
 * @param {Layout} layout
 * @param {string} [focus] Keeps only the strip of this crossing.
 */
export function stripsOf({ spans, turnouts, roads, stations, x, width }, focus) {
  const whole = [
    ...stations.map(({ km }) => km.map(x)),
    ...turnouts.map(({ km, endKm }) => [x(km), x(endKm)].sort((a, b) => a - b)),
    ...roads.map(({ km }) => [x(km) - CLEAR, x(km) + CLEAR]),
  ];
  const places = spans
    .flatMap(({ id, labelKm }) => [x(labelKm) - labelRoom(id), x(labelKm) + labelRoom(id)])
    .filter((place) => !whole.some(([from, to]) => from < place && place < to))
    .sort((a, b) => a - b);
  const cuts = [0];
  for (const [index, place] of places.entries()) {
    if ((places[index + 1] ?? width) - cuts[cuts.length - 1] > LONGEST) cuts.push(place);
  }
  const strips = cuts.map((from, index) => [from, cuts[index + 1] ?? width]);
  const road = roads.find(({ crossing }) => crossing.id === focus);
  return road ? strips.filter(([from, to]) => from <= x(road.km) && x(road.km) < to) : strips;
}

/**
 * @param {Layout} layout
 * @param {Api<"Route">[]} routes
 * @param {number[]} strip
 * @param {{width: number, focus?: string, linked: boolean}} options All strips take one width, and so one scale.
 */
export function drawStrip(layout, routes, [from, to], { width, focus, linked }) {
  const { x, height } = layout;
  const isNear = (/** @type {{km: number}} */ { km }) => from - CLEAR < x(km) && x(km) < to + CLEAR;
  const spans = layout.spans.filter(({ low, high }) => from < x(high) && x(low) < to);
  const longestFirst = spans.sort((a, b) => b.high - b.low - (a.high - a.low));
  const roads = layout.roads.filter(({ km }) => from <= x(km) && x(km) < to);
  const figures = [
    ...longestFirst.map((span) => drawSection(span, layout, routes)),
    ...layout.turnouts.filter(isNear).map((turnout) => drawSwitch(turnout, layout)),
    ...layout.treadles.filter(isNear).map((treadle) => drawTreadle(treadle, layout)),
    ...layout.signals.filter(isNear).map((signal) => drawSignal(signal, layout)),
    ...layout.indicators.filter(isNear).map((indicator) => drawIndicator(indicator, layout)),
    ...roads.map((road) => drawCrossing(road, layout, linked)),
  ];
  for (const { element } of figures) set(element, { "aria-current": element.dataset.id === focus && "true" });
  const clipped = svg(
    "svg",
    { viewBox: `${from} 0 ${to - from} ${height}`, width: to - from, height },
    layout.ruled && drawRuler({ ...layout, spans, treadles: layout.treadles.filter(isNear) }),
    drawStations(layout),
    drawBareTrack(layout),
    figures.map((figure) => figure.element),
  );
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": t("drawing") },
    drawWayOn(layout, from === 0, to === layout.width && to - from),
    clipped,
  );
  drawing.style.setProperty("--height", String(height));
  drawing.style.setProperty("--below", String(height - layout.y(0)));
  // With no link inside, the keyboard needs another way to scroll it.
  const element = h("div", { class: "scroller", tabindex: linked && roads.length ? null : 0 }, drawing);
  const centre = roads.find(({ crossing }) => crossing.id === focus) ?? roads[0];
  if (centre) centreOnceShown(element, (x(centre.km) - from) / width);
  return { element, figures };
}

/**
 * A phone shows only a part of a strip; that should be the crossing.
 * @param {HTMLElement} scroller
 * @param {number} fraction
 */
function centreOnceShown(scroller, fraction) {
  const observer = new ResizeObserver(() => {
    if (!scroller.clientWidth) return;
    scroller.scrollLeft = fraction * scroller.scrollWidth - scroller.clientWidth / 2;
    observer.disconnect();
  });
  observer.observe(scroller);
}
