/** The list of findings. */

import { href } from "../../lib/address.js";
import { h } from "../../lib/dom.js";
import { formatDateTime } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { priorityBadge, subjectLink, verdictBadge } from "../../lib/widgets.js";
import { t } from "../texts/records.js";
import { renderList, ruleFilters } from "./list.js";

/** @param {import("../../routes.js").View} view */
export async function render(view) {
  const { fields, titleOf } = await ruleFilters(view, ["violation", "undetermined"]);
  /** @type {import("../../lib/widgets.js").Column<import("../results.js").Finding>[]} */
  const columns = [
    {
      title: t("time"),
      class: "nowrap",
      cell: (f) => h("a", { href: href(["finding", f.id]) }, formatDateTime(f.time)),
    },
    { title: t("priority"), cell: (f) => priorityBadge(f.priority) },
    { title: t("subject"), class: "nowrap", cell: (f) => subjectLink(f.subject) },
    { title: t("rule"), cell: (f) => titleOf(f.rule) },
    { title: t("finding"), class: "wide", cell: (f) => say(f.message) },
    { title: t("verdict"), cell: (f) => verdictBadge(f.verdict) },
  ];
  await renderList(view, "findings", fields, columns);
}
