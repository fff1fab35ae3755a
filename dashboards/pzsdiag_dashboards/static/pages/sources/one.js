/** One source of data: its state, its outages, and each point's raw and decoded value. */

import { href } from "../../lib/address.js";
import { fill, h } from "../../lib/dom.js";
import { formatDateTime, formatNumber, UNKNOWN } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { card, heading, linkButton, subjectLink, table } from "../../lib/widgets.js";
import { t } from "../../texts/sources.js";
import {
  keepCurrent,
  latePollsOf,
  lengthOf,
  milliseconds,
  replyTimeOf,
  stateOf,
  troublesOf,
} from "./parts.js";

/** @param {View} view */
export async function render({ root, params: { id }, signal }) {
  const body = h("div", { class: "stack sources" });
  const all = linkButton(t("sources.all"), href(["sources"]));
  fill(root, heading(t("source.title", { id }), all), body);
  await keepCurrent(body, { path: `sources/${encodeURIComponent(id)}` }, draw, signal);
}

/** @param {Api<"SourceDetail">} detail */
function draw({ source, points }) {
  const notices = troublesOf(source).map((text) =>
    h("p", { class: source.up ? "notice" : "notice no-data" }, text),
  );
  const outages = table(outageColumns(), source.outages, t("source.noOutages"));
  return [
    h("div", { class: "stack" }, notices),
    h(
      "div",
      { class: "side-by-side" },
      card(t("source.connection"), facts(source)),
      card(t("source.outages"), outages),
    ),
    card(t("source.points"), table(pointColumns(), points)),
  ];
}

/** @param {Api<"Source">} source */
function facts(source) {
  const { poll_ms: period, crossings } = source;
  /** @type {[string, Child][]} */
  const rows = [
    ["state", stateOf(source)],
    ["source.address", h("span", { class: "url" }, source.url)],
    [
      "source.crossings",
      crossings.length ? h("div", { class: "links" }, crossings.map(subjectLink)) : UNKNOWN,
    ],
    ["source.period", period ? t("source.polled", { period: milliseconds(period) }) : t("source.subscribed")],
    ["source.reply", replyTimeOf(source)],
    ["source.late", latePollsOf(source)],
  ];
  return h(
    "dl",
    {},
    rows.flatMap(([key, value]) => [h("dt", {}, t(key)), h("dd", {}, value)]),
  );
}

/** @returns {Column<Api<"RecentOutage">>[]} */
function outageColumns() {
  return [
    { title: t("source.began"), class: "nowrap", cell: ({ start }) => formatDateTime(start) },
    { title: t("source.lasted"), class: "number", cell: lengthOf },
    { title: t("source.cause"), class: "wide", cell: ({ reason }) => say(reason) },
  ];
}

/** @returns {Column<Api<"SourcePoint">>[]} */
function pointColumns() {
  const noData = () => h("span", { class: "badge no-data" }, t("noData"));
  return [
    {
      title: t("source.point"),
      cell: ({ point, label }) => [point, label && h("div", { class: "muted" }, label)],
    },
    {
      title: t("source.value"),
      class: "number",
      cell: ({ value }) => (value === null ? noData() : h("b", {}, formatNumber(value))),
    },
    { title: t("source.raw"), class: "nowrap", cell: ({ raw }) => (raw ? h("code", {}, raw) : UNKNOWN) },
    { title: t("source.decoding"), cell: ({ decoding }) => say(decoding) || null },
    {
      title: t("source.readFrom"),
      class: "wide",
      cell: ({ address, reason, warning }) => [
        say(address),
        [reason, warning].map(
          // A refusal begins with the address, which stands just above it.
          (text) => text && h("div", { class: "trouble" }, say(text).replace(`${say(address)}: `, "")),
        ),
      ],
    },
  ];
}
