/** The buttons that move a diagram or a chart along its time. */

import { translator } from "../lib/i18n.js";
import { button } from "../lib/widgets.js";

/**
 * @typedef {object} Zoomable
 * @property {(direction: 1 | -1) => void} stepZoom In or out.
 * @property {(direction: 1 | -1) => void} page Later or earlier.
 * @property {() => void} reset
 */

const t = translator({
  zoomIn: { en: "Zoom in", cs: "Přiblížit" },
  zoomOut: { en: "Zoom out", cs: "Oddálit" },
  earlier: { en: "Earlier", cs: "Dříve" },
  later: { en: "Later", cs: "Později" },
  reset: { en: "Reset", cs: "Výchozí pohled" },
});

/** @param {Zoomable} view */
export function zoomButtons(view) {
  /** @type {(sign: string, key: string, act: () => void) => HTMLElement} */
  const tool = (sign, key, act) => button(sign, act, { title: t(key), "aria-label": t(key), class: "sign" });
  return [
    tool("+", "zoomIn", () => view.stepZoom(1)),
    tool("−", "zoomOut", () => view.stepZoom(-1)),
    tool("←", "earlier", () => view.page(-1)),
    tool("→", "later", () => view.page(1)),
    button(t("reset"), () => view.reset()),
  ];
}
