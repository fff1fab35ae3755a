/** The trends of one crossing. */

import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { formatNumber, fromLocalInput } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { crossingTitle } from "../../lib/site.js";
import { card, field, heading, select, table } from "../../lib/widgets.js";
import * as filters from "../filters.js";
import { t } from "../texts/trends.js";
import { drawChart, formatDay } from "./chart.js";
import { showOnceSearched } from "./searched.js";

/** @typedef {import("./chart.js").Series} Series */

const PERIODS = [30, 90, 365, 730];

/** @param {import("../../routes.js").View} view */
export async function render({ root, params, query, signal }) {
  const crossing = params.crossing ?? filters.crossingIn(query);
  if (!crossing) return fill(root, heading(t("nav.trends")), h("p", { class: "empty" }, t("noCrossing")));
  const days = PERIODS.find((count) => count === Number(query.get("days"))) ?? 90;
  const periods = PERIODS.map((count) => /** @type {[number, string]} */ ([count, t("days", { count })]));
  const form = filters.filterForm(
    (values) => href(["trends", values.crossing], { days: values.days }),
    filters.crossingField(crossing),
    field(t("period"), select({ name: "days" }, periods, days)),
    filters.showButton(),
  );
  const links = [
    h("a", { class: "button", href: href(["passages"], { crossing }) }, t("nav.passages")),
    h("a", { class: "button", href: href(["report"], { crossing }) }, t("nav.report")),
    h("a", { class: "button", href: href(["crossing", crossing]) }, t("crossing")),
  ];
  const body = h("div", { class: "story" });
  fill(root, heading(`${t("nav.trends")} · ${crossingTitle(crossing)}`, links), form, body);
  const load = () => get(`trends/${encodeURIComponent(crossing)}`, { days }, signal);
  await showOnceSearched(body, load, ({ series }) => charts(series, crossing), signal);
}

/**
 * @param {Series[]} all
 * @param {string} crossing
 */
function charts(all, crossing) {
  if (!all.length) return [h("p", { class: "empty" }, t("noFigures"))];
  const drifts = all.flatMap(({ drift }) => drift ?? []);
  const driftingFirst = all.toSorted((a, b) => Number(!a.drift) - Number(!b.drift));
  return [
    ...drifts.map(({ message, advice }) =>
      h("p", { class: "notice" }, h("strong", {}, say(message)), " ", say(advice)),
    ),
    h(
      "div",
      { class: "charts" },
      driftingFirst.map((series) => chartCard(series, crossing)),
    ),
  ];
}

/**
 * @param {Series} series
 * @param {string} crossing
 */
function chartCard(series, crossing) {
  const details = h("details", {}, h("summary", {}, t("figures")));
  details.addEventListener("toggle", () => details.append(figureTable(series, crossing)), { once: true });
  const element = card(
    `${say(series.title)} [${series.unit}]`,
    drawChart(series),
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
function figureTable({ days, metric }, crossing) {
  /** @param {string} date */
  const recordsOf = (date) => {
    const period = filters.asQuery({
      from: fromLocalInput(`${date}T00:00`),
      to: fromLocalInput(`${date}T24:00`),
    });
    return metric === "battery"
      ? href(["events"], { point: `${crossing}.battery_v`, ...period })
      : href(["passages"], { crossing, ...period });
  };
  /** @type {import("../../lib/widgets.js").Column<import("./chart.js").Day>[]} */
  const columns = [
    {
      title: t("day"),
      class: "nowrap",
      cell: ({ date }) => h("a", { href: recordsOf(date) }, formatDay(date)),
    },
    { title: t("samples"), class: "number", cell: (day) => day.samples },
    { title: t("low"), class: "number", cell: (day) => formatNumber(day.low, 2) },
    { title: t("typical"), class: "number", cell: (day) => formatNumber(day.typical, 2) },
    { title: t("high"), class: "number", cell: (day) => formatNumber(day.high, 2) },
  ];
  return table(columns, days.toReversed());
}
