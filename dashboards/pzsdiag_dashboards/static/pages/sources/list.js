/** Every source of data, those in trouble first. */

import { href } from "../../lib/address.js";
import { fill, h } from "../../lib/dom.js";
import { filterForm, lineField, showButton } from "../../lib/filters.js";
import { formatRecent } from "../../lib/format.js";
import { field, heading, table } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { t } from "../../texts/sources.js";
import { keepCurrent, latePollsOf, lengthOf, replyTimeOf, stateBadge, stateOf, troublesOf } from "./parts.js";

const ROWS_AT_A_TIME = 100;
const MOST_CROSSINGS = 4;
const STATES = /** @type {const} */ (["down", "connecting", "troubled", "up"]);

/** @param {View} view */
export async function render({ root, query, signal }) {
  const filter = { line: query.get("line"), search: query.get("search") };
  const worst = Math.max(Math.floor(Number(query.get("rows"))) || 0, ROWS_AT_A_TIME);
  const form = filterForm(
    (values) => href(["sources"], values),
    lineField(filter.line),
    field(t("sources.search"), h("input", { type: "search", name: "search", value: filter.search })),
    showButton(),
  );
  const body = h("div", { class: "stack sources" });
  fill(root, heading(t("nav.sources")), form, body);

  /** @param {Api<"Sources">} answer */
  function draw({ sources, counts }) {
    const [shown, total] = [sources.length, STATES.reduce((sum, state) => sum + counts[state], 0)];
    const badges = STATES.filter((state) => counts[state]).map((state) => stateBadge(state, counts[state]));
    const more = h("a", { href: href(["sources"], { ...filter, rows: worst + ROWS_AT_A_TIME }) }, t("more"));
    return [
      h("p", { class: "toolbar" }, badges),
      table(columns(), sources, t("sources.none")),
      shown < total && h("p", {}, t("sources.shown", { shown, total }), " ", more),
    ];
  }
  await keepCurrent(body, { path: "sources", query: { ...filter, worst } }, draw, signal);
}

/** @returns {Column<Api<"Source">>[]} */
function columns() {
  return [
    {
      title: t("source.one"),
      cell: ({ id, url }) => [
        h("a", { href: href(["sources", id]) }, id),
        h("div", { class: "muted url" }, url),
      ],
    },
    { title: t("source.crossings"), cell: ({ crossings }) => crossingLinks(crossings) },
    { title: t("state"), class: "two-lines", cell: stateOf },
    {
      title: t("source.cause"),
      class: "wide",
      cell: (source) => troublesOf(source).map((text) => h("div", {}, text)),
    },
    { title: t("source.reply"), class: "number two-lines", cell: replyTimeOf },
    { title: t("source.late"), class: "number", cell: latePollsOf },
    {
      title: t("source.lastOutage"),
      class: "nowrap two-lines",
      cell: ({ outages: [last] }) =>
        last && [formatRecent(last.start, link.now()), " ", h("span", { class: "muted" }, lengthOf(last))],
    },
  ];
}

/** @param {string[]} crossings */
function crossingLinks(crossings) {
  const links = crossings.slice(0, MOST_CROSSINGS).map((id) => h("a", { href: href(["crossing", id]) }, id));
  const count = crossings.length - links.length;
  const rest = count > 0 && h("span", { class: "muted" }, t("source.moreCrossings", { count }));
  return crossings.length > 0 && h("div", { class: "links" }, links, rest);
}
