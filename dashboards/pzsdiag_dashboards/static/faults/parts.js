/** How a fault of the register shows on any page. */

import { href } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { formatDateTime, formatDuration, toMs } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { crossings, kmOf } from "../lib/site.js";
import { linkButton, priorityBadge, subjectLink, table } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/faults.js";

/** The badge by which a fault marks its crossing, with its measure. @param {Fault} fault */
export function faultBadge(fault) {
  const measure = fault.measure && ` · ${say(fault.measure.title)}`;
  return h(
    "a",
    { class: "badge fault", href: href(["fault", fault.id]) },
    `⚑ ${t("fault.number", fault)}`,
    measure,
    fault.awaits_lifting && ` · ${t("fault.closed")}`,
  );
}

/** @param {Fault} fault */
export function stateBadge({ open, awaits_lifting: awaitsLifting }) {
  if (awaitsLifting) return h("span", { class: "badge to-lift" }, `⚑ ${t("fault.toLift")}`);
  return open
    ? h("span", { class: "badge fault" }, `⚑ ${t("fault.open")}`)
    : h("span", { class: "badge ended" }, `✓ ${t("fault.closed")}`);
}

/** Opens in a new tab, so that this one goes on watching. @param {string | null} address */
export function navigationLink(address) {
  return address && linkButton(t("navigate"), address, { target: "_blank", rel: "noreferrer" });
}

/** How long the fault has been open, or was. @param {Fault} fault */
export function ageOf({ time, closed }) {
  const seconds = (toMs(closed ?? link.now()) - toMs(time)) / 1000;
  // Seconds that tick would draw the eye from what matters.
  return seconds < 60 && !closed
    ? "<\u00a01\u00a0min"
    : formatDuration(seconds < 60 ? seconds : seconds - (seconds % 60));
}

/** @param {Fault} fault */
export function whomTold({ told }) {
  return [...new Set(told.map(({ whom }) => whom))].join(", ");
}

/**
 * The measure with the dispatcher's note, or why there is none; "" if nobody has said.
 * @param {Fault} fault
 */
export function measureText({ measure, lifted, measure_needless: needless }) {
  if (measure) return [say(measure.title), measure.note].filter(Boolean).join(": ");
  if (needless) return [t("measure.needless"), needless.note].filter(Boolean).join(": ");
  return lifted ? t("measure.lifted") : "";
}

/**
 * @param {Fault[]} faults
 * @param {{empty?: string, ofOneCrossing?: boolean}} [options]
 */
export function faultTable(faults, { empty, ofOneCrossing = false } = {}) {
  /** @type {(Column<Fault> | false)[]} */
  const columns = [
    { title: t("fault"), class: "what", cell: titleOf },
    !ofOneCrossing && { title: t("crossing"), class: "where", cell: placeOf },
    { title: t("fault.opened"), class: "nowrap", cell: ({ time }) => formatDateTime(time) },
    { title: t("state"), class: "nowrap", cell: (fault) => [stateBadge(fault), ` ${ageOf(fault)}`] },
    { title: t("fault.handling"), class: "wide", cell: handlingOf },
  ];
  const element = table(
    columns.flatMap((column) => column || []),
    faults,
    empty,
  );
  element.classList.add("faults");
  return element;
}

/** @param {Fault} fault */
function titleOf(fault) {
  const title = h("a", { href: href(["fault", fault.id]) }, `${t("fault.short", fault)} ${say(fault.title)}`);
  return [
    priorityBadge(fault.priority),
    " ",
    title,
    fault.description && h("p", { class: "muted" }, fault.description),
  ];
}

/** @param {Fault} fault */
function placeOf({ crossing }) {
  const known = crossings.get(crossing);
  const where = known && [" ", h("small", { class: "nowrap" }, kmOf(known)), h("p", {}, known.line)];
  return [subjectLink(crossing), where];
}

/** How an open fault is being handled, or how a closed one ended. @param {Fault} fault */
export function handlingOf(fault) {
  const missing = (/** @type {string} */ key) => h("span", { class: "missing" }, t(key));
  const measure = ["fault.measure", measureText(fault) || missing("measure.absent")];
  const rows = fault.open
    ? [["fault.told", whomTold(fault) || missing("fault.told.nobody")], measure]
    : [
        ["fault.cause", fault.cause],
        ["fault.repair", fault.repair],
        ...(fault.awaits_lifting ? [measure] : []),
      ];
  return rows.map(([key, value]) => h("p", {}, h("span", { class: "muted" }, `${t(String(key))}: `), value));
}
