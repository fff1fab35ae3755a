/** Crossings as rows of a table, ordered by how much attention each needs. */

import { causeOf, openAlarms } from "../alarms/folding.js";
import { crossingAspect } from "../jop/aspects.js";
import { crossingWords } from "../jop/draw-crossing.js";
import { h } from "../lib/dom.js";
import { formatKm } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { priorityBadge, subjectLink, table, lineLink } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/crossings.js";

/**
 * @typedef {import("../jop/aspects.js").Picture} Picture
 * @typedef {import("../lib/site.js").CrossingSummary} CrossingSummary
 * @typedef {{crossing: CrossingSummary, shape: string, cause?: string, maintenance: boolean,
 *   alarms: import("../alarms/folding.js").Alarm[]}} Status
 */

/** All that a list of thousands follows; every other trouble reaches it as an alarm. */
export const LIST_ROLES = ["warning", "failure", "emergency_open", "manual_close"];

/** @type {Record<string, (status: Status) => boolean>} */
export const FILTERS = {
  all: () => true,
  alarm: ({ alarms }) => alarms.length > 0,
  "no-data": ({ shape }) => shape === "no-data",
  unsafe: ({ crossing }) => crossing.unsafe > 0,
  maintenance: ({ maintenance }) => maintenance,
};

/** @type {((status: Status) => boolean)[]} The gravest first. A passing train is no trouble, and moves no row. */
const TROUBLES = [
  ({ alarms }) => alarms.some(({ priority, acknowledged }) => priority === 1 && !acknowledged),
  ({ alarms, cause }) =>
    alarms.some(({ priority }) => priority === 1) || cause === "failure" || cause === "emergency_open",
  FILTERS["no-data"],
  ({ alarms }) => alarms.some(({ priority }) => priority === 2),
  FILTERS.unsafe,
  FILTERS.alarm,
  ({ maintenance, cause }) => maintenance || cause === "manual_close",
  FILTERS.all,
];

/**
 * @param {CrossingSummary[]} crossings
 * @param {Picture} picture
 */
export function rank(crossings, picture) {
  const { ofCrossing } = openAlarms();
  const inMaintenance = new Set(link.maintenance.map(({ crossing }) => crossing));
  /** @type {Status[][]} */
  const ranks = TROUBLES.map(() => []);
  for (const crossing of crossings) {
    const alarms = ofCrossing.get(crossing.id) ?? [];
    const status = {
      crossing,
      alarms,
      maintenance: inMaintenance.has(crossing.id),
      ...crossingAspect(picture, crossing),
    };
    ranks[TROUBLES.findIndex((holds) => holds(status))].push(status);
  }
  return ranks.flat();
}

/**
 * @param {Status[]} statuses
 * @param {Picture} picture
 */
export function crossingTable(statuses, picture) {
  /** @type {import("../lib/widgets.js").Column<Status>[]} */
  const columns = [
    { title: t("crossing"), class: "which", cell: ({ crossing }) => subjectLink(crossing.id) },
    { title: t("state"), class: "state", cell: (status) => stateBadge(status, picture) },
    { title: t("attention"), class: "wide", cell: troubles },
    { title: t("line"), cell: ({ crossing }) => lineLink(crossing.line) },
    { title: "km", class: "number km", cell: ({ crossing }) => formatKm(crossing.km) },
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
 * @param {Status} status
 * @param {Picture} picture
 */
function stateBadge({ crossing, shape, cause }, picture) {
  return h("span", { class: `badge ${shape}`, "data-cause": cause }, crossingWords(picture, crossing));
}

/** @param {Status} status */
function troubles({ crossing, alarms, maintenance }) {
  const [first] = alarms;
  const others = alarms.length > 1 && ` +${alarms.length - 1}`;
  return [
    first && h("a", { href: causeOf(first) }, priorityBadge(first.priority), ` ${say(first.title)}`, others),
    crossing.unsafe > 0 && h("span", { class: "badge unsafe" }, `⚠ ${t("unsafeDesign")}`),
    maintenance && h("span", { class: "badge" }, t("filter.maintenance")),
  ];
}
