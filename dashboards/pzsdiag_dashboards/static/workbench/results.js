/** The cells and columns in which the maintainers' pages show passages, findings and events. */

import { href } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { formatDateTime, formatQuantity } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import * as words from "../lib/passages.js";
import { ruleTitle, site } from "../lib/site.js";
import { priorityBadge, subjectLink, verdictBadge } from "../lib/widgets.js";
import { roleFacts, roleName } from "../texts/points.js";
import { t } from "./texts/records.js";

/**
 * @typedef {Api<"Finding"> & {notes?: Api<"FindingNotes">}} Finding
 * @typedef {Api<"EventJson">} RecordedEvent
 */

/**
 * @param {string} text
 * @param {number | null} margin It is red on the wrong side of the limit, unless that is in doubt.
 * @param {string} verdict
 */
export function marginCell(text, margin, verdict) {
  return h("span", { class: (margin ?? 0) < 0 && verdict !== "undetermined" && "short" }, text);
}

/**
 * @param {string} [upload] The passages are this upload's, and so all of one crossing.
 * @returns {Column<Passage>[]}
 */
export function passageColumns(upload) {
  /** @param {Passage} passage */
  const outcome = (passage) => {
    const broken = passage.checks.filter(({ verdict }) => verdict === "violation");
    const titles = [...new Set(broken.map(({ rule }) => ruleTitle(rule)))].join(", ");
    const joint = titles && words.remarkText(passage) ? " · " : " ";
    return [words.outcomeOf(passage, { live: !upload }), joint, h("span", { class: "muted" }, titles)];
  };
  /** @param {Passage} passage */
  const when = ({ id, time }) => h("a", { href: href(["passage", id], { upload }) }, formatDateTime(time));
  const where = (/** @type {Passage} */ passage) => subjectLink(passage.crossing);
  return [
    { title: t("time"), class: "nowrap", cell: when },
    ...(upload ? [] : [{ title: t("crossing"), class: "nowrap", cell: where }]),
    { title: t("approach"), cell: words.approachText },
    { title: t("speed"), class: "number", cell: words.speedText },
    { title: t("warning"), class: "number", cell: words.warningText },
    { title: t("required"), class: "number", cell: words.requiredText },
    {
      title: t("margin"),
      class: "number",
      cell: (p) => marginCell(words.marginText(p), p.margin_s, p.verdict),
    },
    { title: t("verdict"), cell: outcome },
  ];
}

/**
 * @param {string} [upload]
 * @returns {Column<Finding>[]}
 */
export function findingColumns(upload) {
  /** @param {Finding} finding */
  const when = ({ id, time }) => h("a", { href: href(["finding", id], { upload }) }, formatDateTime(time));
  /** @param {Finding} finding */
  const sentence = ({ message, notes }) => [
    notes?.after_arrival && [h("span", { class: "badge" }, say(notes.after_arrival)), " "],
    say(message),
    notes?.default_limit && ` ${say(notes.default_limit)}`,
  ];
  return [
    { title: t("time"), class: "nowrap", cell: when },
    { title: t("priority"), cell: (f) => priorityBadge(f.priority) },
    { title: t("subject"), class: "nowrap", cell: (f) => subjectLink(f.subject) },
    { title: t("rule"), cell: (f) => (f.notes ? say(f.notes.title) : ruleTitle(f.rule)) },
    { title: t("finding"), class: "wide", cell: sentence },
    { title: t("verdict"), cell: (f) => verdictBadge(f.verdict) },
  ];
}

/** @param {string} point */
export function splitPoint(point) {
  const [owner, ...role] = point.split(".");
  return { owner, role: role.join(".") };
}

/**
 * A point's own facts if it has any, as a treadle does; otherwise those of its role.
 * @param {string} point
 */
export function pointFacts(point) {
  return Object.hasOwn(site.point_facts, point) ? site.point_facts[point] : roleFacts(splitPoint(point).role);
}

/** @param {string} point */
export function pointName(point) {
  return Object.hasOwn(site.point_facts, point)
    ? say(site.point_facts[point].name)
    : roleName(splitPoint(point).role);
}

/** @param {{point: string, value: number | null}} event A contact in words; a measurement with its name. */
export function stateText({ point, value }) {
  const { role } = splitPoint(point);
  const facts = pointFacts(point);
  if (value === null) return `${pointName(point)}: ${t("noData")}`;
  if (!facts?.off) return `${pointName(point)}: ${formatQuantity(value, facts?.unit ?? "")}`;
  return say(value ? facts.name : facts.off).replace("{id}", () => role.split(".")[1]);
}

/** @param {{point: string, value: number | null}} event */
export function stateCell(event) {
  return h("span", { class: event.value === null && "badge no-data" }, stateText(event));
}
