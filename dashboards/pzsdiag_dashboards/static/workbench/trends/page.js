/** The trends of one crossing. */

import { faultsCard } from "../../faults/card.js";
import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import * as filters from "../../lib/filters.js";
import { formatNumber, fromLocalInput, toIso, toLocalInput } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { crossingTitle } from "../../lib/site.js";
import { card, field, heading, select, table } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { crossingField, crossingIn } from "../chooser.js";
import { t } from "../texts/trends.js";
import { drawChart, formatDay } from "./chart.js";
import { keepFresh } from "./fresh.js";

/** @typedef {Api<"Series">} Series */

const DAY_MS = 86_400_000;
const PERIODS = [30, 90, 365, 730];

/** @param {import("../../routes.js").View} view */
export async function render({ root, params, query, signal }) {
  const crossing = params.crossing ?? crossingIn(query);
  if (!crossing) return fill(root, heading(t("nav.trends")), h("p", { class: "empty" }, t("noCrossing")));
  const days = PERIODS.find((count) => count === Number(query.get("days"))) ?? 90;
  const periods = PERIODS.map((count) => /** @type {[number, string]} */ ([count, t("days", { count })]));
  const form = filters.filterForm(
    (values) => href(["trends", values.crossing], { days: values.days }),
    crossingField(crossing),
    field(t("period"), select({ name: "days" }, periods, days)),
    filters.showButton(),
  );
  const links = [
    h("a", { class: "button", href: href(["passages"], { crossing }) }, t("nav.passages")),
    h("a", { class: "button", href: href(["report"], { crossing }) }, t("nav.report")),
    h("a", { class: "button", href: href(["crossing", crossing]) }, t("crossing")),
  ];
  const body = h("div", { class: "story" });
  const period = { crossing, from: toIso(link.now() - days * DAY_MS) };
  /** @type {[HTMLElement | null, {faults: Api<"FaultRecord">[]}]} */
  const [register, { faults }] = await Promise.all([
    faultsCard(period, signal),
    get("faults", period, signal),
  ]);
  fill(root, heading(`${t("nav.trends")} · ${crossingTitle(crossing)}`, links), form, body, register);
  /** @type {() => Promise<Api<"CrossingTrends">>} */
  const load = () => get(`trends/${encodeURIComponent(crossing)}`, { days }, signal);
  const marks = faults.flatMap(({ time, closed, title }) => [
    { date: dateOf(time), label: t("mark.fault", { title: say(title) }), isRepair: false },
    ...(closed
      ? [{ date: dateOf(closed), label: t("mark.repair", { title: say(title) }), isRepair: true }]
      : []),
  ]);
  await keepFresh(body, load, ({ series }) => charts(series, crossing, marks), signal);
}

/** @param {string} time */
function dateOf(time) {
  return toLocalInput(time).slice(0, 10);
}

/**
 * @param {Series[]} all
 * @param {string} crossing
 * @param {import("./chart.js").Mark[]} marks
 */
function charts(all, crossing, marks) {
  if (!all.length) return [h("p", { class: "empty" }, t("noFigures"))];
  const drifts = all.flatMap(({ drift }) => drift ?? []);
  const relays = all.filter(({ metric, drift }) => metric === "relay" && !drift);
  const driftingFirst = all
    .filter((series) => !relays.includes(series))
    .toSorted((a, b) => Number(!a.drift) - Number(!b.drift));
  /** @param {Series[]} some */
  const cards = (some) =>
    h(
      "div",
      { class: "charts" },
      some.map((series) => chartCard(series, crossing, marks)),
    );
  // A recorder has dozens of relays, so the steady ones are drawn only when asked for.
  const steady = h("details", { class: "relays" }, h("summary", {}, t("relays", { count: relays.length })));
  steady.addEventListener("toggle", () => steady.append(cards(relays)), { once: true });
  return [
    ...drifts.map(({ message, advice }) =>
      h("p", { class: "notice" }, h("strong", {}, say(message)), " ", say(advice)),
    ),
    h("p", { class: "muted help" }, t("key"), marks.length > 0 && ` ${t("key.marks")}`),
    cards(driftingFirst),
    ...(relays.length > 0 ? [steady] : []),
  ];
}

/**
 * @param {Series} series
 * @param {string} crossing
 * @param {import("./chart.js").Mark[]} marks
 */
function chartCard(series, crossing, marks) {
  const details = h("details", {}, h("summary", {}, t("figures")));
  details.addEventListener("toggle", () => details.append(figureTable(series, crossing)), { once: true });
  const element = card(
    `${say(series.title)} [${series.unit}]`,
    drawChart(series, marks, (date) => (location.hash = recordsOf(series, crossing, date))),
    h("p", { class: "muted help" }, t(`key.${series.tested}`)),
    details,
  );
  if (series.drift) element.firstElementChild?.append(" ", h("span", { class: "badge p2" }, t("drifting")));
  return element;
}

/**
 * @param {Series} series
 * @param {string} crossing
 */
function figureTable(series, crossing) {
  /** @type {import("../../lib/widgets.js").Column<Series["days"][number]>[]} */
  const columns = [
    {
      title: t("day"),
      class: "nowrap",
      cell: ({ date }) => h("a", { href: recordsOf(series, crossing, date) }, formatDay(date)),
    },
    { title: t("samples"), class: "number", cell: (day) => day.samples },
    { title: t("low"), class: "number", cell: (day) => formatNumber(day.low, series.decimals) },
    { title: t("typical"), class: "number", cell: (day) => formatNumber(day.typical, series.decimals) },
    { title: t("high"), class: "number", cell: (day) => formatNumber(day.high, series.decimals) },
  ];
  return table(columns, series.days.toReversed());
}

/** @type {(series: Series, crossing: string, date: string) => string} The address of what a day was made from. */
const recordsOf = ({ metric }, crossing, date) => {
  const period = filters.asQuery({
    from: fromLocalInput(`${date}T00:00`),
    to: fromLocalInput(`${date}T24:00`),
  });
  return metric === "battery"
    ? href(["events"], { point: `${crossing}.battery_v`, ...period })
    : href(["passages"], { crossing, ...period });
};
