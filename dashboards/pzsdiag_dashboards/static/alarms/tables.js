/** Tables of what operators have done: shelving, maintenance windows and the audit log. */

import { formatDateTime, formatRecent } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { may, personName } from "../lib/session.js";
import { ruleTitle } from "../lib/site.js";
import { button, subjectLink, table } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/alarms.js";
import { closeMaintenance, unshelve } from "./commands.js";

/** @param {Api<"Shelf">[]} shelves */
export function shelfTable(shelves) {
  const end = (/** @type {string} */ alarm) => button(t("unshelve"), () => unshelve([alarm]));
  return table(
    [
      { title: t("subject"), cell: ({ subject }) => subjectLink(subject) },
      { title: t("rule"), cell: ({ rule }) => ruleTitle(rule) },
      ...terms(),
      { title: "", class: "number", cell: ({ alarm }) => may("dispatcher") && end(alarm) },
    ],
    shelves,
  );
}

/** @param {Api<"MaintenanceWindow">[]} windows */
export function maintenanceTable(windows) {
  const end = (/** @type {string} */ crossing) =>
    button(t("maintenance.close"), () => closeMaintenance(crossing));
  return table(
    [
      { title: t("crossing"), cell: ({ crossing }) => subjectLink(crossing) },
      ...terms(),
      { title: "", class: "number", cell: ({ crossing }) => may("maintainer") && end(crossing) },
    ],
    windows,
  );
}

/** @param {Api<"WordedAuditEntry">[]} entries */
export function auditTable(entries) {
  return table(
    [
      { title: t("time"), class: "nowrap", cell: ({ time }) => formatDateTime(time) },
      { title: t("user"), class: "nowrap", cell: ({ actor }) => say(actor) },
      { title: t("action"), class: "wide", cell: ({ text }) => say(text) },
      { title: t("note"), class: "wide", cell: ({ note }) => note },
    ],
    entries,
  );
}

/** @returns {Column<{until: string, by: string, note: string}>[]} */
function terms() {
  return [
    { title: t("until"), class: "nowrap", cell: ({ until }) => formatRecent(until, link.now()) },
    { title: t("user"), cell: ({ by }) => personName(by) },
    { title: t("note"), class: "wide", cell: ({ note }) => note },
  ];
}
