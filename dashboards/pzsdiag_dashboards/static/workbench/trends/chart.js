/** Draws one series around its limit: its days or its single trains, a drift, and another crossing beside it. */

import { href } from "../../lib/address.js";
import { svg } from "../../lib/dom.js";
import { formatDateTime, formatNumber, formatQuantity, toMs } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { roundLimit } from "../../lib/passages.js";
import { t } from "../texts/trends.js";
import { DAY_MS, formatDay, intervalOfDay, isPast, noonOf, timeTicks, valueTicks } from "./axes.js";

/**
 * @typedef {Api<"Series">} Series
 * @typedef {{time: number, label: string, isRepair: boolean}} Mark An entry of the fault register.
 * @typedef {{crossing: string, series: Series, violationDays: string[],
 *   trains: Api<"TrainValues">[] | null}} Trace With `trains`, they are drawn in place of the days.
 * @typedef {object} Dot A day or a train.
 * @property {number} time
 * @property {number} value
 * @property {number} worst The value nearest to the limit, or furthest past it.
 * @property {string} title
 * @property {boolean} isDoubtful No violation is proven, even if a value lies past the limit.
 * @property {Series["days"][number]} [day]
 * @property {string} [passage]
 */

export const MARGINS = { left: 46, right: 12, top: 22, bottom: 24 };
const TICK_ROOM = 76;
const LABEL_ROOM = 56;

export class Chart {
  #interval;
  #right;
  #foot;
  #ticks = [0, 1];

  /** @param {Interval} interval @param {number} width @param {number} height */
  constructor(interval, width, height) {
    this.#interval = interval;
    this.#right = width - MARGINS.right;
    this.#foot = height - MARGINS.bottom;
  }

