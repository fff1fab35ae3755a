/** Crossings as rows of a table or a list. */

import { hasEnded } from "../alarms/folding.js";
import { causeOf, endedBadge } from "../alarms/list.js";
import { faultBadge } from "../faults/parts.js";
import { stateBadges } from "../jop/draw-crossing.js";
import { h } from "../lib/dom.js";
import { formatKm } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { whereIs } from "../lib/site.js";
import { priorityBadge, subjectLink, table, lineLink } from "../lib/widgets.js";
import { t } from "../texts/crossings.js";
import { lookOf } from "./ranking.js";

/** @typedef {import("./ranking.js").Status} Status */

/**
 * @param {Status[]} statuses
 * @param {Picture} picture
 */
export function crossingTable(statuses, picture) {
  /** @type {Column<Status>[]} */
  const columns = [
    { title: t("crossing"), class: "which", cell: ({ crossing }) => subjectLink(crossing.id) },
    { title: t("state"), class: "state", cell: ({ crossing }) => stateBadges(picture, crossing) },
    { title: t("attention"), class: "wide", cell: troubles },
    { title: t("line"), cell: ({ crossing }) => lineLink(crossing.line) },
    {
      title: "km",
      class: "number km",
      cell: ({ crossing }) => (crossing.km === null ? "" : formatKm(crossing.km)),
    },
    { title: t("type"), class: "nowrap type", cell: ({ crossing }) => crossing.type },
  ];
  const element = table(columns, statuses, t("noCrossings"));
  element.classList.add("crossings");
  element
    .querySelectorAll("tbody tr")
    .forEach((row, index) => row.setAttribute("data-key", statuses[index].crossing.id));
  return element;
}

/**
 * The same as short entries, which fit beside a drawing.
 * @param {Status[]} statuses
 * @param {Picture} picture
 */
export function attentionList(statuses, picture) {
  if (!statuses.length) return h("p", { class: "empty" }, t("noTrouble"));
  const entries = statuses.map((status) => {
    const { id } = status.crossing;
    return h(
      "li",
      { "data-key": id, "data-look": lookOf(status) },
      h("div", {}, h("b", {}, subjectLink(id)), stateBadges(picture, status.crossing)),
      h("div", { class: "muted" }, whereIs(id)),
      h("div", {}, troubles(status)),
    );
  });
  return h("ul", { class: "plain" }, entries);
}

/** @param {Status} status */
function troubles({ crossing, alarms, fault, maintenance }) {
  const [first] = alarms;
  const others = alarms.length > 1 && ` +${alarms.length - 1}`;
  return [
    first && h("a", { href: causeOf(first) }, priorityBadge(first.priority), ` ${say(first.title)}`, others),
    first && hasEnded(first) && endedBadge(first),
    fault && alarms.length === 0 && h("span", {}, say(fault.title)),
    fault && faultBadge(fault),
    crossing.unsafe > 0 && h("span", { class: "badge unsafe" }, `⚠ ${t("unsafeDesign")}`),
    maintenance && h("span", { class: "badge" }, t("filter.maintenance")),
  ];
}
