/** Draws what stands beside the track and speaks to the driver: signals and indicators. */

import { set, setText, svg } from "../lib/dom.js";
import { t } from "../texts/points.js";
import { contact, signalAspect } from "./aspects.js";
import { POST } from "./layout.js";
import { indicatorSymbol, signalSymbol } from "./symbols.js";

/**
 * @param {Layout["signals"][number]} signal
 * @param {Layout} layout
 */
export function drawSignal(signal, layout) {
  return drawPost(signal, layout, "signal", signalSymbol(signal.kind), (picture) =>
    signalAspect(picture, signal.id),
  );
}

/**
 * @param {import("./layout.js").Post} indicator
 * @param {Layout} layout
 */
export function drawIndicator(indicator, layout) {
  return drawPost(indicator, layout, "indicator", indicatorSymbol(), (picture) => {
    const closed = contact(picture, `${indicator.id}.closed`);
    return { on: "shows-closed", off: "shows-open", "no-data": closed, unwatched: closed }[closed];
  });
}

/**
 * @param {import("./layout.js").Post} post
 * @param {Layout} layout
 * @param {string} kind
 * @param {SVGElement} symbol
 * @param {(picture: Picture) => string} aspectOf
 * @returns {import("./panel.js").Figure}
 */
function drawPost({ id, km, row, sign }, layout, kind, symbol, aspectOf) {
  const [x, y] = [layout.x(km), layout.y(row) + sign * 19];
  const title = svg("title");
  const name = svg("text", {
    class: `name ${sign > 0 ? "end" : "start"}`,
    x: x - sign * (POST + 2),
    y: y + 4.5,
  });
  set(symbol, { transform: `translate(${x} ${y}) scale(${sign} 1)` });
  const element = svg("g", { class: "post", "data-id": id }, title, symbol, name);
  return {
    element,
    show(picture) {
      const aspect = aspectOf(picture);
      for (const marked of [element, symbol]) set(marked, { "data-aspect": aspect });
      setText(name, id + ({ "no-data": " ?", "call-on": " PN" }[aspect] ?? ""));
      setText(title, `${t(`kind.${kind}`)} ${id}: ${t(`aspect.${aspect}`)}`);
    },
  };
}
