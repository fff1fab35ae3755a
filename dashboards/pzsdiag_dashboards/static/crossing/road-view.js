/** The crossing as the road sees it, and the running warning against the time required. */

import { barrierAspect, redLights } from "../jop/aspects.js";
import { showLights, stateBadges } from "../jop/draw-crossing.js";
import { barrierSymbol, lightsSymbol } from "../jop/symbols.js";
import { h, set, setText, svg } from "../lib/dom.js";
import { formatDuration, formatQuantity, toMs, UNKNOWN } from "../lib/format.js";
import { roundLimit } from "../lib/passages.js";
import { patch } from "../lib/patch.js";
import { t } from "../texts/crossings.js";

/** The required time lies this far along the bar. */
const MARK = 0.7;
const TENTHS_UP_TO_S = 120;

/** @param {Detail} crossing */
export function drawRoadView(crossing) {
  const lights = set(lightsSymbol(crossing.white_light), { transform: "translate(0 37)" });
  const barriers = crossing.barriers.map((id, index) => ({
    id,
    symbol: set(barrierSymbol(26), { transform: `translate(${26 + 33 * index} 62)` }),
    label: svg("text", { x: 26 + 33 * index, y: 73 }, id),
  }));
  const drawing = svg(
    "svg",
    { viewBox: `-24 0 ${48 + 36 * barriers.length} 76`, "aria-hidden": "true" },
    svg("path", { class: "mast", d: "M0 12V74" }),
    ["cross", "cross face"].map((name) => svg("path", { class: name, d: "M-19 4l38 18M19 4l-38 18" })),
    svg("rect", { class: "head", x: -15, y: 29, width: 30, height: crossing.white_light ? 26 : 16, rx: 3 }),
    lights,
    barriers.flatMap(({ symbol, label }) => [symbol, label]),
  );
  const timer = drawTimer(crossing);
  return {
    element: h("div", { class: "road-view" }, h("div", { class: "jop" }, drawing), timer.element),
    /** @param {Picture} picture */
    show(picture) {
      showLights(lights, picture, crossing);
      for (const { id, symbol } of barriers)
        set(symbol, { "data-aspect": barrierAspect(picture, crossing.id, id) });
      timer.show(picture);
    },
  };
}

/**
 * The crossing table prints tL, so a figure that is shorter by tr says so.
 * @param {Detail} crossing
 */
export function originOfRequired(crossing) {
  return crossing.warning_overridden ? "" : " (tL\u00a0−\u00a0tr)";
}

/** @param {Detail} crossing */
function drawTimer(crossing) {
  const required = crossing.limits.warning_s;
  const [state, elapsed, reached, bar] = [
    h("div", { class: "contents" }),
    h("b", { class: "elapsed", role: "timer" }),
    h("span"),
    h("div"),
  ];
  const gauge = h("div", { class: "gauge" }, bar);
  gauge.style.setProperty("--mark", `${100 * MARK}%`);
  const limit = h(
    "p",
    { class: "muted" },
    t("timer.required", { time: formatQuantity(roundLimit(required), "s") }) + originOfRequired(crossing),
    reached,
  );
  const element = h("div", { class: "timer" }, state, elapsed, gauge, limit);
  /** @param {Picture} picture */
  function show(picture) {
    const warning = picture.point(`${crossing.id}.warning`);
    const seconds = warning?.value ? Math.max(0, picture.now - toMs(warning.time)) / 1000 : null;
    const enough = seconds !== null && seconds >= required && redLights(picture, crossing) === "on";
    patch(state, stateBadges(picture, crossing));
    // Nobody saw a baseline begin, so the warning is at least that old.
    setText(
      elapsed,
      seconds === null ? UNKNOWN : `${warning?.baseline ? "≥ " : ""}${formatElapsed(seconds)}`,
    );
    setText(reached, enough ? ` ✓ ${t("timer.reached")}` : "");
    element.classList.toggle("enough", enough);
    bar.style.width = `${100 * Math.min(1, ((seconds ?? 0) / required) * MARK)}%`;
  }
  return { element, show };
}

/** @param {number} seconds */
function formatElapsed(seconds) {
  return seconds < TENTHS_UP_TO_S ? formatQuantity(seconds, "s", 1) : formatDuration(seconds);
}
