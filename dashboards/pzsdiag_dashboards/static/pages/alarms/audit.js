/** The audit log: what each operator did, and when. */

import { fill } from "../../lib/dom.js";
import { formatDateTime } from "../../lib/format.js";
import { ruleTitle } from "../../lib/site.js";
import { table } from "../../lib/widgets.js";
import { t } from "../../texts/alarms.js";
import { frame, pagedList } from "./frame.js";

/** @typedef {{time: string, by: string, action: string, target: string, note: string, detail: string}} Entry */

/** @param {import("../../routes.js").View} view */
export async function render({ root, signal }) {
  /** @type {import("../../lib/widgets.js").Column<Entry>[]} */
  const columns = [
    { title: t("time"), class: "nowrap", cell: ({ time }) => formatDateTime(time) },
    { title: t("user"), cell: ({ by }) => by },
    { title: t("action"), class: "nowrap", cell: ({ action }) => t(`action.${action}`) },
    { title: t("subject"), class: "wide", cell: subjectOf },
    { title: t("note"), class: "wide", cell: ({ note }) => note },
  ];
  fill(root, frame("audit"), await pagedList("audit", {}, signal, (entries) => table(columns, entries)));
}

/** @param {Entry} entry An alarm's id tells a reader nothing; the detail holds its rule and subject. */
function subjectOf({ action, target, detail }) {
  const text = /^(acknowledge|shelve|unshelve|shelf-expired)$/.test(action) ? detail : `${target} ${detail}`;
  return text
    .replace(/ ?until (\S+)$/, (_, time) => `, ${t("until").toLowerCase()} ${formatDateTime(time)}`)
    .replace(
      /^([\w-]+)\/(.*?)\/?(?=,|$)/,
      (_, rule, subject) => `${subject.replace("/", " ")}: ${ruleTitle(rule)}`,
    );
}
