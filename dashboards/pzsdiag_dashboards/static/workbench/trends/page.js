/** The trends of one crossing, alone or beside another. */

import { faultsCard } from "../../faults/card.js";
import { href, replaceQuery } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import * as filters from "../../lib/filters.js";
import { formatNumber, toIso, toMs } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { crossings, crossingTitle, site } from "../../lib/site.js";
import { toastError } from "../../lib/toast.js";
import { card, field, heading, linkButton, select, table } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { crossingField, crossingIn } from "../chooser.js";
import { t } from "../texts/trends.js";
import { DAY_MS, formatDay, intervalOfDay, isPast } from "./axes.js";
import { Chart, extentOf } from "./chart.js";
import { keepFresh } from "./fresh.js";
import { counterpartOf, likesOf } from "./like.js";
import { Zoom } from "./zoom.js";

/**
 * @typedef {Api<"Series">} Series
 * @typedef {import("./chart.js").Mark} Mark
 */

const PERIODS = [30, 90, 365, 730];
const SIZE_ON_PAPER = [950, 260];
const SINGLE_TRAINS_UP_TO_MS = 8 * DAY_MS;

/** @param {View} view */
export async function render({ root, params, query, signal }) {
  const crossing = params.crossing ?? crossingIn(query);
  if (!crossing) return fill(root, heading(t("nav.trends")), h("p", { class: "empty" }, t("noCrossing")));
  const days = PERIODS.find((count) => count === Number(query.get("days"))) ?? 90;
  const like = crossings.get(query.get("like") ?? "")?.id;
  const shown = like && like !== crossing ? [crossing, like] : [crossing];
  const links = [
    linkButton(t("nav.passages"), href(["passages"], { crossing })),
    linkButton(t("nav.report"), href(["report"], { crossing })),
    linkButton(t("crossing"), href(["crossing", crossing])),
  ];
  const period = { crossing, from: toIso(link.now() - days * DAY_MS) };
  /** @type {[HTMLElement | null, {faults: Api<"FaultRecord">[]}]} */
  const [register, { faults }] = await Promise.all([
    faultsCard(period, signal),
    get("faults", period, signal),
  ]);
  const charts = new Charts(shown, marksOf(faults), query, signal);
  const body = h("div", { class: "story" });
  const title = heading(`${t("nav.trends")} · ${crossingTitle(crossing)}`, links);
  fill(root, title, chooser(crossing, shown[1], days), charts.bar, body, register);

  async function load() {
    /** @type {Api<"CrossingTrends">[]} */
    const answers = await Promise.all(
      shown.map((id) => get(`trends/${encodeURIComponent(id)}`, { days }, signal)),
    );
    return { answers, tested_until: answers[0].tested_until };
  }
  await keepFresh(body, load, ({ answers }) => charts.build(answers), signal);
}

/** All the charts of a page, which share one interval. */
class Charts {
  /** @type {(() => void)[]} One for each chart. */
  #drawers = [];
  /** @type {Api<"TrainValues">[][] | null} By crossing, while the interval is short enough to show them. */
  #trains = null;
  /** @type {string[][]} By crossing. */
  #violationDays = [];
  #requests = 0;
  #drawings = 0;
  #isPrinting = false;
  #key = h("p", { class: "key" });
  #resizing = new ResizeObserver(() => this.#draw());
  #zoom;
  #shown;
  #marks;
  #signal;

