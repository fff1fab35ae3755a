/**
 * Shows the server's drawing of a timing diagram and lets the user move about in it. While a gesture lasts
 * the old drawing is only stretched; the server then draws the new interval afresh.
 */

import { replaceQuery } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h, set, setText } from "../../lib/dom.js";
import { asQuery, timeIn } from "../../lib/filters.js";
import { toMs } from "../../lib/format.js";
import { language } from "../../lib/i18n.js";
import { toastError } from "../../lib/toast.js";
import { t } from "../texts/story.js";
import { zoomButtons } from "../zoom-buttons.js";
import { Cursors } from "./cursors.js";
import { followGestures } from "./gestures.js";

/** @typedef {Api<"Drawing">} Drawing */

const SHORTEST_MS = 200;
const LONGEST_MS = 30 * 86_400_000;
const REDRAW_AFTER_MS = 120;
const ZOOM_STEP = 2;
const PAN_STEP = 0.25;
const NARROWEST = 240;

export class Viewer {
  /** @type {Drawing | null} */
  #drawing = null;
  /** @type {Interval | null} Null is the interval that the server chooses for the subject. */
  #chosen = null;
  #requests = 0;
  #timer = 0;
  #picture = h("div");
  #hiddenCount = h("span", { class: "muted" });
  #everyPoint = h("input", { type: "checkbox", onchange: () => this.#changeLanes() });
  /** @type {string[]} Lanes do not vanish when a zoom leaves their changes out of view. */
  #kept = [];
  #stage;
  #cursors;
  #subject;
  #signal;
  #onMove;

