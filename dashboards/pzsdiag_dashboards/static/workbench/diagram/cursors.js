/** The diagram's two cursors: they snap to changes and limits, and measure the time between them. */

import { fill, h, set, setText } from "../../lib/dom.js";
import { formatDuration, formatNumber, formatQuantity, formatTime, toIso, toMs } from "../../lib/format.js";
import { button } from "../../lib/widgets.js";
import { timeIn } from "../../lib/filters.js";
import { t } from "../texts/story.js";

/**
 * @typedef {{time: string, uncertainty_s: number | null, label: string, y: number | null}} SnapJson
 * @typedef {{time: number, uncertainty_s?: number | null, label?: string, y?: number | null}} Spot
 * @typedef {{spot: Spot | null, line: HTMLElement, text: HTMLElement}} Cursor
 */

const NAMES = ["a", "b"];
const SNAP_PIXELS = 14;
/** Among changes close in time, the one in the lane under the pointer wins. */
const WEIGHT_OF_HEIGHT = 0.3;
const NUDGE_PIXELS = 4;
const LONG_S = 600;

export class Cursors {
  /** @type {Required<Spot>[]} In time order. */
  #snaps = [];
  /** @type {Record<string, Cursor>} */
  #cursors;
  #difference = h("output", { class: "difference" });
  #clear = button("✕", () => this.#removeBoth(), {
    class: "sign",
    title: t("cursor.clear"),
    "aria-label": t("cursor.clear"),
  });
  #viewer;

  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {URLSearchParams} query
   */
  constructor(viewer, query) {
    this.#viewer = viewer;
    this.#cursors = Object.fromEntries(NAMES.map((name) => [name, makeCursor(name, timeIn(query, name))]));
    this.lines = NAMES.map((name) => this.#cursors[name].line);
    const rows = NAMES.map((name) => this.#row(name));
    this.readout = h("div", { class: "readout" }, rows, h("div", {}, this.#difference, this.#clear));
  }

  /**
   * @param {SnapJson[]} snaps Of a new drawing.
   * @param {number} height
   */
  use(snaps, height) {
    this.#snaps = snaps.map((snap) => ({ ...snap, time: toMs(snap.time) }));
    for (const cursor of Object.values(this.#cursors)) {
      const { spot } = cursor;
      if (spot && !spot.label) cursor.spot = this.#snaps.find(({ time }) => time === spot.time) ?? spot;
      cursor.line.style.height = `${height}px`;
    }
  }

  query() {
    return Object.fromEntries(
      Object.entries(this.#cursors).map(([name, { spot }]) => [name, spot && toIso(spot.time)]),
    );
  }

  /** @param {EventTarget | null} target */
  nameOf(target) {
    return NAMES.find((name) => target instanceof Node && this.#cursors[name].line.contains(target)) ?? null;
  }

  /**
   * What a zoom should keep in view: the cursors, or else the middle.
   * @param {Interval} interval
   */
  middleIn({ from, to }) {
    const times = Object.values(this.#cursors).flatMap(({ spot }) =>
      spot && spot.time >= from && spot.time <= to ? spot.time : [],
    );
    return times.length ? (Math.min(...times) + Math.max(...times)) / 2 : (from + to) / 2;
  }

  /**
   * @param {{time: number, y: number}} at
   * @param {string} [name] By default the first that is not set, or else the nearer.
   */
  place({ time, y }, name = this.#nearest(time)) {
    const { interval, msPerPixel } = this.#viewer;
    const inside = Math.round(Math.min(Math.max(time, interval.from), interval.to));
    const pixels = (/** @type {Spot} */ snap) => Math.abs(snap.time - inside) / msPerPixel;
    const cost = (/** @type {Required<Spot>} */ snap) =>
      pixels(snap) + Math.abs((snap.y ?? y) - y) * WEIGHT_OF_HEIGHT;
    const near = this.#snaps.filter((snap) => pixels(snap) <= SNAP_PIXELS).sort((a, b) => cost(a) - cost(b));
    this.#cursors[name].spot = near[0] ?? { time: inside };
    this.show();
  }

  /** @param {string} name @param {1 | -1} direction */
  step(name, direction) {
    const { interval } = this.#viewer;
    const spot = this.#cursors[name].spot ?? this.#cursors.a.spot;
    const snaps = direction > 0 ? this.#snaps : this.#snaps.toReversed();
    // Changes of one read share a time, so a cursor that stands on one goes by their order.
    const index = snaps.findIndex(({ time, label }) => time === spot?.time && label === spot.label);
    const next =
      index >= 0 ? snaps[index + 1] : snaps.find(({ time }) => !spot || (time - spot.time) * direction > 0);
    if (next || !this.#cursors[name].spot)
      this.#moveTo(name, next ?? { time: Math.round((interval.from + interval.to) / 2) });
    else this.#viewer.page(direction);
  }

  /** @param {string} name @param {1 | -1} direction */
  nudge(name, direction) {
    const time = this.#cursors[name].spot?.time ?? 0;
    this.#moveTo(name, { time: time + direction * Math.ceil(NUDGE_PIXELS * this.#viewer.msPerPixel) });
  }

  /** Brings the named cursor into view and gives it the focus. @param {string} name */
  take(name) {
    const { spot, line } = this.#cursors[name];
    if (spot) this.#moveTo(name, spot);
    else this.step(name, 1);
    line.focus({ preventScroll: true });
  }

  show() {
    const { from, to } = this.#viewer.interval;
    for (const { spot, line, text } of Object.values(this.#cursors)) {
      const said = spot ? `${formatTime(spot.time, 3)} ${spot.label ?? ""}` : t("cursor.unset");
      setText(text, said);
      set(text, { class: !spot && "muted" });
      line.hidden = !spot || spot.time < from || spot.time > to;
      set(line, {
        "aria-valuemin": from,
        "aria-valuemax": to,
        "aria-valuenow": spot?.time,
        "aria-valuetext": said,
      });
      if (spot) line.style.left = `${this.#viewer.xOf(spot.time)}px`;
    }
    const { a, b } = this.#cursors;
    fill(this.#difference, a.spot && b.spot && difference(a.spot, b.spot));
    this.#clear.hidden = !a.spot && !b.spot;
  }

  /** @param {string} name @param {Spot} spot */
  #moveTo(name, spot) {
    const { from, to } = this.#viewer.interval;
    this.#cursors[name].spot = spot;
    if (spot.time < from || spot.time > to) this.#viewer.pan(spot.time - (from + to) / 2);
    this.show();
    this.#viewer.remember();
  }

  #removeBoth() {
    for (const cursor of Object.values(this.#cursors)) cursor.spot = null;
    this.show();
    this.#viewer.remember();
  }

  /** @param {number} time */
  #nearest(time) {
    const { a, b } = this.#cursors;
    if (!a.spot || !b.spot) return a.spot ? "b" : "a";
    return Math.abs(a.spot.time - time) <= Math.abs(b.spot.time - time) ? "a" : "b";
  }

  /** @param {string} name */
  #row(name) {
    const stepper = (
      /** @type {string} */ sign,
      /** @type {string} */ key,
      /** @type {1 | -1} */ direction,
    ) => {
      const label = t(key, { name: name.toUpperCase() });
      return button(sign, () => this.step(name, direction), {
        class: "sign",
        title: label,
        "aria-label": label,
      });
    };
    const steppers = [stepper("‹", "cursor.previous", -1), stepper("›", "cursor.next", 1)];
    return h(
      "div",
      {},
      h("b", { class: `tag ${name}` }, name.toUpperCase()),
      steppers,
      this.#cursors[name].text,
    );
  }
}

/**
 * @param {string} name
 * @param {number | null} time
 * @returns {Cursor}
 */
function makeCursor(name, time) {
  const letter = name.toUpperCase();
  const slider = { role: "slider", tabindex: 0, "aria-label": t("cursor", { name: letter }), hidden: true };
  const line = h("div", { class: `cursor ${name}`, ...slider }, h("b", { class: `tag ${name}` }, letter));
  return { spot: time === null ? null : { time }, line, text: h("span") };
}

/**
 * @param {Spot} a
 * @param {Spot} b
 */
function difference(a, b) {
  const seconds = (b.time - a.time) / 1000;
  const remark = Math.abs(seconds) >= LONG_S ? formatDuration(Math.abs(seconds)) : trueRange(seconds, a, b);
  return [
    h("b", {}, `B − A = ${formatQuantity(seconds, "s", 3)}`),
    remark && h("span", { class: "muted" }, ` (${remark})`),
  ];
}

/**
 * Each of two recorded changes may have come earlier than it was seen.
 * @param {number} seconds
 * @param {Spot} a
 * @param {Spot} b
 */
function trueRange(seconds, { uncertainty_s: first = null }, { uncertainty_s: second = null }) {
  if (first === null || second === null || first + second === 0) return null;
  return `${formatNumber(seconds - second, 3)} … ${formatNumber(seconds + first, 3)}`;
}