  /**
   * @param {Trace} own
   * @param {Trace | null} like
   * @param {Mark[]} marks
   */
  draw(own, like, marks) {
    const { series } = own;
    const [dots, others] = [own, like].map((trace) => (trace ? dotsOf(trace) : []).filter(this.#isInView));
    const all = [...dots, ...others];
    const values = all.map(({ value }) => value);
    const usual = own.trains ? withoutOddOnes(values, series) : values;
    const worst = dots.map((dot) => dot.worst).filter((value) => !own.trains || isPast(value, series));
    this.#ticks = valueTicks(series, usual, worst);
    const [width, height] = [this.#right + MARGINS.right, this.#foot + MARGINS.bottom];
    return svg(
      "svg",
      { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": say(series.title) },
      this.#grid(),
      this.#limit(series),
      like && like.series.limit !== series.limit && this.#otherLimit(like),
      marks.filter(this.#isInView).map((mark) => this.#mark(mark)),
      like && svg("g", { class: "like" }, this.#trace(others, like, 1)),
      svg("g", { class: "own" }, this.#trace(dots, own, like ? -1 : 0), this.#labelsPast(dots, series)),
      series.drift && this.#drift(series.drift, series.limit ?? series.drift.level),
      !all.length && svg("text", { class: "middle", x: width / 2, y: height / 2 }, t("noFigures")),
    );
  }

  #isInView = (/** @type {{time: number}} */ { time }) =>
    this.#interval.from <= time && time <= this.#interval.to;

  /** @param {number} time */
  #x(time) {
    const { from, to } = this.#interval;
    return MARGINS.left + ((time - from) / (to - from)) * (this.#right - MARGINS.left);
  }

  /** @param {number} value One that is off the scale stays at its edge. */
  #y(value) {
    const share = (value - this.#ticks[0]) / (this.#ticks[this.#ticks.length - 1] - this.#ticks[0]);
    return this.#foot - Math.min(Math.max(share, 0), 1) * (this.#foot - MARGINS.top);
  }

  /** @param {number} value 1 above the scale, −1 below it, and otherwise 0. */
  #offScale(value) {
    return Number(value > this.#ticks[this.#ticks.length - 1]) - Number(value < this.#ticks[0]);
  }

  #grid() {
    const levels = this.#ticks.flatMap((value) => [
      svg("path", { class: "grid", d: `M${MARGINS.left} ${this.#y(value)}H${this.#right}` }),
      svg("text", { class: "end", x: MARGINS.left - 6, y: this.#y(value) + 4 }, formatNumber(value)),
    ]);
    const times = timeTicks(this.#interval, (this.#right - MARGINS.left) / TICK_ROOM).map(
      ({ time, label }) => {
        const x = this.#x(time);
        return [
          svg("path", { class: "grid", d: `M${x} ${MARGINS.top}V${this.#foot + 6}` }),
          x + 40 < this.#right && svg("text", { x: x + 4, y: this.#foot + 18 }, label),
        ];
      },
    );
    return [...levels, ...times.flat()];
  }

  /** @param {Series} series */
  #limit({ limit, unit, bound }) {
    if (limit === null) return null;
    const value = formatQuantity(roundLimit(limit), unit);
    const [x, y] = [MARGINS.left + 6, this.#y(limit)];
    if (this.#offScale(limit))
      return svg("g", { class: "limit" }, svg("text", { x, y: MARGINS.top + 15 }, t("offScale", { value })));
    const [top, bottom] = bound === "max" ? [MARGINS.top, y] : [y, this.#foot];
    return svg(
      "g",
      { class: "limit" },
      svg("rect", { x: MARGINS.left, y: top, width: this.#right - MARGINS.left, height: bottom - top }),
      svg("path", { d: `M${MARGINS.left} ${y}H${this.#right}` }),
      svg("text", { x, y: y + (bound === "max" ? -6 : 15) }, t("limit", { value })),
    );
  }

  /** @param {Trace} like */
  #otherLimit({ crossing, series: { limit, unit } }) {
    if (limit === null) return null;
    const [isShown, value] = [!this.#offScale(limit), formatQuantity(roundLimit(limit), unit)];
    const label = `${crossing}: ${t(isShown ? "limit" : "offScale", { value })}`;
    return svg(
      "g",
      { class: "limit like" },
      isShown && svg("path", { d: `M${MARGINS.left} ${this.#y(limit)}H${this.#right}` }),
      svg("text", { class: "end", x: this.#right - 6, y: this.#y(limit) - 6 }, label),
    );
  }

  /**
   * @param {Dot[]} dots
   * @param {Trace} trace
   * @param {number} side Two crossings' bars of one day stand side by side: −1 on the left, 1 on the right.
   */
  #trace(dots, { series, trains }, side) {
    if (trains) return dots.map((dot) => this.#train(dot, series));
    const room = this.#x(DAY_MS) - this.#x(0);
    const at = (/** @type {Dot} */ dot) => this.#x(dot.time) + side * Math.min(room / 5, 6);
    const line = dots.map((dot, index) => `${index ? "L" : "M"}${at(dot)} ${this.#y(dot.value)}`).join("");
    return [
      svg("path", { class: "course", d: line }),
      ...dots.map((dot) => this.#day(dot, series, at(dot), room)),
    ];
  }

  /** @param {Dot} dot @param {Series} series @param {number} x @param {number} room The width of a day. */
  #day({ time, value, worst, title, day, isDoubtful }, series, x, room) {
    const { low, high, date } = /** @type {Series["days"][number]} */ (day);
    const ground = {
      x: this.#x(time) - room / 2,
      y: MARGINS.top,
      width: room,
      height: this.#foot - MARGINS.top,
    };
    return svg(
      "g",
      { class: "day", "data-day": date },
      svg("title", {}, title),
      svg("rect", ground),
      svg("path", {
        class: "range",
        d: `M${x} ${this.#y(low)}V${this.#y(high)}`,
        "stroke-width": Math.min(room * 0.7, 9),
      }),
      svg("circle", { cx: x, cy: this.#y(value), r: Math.min(Math.max(room / 2, 1.2), 4) }),
      [low, high].map((end) => this.#arrowhead(end, x, room)),
      isPast(worst, series) && this.#markPast(x, worst, isDoubtful),
    );
  }

  /** @param {Dot} dot @param {Series} series */
  #train({ time, value, title, passage = "", isDoubtful }, series) {
    const x = this.#x(time);
    return svg(
      "g",
      { class: "train", "data-href": href(["passage", passage]) },
      svg("title", {}, title),
      svg("circle", { cx: x, cy: this.#y(value), r: 3.5 }),
      this.#arrowhead(value, x, 8),
      isPast(value, series) && this.#markPast(x, value, isDoubtful),
    );
  }

  /** @param {number} value @param {number} x @param {number} room Just outside the plot, if the value is. */
  #arrowhead(value, x, room) {
    const way = this.#offScale(value);
    const [half, base] = [Math.min(Math.max(room / 2, 1.5), 4), this.#y(value) - 2 * way];
    const points = `${x - half},${base} ${x + half},${base} ${x},${base - 7 * way}`;
    return way !== 0 && svg("polygon", { class: "cut", points });
  }

  /** @param {number} x @param {number} value @param {boolean} isDoubtful */
  #markPast(x, value, isDoubtful) {
    return svg(
      "g",
      { class: isDoubtful ? "doubtful" : "past", transform: `translate(${x} ${this.#y(value)})` },
      [
        svg("circle", { r: 8 }),
        isDoubtful
          ? svg("text", { class: "middle", y: 4.5 }, "?")
          : svg("path", { d: "M-3.5 -3.5l7 7m0 -7l-7 7" }),
      ],
    );
  }

  /** @param {Dot[]} dots @param {Series} series The values past the limit, the worst first where room is short. */
  #labelsPast(dots, series) {
    const distance = (/** @type {Dot} */ { worst }) => Math.abs(worst - (series.limit ?? 0));
    const past = dots.filter(({ worst }) => isPast(worst, series)).sort((a, b) => distance(b) - distance(a));
    /** @type {number[]} */
    const taken = [];
    const labels = [];
    for (const { time, worst } of past) {
      const x = this.#x(time);
      if (taken.some((other) => Math.abs(other - x) < LABEL_ROOM)) continue;
      taken.push(x);
      const place = x + LABEL_ROOM + 12 > this.#right ? { x: x - 16, "text-anchor": "end" } : { x: x + 12 };
      const text = formatQuantity(worst, series.unit, series.decimals);
      const y = Math.min(this.#y(worst) + 4, this.#foot - 4);
      labels.push(svg("text", { class: "value", y, ...place }, text));
    }
    return labels;
  }

  /** @param {Mark} mark */
  #mark({ time, label, isRepair }) {
    const x = this.#x(time);
    return svg(
      "g",
      { class: isRepair ? "mark repair" : "mark" },
      svg("title", {}, `${formatDateTime(time)}: ${label}`),
      svg("path", { d: `M${x} 4V${this.#foot}` }),
      svg("text", { class: isRepair ? "" : "end", x: x + (isRepair ? 2 : -2), y: 14 }, isRepair ? "✓" : "⚑"),
    );
  }

  /** @param {NonNullable<Series["drift"]>} drift @param {number} limit */
  #drift(drift, limit) {
    const { from, to } = this.#interval;
    const [first, last, meets] = [drift.first_day, drift.last_day, drift.expected].map(noonOf);
    const point = (/** @type {number} */ time) =>
      `${this.#x(time)} ${this.#y(drift.level + (drift.per_day * (time - last)) / DAY_MS)}`;
    /** @type {(start: number, end: number) => string} */
    const part = (start, end) =>
      Math.max(start, from) < Math.min(end, to)
        ? `M${point(Math.max(start, from))}L${point(Math.min(end, to))}`
        : "";
    const [x, y] = [this.#x(meets), this.#y(limit)];
    return svg(
      "g",
      { class: "drift" },
      svg("path", { d: part(first, last) }),
      svg("path", { class: "ahead", d: part(last, meets) }),
      meets > last &&
        this.#isInView({ time: meets }) && [
          svg("circle", { cx: x, cy: y, r: 4 }),
          svg(
            "text",
            { class: "end", x: x + 6, y: y + (drift.per_day > 0 ? -9 : 18) },
            formatDay(drift.expected),
          ),
        ],
    );
  }
}

/**
 * @param {Trace} trace
 * @returns {Dot[]}
 */
function dotsOf({ crossing, series, trains, violationDays }) {
  const { metric, barrier, tested, bound, unit, decimals } = series;
  if (!trains) {
    return series.days.map((day) => {
      const range = `${formatNumber(day.low, decimals)} … ${formatNumber(day.high, decimals)}`;
      const title = `${crossing}, ${formatDay(day.date)}: ${formatQuantity(day[tested], unit, decimals)} (${range})`;
      return {
        time: noonOf(day.date),
        value: day[tested],
        worst: bound === "max" ? day.high : day.low,
        title,
        isDoubtful: !violationDays.includes(day.date),
        day,
      };
    });
  }
  return trains.flatMap(({ passage, time, verdict, values }) =>
    values
      .filter((each) => each.metric === metric && each.barrier === barrier)
      .map(({ value }) => ({
        time: toMs(time),
        value,
        worst: value,
        title: `${crossing}, ${formatDateTime(time)}: ${formatQuantity(value, unit, decimals)}`,
        isDoubtful: verdict !== "violation",
        passage,
      })),
  );
}

/**
 * Leaves out those that lie far beyond the middle half, on the side away from the limit.
 * @param {number[]} values
 * @param {Series} series
 */
function withoutOddOnes(values, { bound }) {
  const sorted = values.toSorted((a, b) => a - b);
  const [lower, upper] = [0.25, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  const reach = 3 * (upper - lower);
  return values.filter((value) => (bound === "max" ? value >= lower - reach : value <= upper + reach));
}

/**
 * From the first day with figures until now, or until a drift meets its limit.
 * @param {Series[]} all
 * @param {number} now
 * @returns {Interval}
 */
export function extentOf(all, now) {
  const from = Math.min(now, ...all.map(({ days }) => intervalOfDay(days[0].date).from));
  const ends = all.flatMap(({ days, drift }) => [
    days[days.length - 1].date,
    drift?.expected ?? days[0].date,
  ]);
  return { from, to: Math.max(now + 1, ...ends.map((date) => intervalOfDay(date).to)) };
}