  /**
   * @param {Query} subject As the API's diagram takes it.
   * @param {URLSearchParams} query The page's, with the zoom and the cursors.
   * @param {AbortSignal} signal
   * @param {(interval: Interval) => void} [onMove]
   */
  constructor(subject, query, signal, onMove) {
    this.#subject = subject;
    this.#signal = signal;
    this.#onMove = onMove;
    const [from, to] = [timeIn(query, "from"), timeIn(query, "to")];
    if (from !== null && to !== null && to - from >= SHORTEST_MS) this.#chosen = { from, to };
    this.#everyPoint.checked = query.has("all");
    this.#cursors = new Cursors(this, query);
    const attributes = { class: "stage", tabindex: 0, role: "group", "aria-label": t("nav.diagram") };
    this.#stage = h("div", attributes, this.#picture, this.#cursors.lines);
    const help = h("p", { class: "muted help" }, t("help"));
    this.element = h(
      "div",
      { class: "viewer" },
      h("div", { class: "controls" }, this.#tools(), this.#cursors.readout),
      this.#stage,
      help,
    );
    followGestures(this.#stage, this, this.#cursors);
    this.#redrawOnResize();
  }

  /** @returns {Interval} */
  get interval() {
    return this.#chosen ?? { from: toMs(this.#drawing?.start ?? 0), to: toMs(this.#drawing?.end ?? 1) };
  }

  get msPerPixel() {
    return (this.interval.to - this.interval.from) / (this.#drawing?.width ?? 1);
  }

  /** @param {number} time @returns {number} Pixels from the left of the stage. */
  xOf(time) {
    return (this.#drawing?.left ?? 0) + (time - this.interval.from) / this.msPerPixel;
  }

  /** @param {{clientX: number, clientY: number}} pointer */
  locate({ clientX, clientY }) {
    const { left, top } = this.#stage.getBoundingClientRect();
    const time = this.interval.from + (clientX - left - this.xOf(this.interval.from)) * this.msPerPixel;
    return { time: Math.round(time), y: clientY - top };
  }

  async load() {
    const request = ++this.#requests;
    const look = {
      language,
      width: this.#width(),
      every_point: this.#everyPoint.checked,
      keep: this.#kept.join(),
    };
    /** @type {Drawing} */
    const drawing = await get("diagram", { ...this.#subject, ...this.#chosenQuery(), ...look }, this.#signal);
    if (request !== this.#requests) return;
    this.#drawing = drawing;
    if (!look.every_point) this.#kept = drawing.points;
    const picture = new DOMParser().parseFromString(drawing.svg, "image/svg+xml").documentElement;
    fill(this.#picture, picture, !drawing.points.length && h("p", { class: "empty" }, t("noLanes")));
    setText(this.#hiddenCount, drawing.hidden ? `(+${drawing.hidden})` : "");
    this.#cursors.use(drawing.snaps, drawing.height);
    this.#stretch();
  }

  /** @param {number} factor Above 1 zooms in. @param {number} [pivot] The time that stays in place. */
  zoom(factor, pivot = this.#cursors.middleIn(this.interval)) {
    const { from, to } = this.interval;
    const scale = Math.min(Math.max((to - from) / factor, SHORTEST_MS), LONGEST_MS) / (to - from);
    this.#move({ from: pivot - (pivot - from) * scale, to: pivot + (to - pivot) * scale });
  }

  /** @param {number} ms */
  pan(ms) {
    this.#move({ from: this.interval.from + ms, to: this.interval.to + ms });
  }

  /** @param {1 | -1} direction */
  page(direction) {
    this.pan(direction * PAN_STEP * (this.interval.to - this.interval.from));
  }

  /** @param {1 | -1} direction In or out. */
  stepZoom(direction) {
    this.zoom(ZOOM_STEP ** direction);
  }

  reset() {
    this.#move(null);
  }

  /** @param {{over: string | null, align: string | null}} comparison The passage to draw under this one. */
  compare(comparison) {
    this.#subject = { ...this.#subject, ...comparison };
    this.#changeLanes();
  }

  /** Writes the zoom and the cursors to the address. */
  remember() {
    if (this.#signal.aborted) return;
    const { crossing, from, to, upload, over, align } = this.#subject;
    replaceQuery({
      ...{ crossing, from, to, upload, over, align },
      ...this.#chosenQuery(),
      ...this.#cursors.query(),
      all: this.#everyPoint.checked ? 1 : null,
    });
  }

  #chosenQuery() {
    return this.#chosen
      ? asQuery({ from: Math.round(this.#chosen.from), to: Math.round(this.#chosen.to) })
      : {};
  }

  /** @param {Interval | null} interval */
  #move(interval) {
    this.#chosen = interval;
    this.#stretch();
    this.#redrawSoon();
  }

  #stretch() {
    if (!this.#drawing) return;
    const [start, end] = [this.xOf(toMs(this.#drawing.start)), this.xOf(toMs(this.#drawing.end))];
    const transform = `translate(${start - this.#drawing.left}) scale(${(end - start) / this.#drawing.width} 1)`;
    this.#picture.querySelector(".plot")?.setAttribute("transform", transform);
    this.#cursors.show();
  }

  #redrawSoon() {
    clearTimeout(this.#timer);
    set(this.#stage, { "aria-busy": "true" });
    this.#timer = setTimeout(async () => {
      const timer = this.#timer;
      this.remember();
      await this.load().catch(toastError);
      if (timer !== this.#timer || this.#signal.aborted) return;
      set(this.#stage, { "aria-busy": null });
      this.#onMove?.(this.interval);
    }, REDRAW_AFTER_MS);
  }

  #changeLanes() {
    this.#kept = [];
    this.#redrawSoon();
  }

  #width() {
    return Math.max(NARROWEST, this.#stage.clientWidth);
  }

  #redrawOnResize() {
    const observer = new ResizeObserver(() => {
      if (this.#drawing && this.#drawing.left + this.#drawing.width !== this.#width()) this.#redrawSoon();
    });
    observer.observe(this.#stage);
    this.#signal.addEventListener("abort", () => observer.disconnect());
  }

  #tools() {
    return h(
      "div",
      { class: "toolbar" },
      zoomButtons(this),
      h("label", { class: "nowrap" }, this.#everyPoint, ` ${t("everyPoint")} `, this.#hiddenCount),
    );
  }
}
