/** The interval that all of a page's charts show, and the ways to change it. */

import { h } from "../../lib/dom.js";
import { formatDateTime } from "../../lib/format.js";
import { patch } from "../../lib/patch.js";
import { link } from "../../live/link.js";
import { zoomButtons } from "../zoom-buttons.js";
import { DAY_MS, intervalOfDay } from "./axes.js";
import { MARGINS } from "./chart.js";

const SHORTEST_MS = DAY_MS / 48;
const LEAST_DRAG = 8;

export class Zoom {
  /** @type {Interval} All that there is to show. */
  whole = { from: 0, to: 1 };
  /** @type {Interval | null} Null shows the whole. */
  chosen;
  tools = h("div", { class: "toolbar zoom" });
  #onChange;

  /** @param {Interval | null} chosen @param {() => void} onChange */
  constructor(chosen, onChange) {
    this.chosen = chosen;
    this.#onChange = onChange;
  }

  get interval() {
    return this.chosen ?? this.whole;
  }

  /** @param {Interval} interval It is moved and cut to lie within the whole. */
  show({ from, to }) {
    const length = Math.round(Math.max(to - from, SHORTEST_MS));
    const start = Math.round(Math.max(this.whole.from, Math.min(from, this.whole.to - length)));
    this.chosen = length < this.whole.to - this.whole.from ? { from: start, to: start + length } : null;
    this.#onChange();
  }

  /** @param {1 | -1} direction In or out. The first step in goes to the newest figures. */
  stepZoom(direction) {
    const { from, to } = this.interval;
    const now = Math.min(to, link.now());
    const trimmed = (to - from) * (direction > 0 ? 1 / 4 : -1 / 2);
    if (direction > 0 && !this.chosen) this.show({ from: (from + now) / 2, to: now });
    else this.show({ from: from + trimmed, to: to - trimmed });
  }

  /** @param {1 | -1} direction */
  page(direction) {
    const { from, to } = this.interval;
    const step = (direction * (to - from)) / 2;
    this.show({ from: from + step, to: to + step });
  }

  reset() {
    this.show(this.whole);
  }

  drawTools() {
    const ends = [this.interval.from, this.interval.to].map((time) =>
      formatDateTime(time).replace(/(\d:\d\d):\d\d/, "$1"),
    );
    patch(this.tools, zoomButtons(this), h("span", { class: "muted" }, ends.join(" – ")));
  }

  /**
   * Dragging across a chart zooms to what was covered. A click zooms to its day, or opens its train.
   * @param {HTMLElement} frame It holds the chart.
   */
  follow(frame) {
    const band = h("div", { class: "band" });
    /** @type {{x: number, target: Element} | null} */
    let pressed = null;
    const xOf = (/** @type {PointerEvent} */ event) => event.clientX - frame.getBoundingClientRect().left;
    const release = () => {
      pressed = null;
      band.remove();
    };
    frame.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      pressed = { x: xOf(event), target: /** @type {Element} */ (event.target) };
      frame.setPointerCapture(event.pointerId);
    });
    frame.addEventListener("pointermove", (event) => {
      if (!pressed) return;
      band.style.left = `${Math.min(pressed.x, xOf(event))}px`;
      band.style.width = `${Math.abs(xOf(event) - pressed.x)}px`;
      frame.append(band);
    });
    frame.addEventListener("pointercancel", release);
    frame.addEventListener("pointerup", (event) => {
      if (!pressed) return;
      const { x, target } = pressed;
      release();
      if (Math.abs(xOf(event) - x) < LEAST_DRAG) return this.#open(target);
      const times = [x, xOf(event)].map((each) => this.#timeAt(each, frame.clientWidth));
      this.show({ from: Math.min(...times), to: Math.max(...times) });
    });
  }

  /** @param {Element} target */
  #open(target) {
    const date = target.closest("[data-day]")?.getAttribute("data-day");
    const address = target.closest("[data-href]")?.getAttribute("data-href");
    if (date) this.show(intervalOfDay(date));
    else if (address) location.hash = address;
  }

  /** @param {number} x @param {number} width */
  #timeAt(x, width) {
    const { from, to } = this.interval;
    const share = (x - MARGINS.left) / (width - MARGINS.left - MARGINS.right);
    return from + Math.min(Math.max(share, 0), 1) * (to - from);
  }
}
