/** The crossings that need a visit, the most urgent first. */

import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import * as filters from "../../lib/filters.js";
import { formatDateTime } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { whereIs } from "../../lib/site.js";
import { heading, linkButton, subjectLink, table } from "../../lib/widgets.js";
import { t } from "../texts/trends.js";
import { keepFresh } from "./fresh.js";

/** @typedef {Api<"Visit">} Visit */

const BADGES = { now: "p1", soon: "p2", routine: "p3" };
const FIRST_ROWS = 200;
const ALL_ROWS = 10_000;

/** @param {View} view */
export async function render({ root, query, signal }) {
  const line = query.get("line");
  const choice = filters.lineField(line);
  const form =
    choice && filters.filterForm((values) => href(["health"], values), choice, filters.showButton());
  const body = h("div", { class: "story" });
  const trends = linkButton(t("nav.trends"), href(["trends"]));
  fill(root, heading(t("health.title"), trends), h("p", { class: "muted" }, t("health.about")), form, body);
  /** @param {Api<"VisitList">} health */
  const draw = ({ visits, total, tested_until: searched }) => [
    table(columns(), visits, t(searched ? "health.none" : "loading")),
    total > visits.length &&
      h(
        "p",
        {},
        t("health.count", { shown: visits.length, total }),
        " ",
        h("a", { href: href(["health"], { line, all: 1 }) }, t("more")),
      ),
  ];
  const limit = query.has("all") ? ALL_ROWS : FIRST_ROWS;
  await keepFresh(body, () => get("health", { line, limit }, signal), draw, signal);
}

/** @returns {Column<Visit>[]} */
function columns() {
  return [
    {
      title: t("urgency"),
      cell: ({ urgency }) => h("span", { class: `badge ${BADGES[urgency]}` }, t(`urgency.${urgency}`)),
    },
    { title: t("crossing"), class: "nowrap", cell: ({ crossing }) => subjectLink(crossing) },
    { title: t("line"), class: "muted", cell: ({ crossing }) => whereIs(crossing) },
    {
      title: t("reasons"),
      class: "wide",
      cell: (visit) =>
        h(
          "ul",
          { class: "reasons" },
          visit.reasons.map((each) => reason(each, visit.crossing)),
        ),
    },
    {
      title: t("history"),
      cell: ({ crossing }) => h("a", { href: href(["trends", crossing]) }, t("nav.trends")),
    },
  ];
}

/**
 * @param {Visit["reasons"][number]} reason
 * @param {string} crossing
 */
function reason({ kind, text, count, time, finding, fault }, crossing) {
  let evidence = ["alarms"];
  if (finding) evidence = ["finding", finding];
  else if (kind === "drift") evidence = ["trends", crossing];
  else if (fault) evidence = ["fault", fault];
  const when = time && t(kind === "fault" ? "since" : "repeats", { count, time: formatDateTime(time) });
  return h(
    "li",
    {},
    h("a", { href: href(evidence) }, say(text)),
    when && h("span", { class: "muted" }, ` ${when}`),
  );
}