  /**
   * @param {string[]} shown The crossing, and perhaps the one beside it.
   * @param {Mark[]} marks
   * @param {URLSearchParams} query
   * @param {AbortSignal} signal
   */
  constructor(shown, marks, query, signal) {
    this.#shown = shown;
    this.#marks = marks;
    this.#signal = signal;
    const [from, to] = [filters.timeIn(query, "from"), filters.timeIn(query, "to")];
    this.#zoom = new Zoom(from !== null && to !== null && from < to ? { from, to } : null, () => {
      const zoomed = filters.asQuery(this.#zoom.chosen ?? { from: null, to: null });
      replaceQuery({ ...Object.fromEntries(query), ...zoomed });
      this.#load();
    });
    this.bar = h("div", { class: "trend-bar", hidden: true }, this.#zoom.tools, this.#key);
    signal.addEventListener("abort", () => this.#resizing.disconnect());
    const turnToPaperOrBack = (/** @type {Event} */ { type }) => {
      this.#isPrinting = type === "beforeprint";
      this.#draw();
    };
    for (const type of ["beforeprint", "afterprint"]) addEventListener(type, turnToPaperOrBack, { signal });
  }

  /** @param {Api<"CrossingTrends">[]} answers */
  build(answers) {
    const [own, others = []] = answers.map(({ series }) => series);
    this.#violationDays = answers.map((answer) => answer.violation_days);
    this.bar.hidden = !own.length;
    this.#drawers = [];
    if (!own.length) return h("p", { class: "empty" }, t("noFigures"));
    this.#zoom.whole = extentOf(own, link.now());
    /** @param {Series[]} some */
    const cards = (some) =>
      h(
        "div",
        { class: "charts" },
        some.map((series) => this.#card(series, counterpartOf(series, own, others))),
      );
    const relays = own.filter((series) => series.metric === "relay" && !concernOf(series));
    const rest = own.filter((series) => !relays.includes(series));
    const element = cards(rest.sort((a, b) => concernOf(b) - concernOf(a)));
    // A recorder has dozens of relays, so the steady ones are drawn only when asked for.
    const steady = h("details", { class: "relays" }, h("summary", {}, t("relays", { count: relays.length })));
    steady.addEventListener("toggle", () => steady.append(cards(relays)), { once: true });
    steady.addEventListener("toggle", () => this.#draw());
    this.#resizing.disconnect();
    this.#resizing.observe(element);
    this.#load();
    return [element, relays.length > 0 && steady, h("p", { class: "muted help screen-only" }, t("key"))];
  }

  /** @param {Series} series @param {Series | undefined} other */
  #card(series, other) {
    const [crossing, like] = this.#shown;
    const [frame, key] = [h("div", { class: "frame" }), h("span", { class: "muted" })];
    const [violationDays, otherDays] = this.#violationDays;
    this.#zoom.follow(frame);
    this.#drawers.push(() => {
      // What no passage holds, such as the battery's voltage, stays by the day.
      const byTrain = this.#trains?.[0].some(({ values }) =>
        values.some(({ metric }) => metric === series.metric),
      );
      const [trains = null, otherTrains = null] = (byTrain && this.#trains) || [];
      const [width, height] = this.#isPrinting ? SIZE_ON_PAPER : [frame.clientWidth, frame.clientHeight];
      const chart = new Chart(this.#zoom.interval, width, height);
      const beside = other
        ? { crossing: like, series: other, trains: otherTrains, violationDays: otherDays }
        : null;
      if (width) fill(frame, chart.draw({ crossing, series, trains, violationDays }, beside, this.#marks));
      key.textContent = t(trains ? "key.trains" : `key.${series.tested}`);
    });
    const details = h("details", {}, h("summary", {}, t("figures")));
    details.addEventListener("toggle", () => details.append(figureTable(series, crossing)), { once: true });
    const { drift } = series;
    const element = card(
      `${say(series.title)} [${series.unit}]`,
      drift && h("p", { class: "notice" }, h("strong", {}, say(drift.message)), " ", say(drift.advice)),
      frame,
      h("div", { class: "under help" }, details, key),
    );
    const past = daysPast(series);
    const look = past.some(({ date }) => violationDays.includes(date)) ? "badge p1" : "badge undetermined";
    if (past.length)
      element.firstElementChild?.append(
        " ",
        h("span", { class: look }, t("daysPast", { count: past.length })),
      );
    if (drift) element.firstElementChild?.append(" ", h("span", { class: "badge p2" }, t("drifting")));
    return element;
  }

  /** Fetches the single trains if the interval is short enough, and then draws. */
  async #load() {
    const request = ++this.#requests;
    const { interval } = this.#zoom;
    /** @type {(id: string) => Promise<Api<"CrossingTrains">>} */
    const trainsOf = (id) =>
      get(`trends/${encodeURIComponent(id)}/trains`, filters.asQuery(interval), this.#signal);
    const isShort = interval.to - interval.from <= SINGLE_TRAINS_UP_TO_MS;
    const answers = isShort ? await Promise.all(this.#shown.map(trainsOf)).catch(toastError) : null;
    if (request !== this.#requests) return;
    // The daily figures outlive the passages, so they stand in for those that are no longer kept.
    const usable = answers?.every(({ complete }) => complete) && answers[0].trains.length > 0;
    this.#trains = answers && usable ? answers.map(({ trains }) => trains) : null;
    this.#draw();
  }

  /** One chart at a time: a page that is busy for seconds would take its server for lost. */
  async #draw() {
    const drawing = ++this.#drawings;
    this.#zoom.drawTools();
    fill(
      this.#key,
      this.#shown.map((id, index) => h("span", { class: index ? "like" : "own" }, crossingTitle(id))),
      h("span", { class: "past" }, t("key.past")),
      h("span", { class: "muted" }, t("key.cut")),
      this.#marks.length > 0 && h("span", { class: "muted" }, t("key.marks")),
    );
    for (const draw of this.#drawers) {
      draw();
      if (!this.#isPrinting) await new Promise((resume) => setTimeout(resume));
      if (drawing !== this.#drawings) return;
    }
  }
}

/** @param {Series} series */
function daysPast(series) {
  return series.days.filter(({ low, high }) => isPast(low, series) || isPast(high, series));
}

/** The sort key: drifting series first, then those that have been past their limit. @param {Series} series */
function concernOf(series) {
  return series.drift ? 2 : Math.sign(daysPast(series).length);
}

/**
 * @param {Api<"FaultRecord">[]} faults
 * @returns {Mark[]}
 */
function marksOf(faults) {
  return faults.flatMap(({ time, closed, title }) => {
    const opened = { time: toMs(time), label: t("mark.fault", { title: say(title) }), isRepair: false };
    if (!closed) return [opened];
    return [opened, { time: toMs(closed), label: t("mark.repair", { title: say(title) }), isRepair: true }];
  });
}

/**
 * @param {string} crossing
 * @param {string | undefined} like
 * @param {number} days
 */
function chooser(crossing, like, days) {
  const own = crossings.get(crossing);
  const likes = own ? likesOf(own, site.crossings) : [];
  const rest = site.crossings.filter((other) => other !== own && !likes.includes(other));
  /** @type {(label: string, members: {id: string}[]) => HTMLElement | false} */
  const group = (label, members) =>
    members.length > 0 &&
    h(
      "optgroup",
      { label },
      members.map(({ id }) => h("option", { value: id, selected: id === like }, crossingTitle(id))),
    );
  const periods = PERIODS.map((count) => [count, t("days", { count })]);
  const none = h("option", { value: "" }, "–");
  return filters.filterForm(
    (values) => href(["trends", values.crossing], { days: values.days, like: values.like }),
    crossingField(crossing),
    field(
      t("like"),
      h("select", { name: "like" }, none, group(t("like.same"), likes), group(t("like.rest"), rest)),
    ),
    field(t("period"), select({ name: "days" }, periods, days)),
    filters.showButton(),
    !like &&
      likes.length > 0 &&
      linkButton(t("like.nearest", likes[0]), href(["trends", crossing], { days, like: likes[0].id })),
  );
}

/**
 * @param {Series} series
 * @param {string} crossing
 */
function figureTable(series, crossing) {
  const figure = (/** @type {number} */ value) =>
    isPast(value, series)
      ? h("b", { class: "short" }, `✕ ${formatNumber(value, series.decimals)}`)
      : formatNumber(value, series.decimals);
  /** @type {Column<Series["days"][number]>[]} */
  const columns = [
    {
      title: t("day"),
      class: "nowrap",
      cell: ({ date }) => h("a", { href: recordsOf(series, crossing, date) }, formatDay(date)),
    },
    { title: t("samples"), class: "number", cell: (day) => day.samples },
    { title: t("low"), class: "number", cell: (day) => figure(day.low) },
    { title: t("typical"), class: "number", cell: (day) => figure(day.typical) },
    { title: t("high"), class: "number", cell: (day) => figure(day.high) },
  ];
  return table(columns, series.days.toReversed());
}

/** @type {(series: Series, crossing: string, date: string) => string} The address of what a day was made from. */
const recordsOf = ({ metric }, crossing, date) => {
  const period = filters.asQuery(intervalOfDay(date));
  return metric === "battery"
    ? href(["events"], { point: `${crossing}.battery_v`, ...period })
    : href(["passages"], { crossing, ...period });
};
