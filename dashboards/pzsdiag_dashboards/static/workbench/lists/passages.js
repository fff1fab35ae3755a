/** The list of passages. */

import { href } from "../../lib/address.js";
import { h } from "../../lib/dom.js";
import { formatDateTime, formatQuantity } from "../../lib/format.js";
import { subjectLink, verdictBadge } from "../../lib/widgets.js";
import { marginOf } from "../results.js";
import { t } from "../texts/records.js";
import { renderList, ruleFilters } from "./list.js";

/** @typedef {import("../results.js").Passage} Passage */

/** @param {import("../../routes.js").View} view */
export async function render(view) {
  const { fields, titleOf } = await ruleFilters(view, ["violation", "undetermined", "ok"]);
  /** @param {Passage} passage */
  const remark = ({ checks, end }) => {
    const broken = new Set(
      checks.filter(({ verdict }) => verdict === "violation").map(({ rule }) => titleOf(rule)),
    );
    return h("span", { class: "muted" }, " ", [...broken, ...(end ? [] : [t("underWay")])].join(", "));
  };
  /** @type {import("../../lib/widgets.js").Column<Passage>[]} */
  const columns = [
    {
      title: t("time"),
      class: "nowrap",
      cell: (p) => h("a", { href: href(["passage", p.id]) }, formatDateTime(p.time)),
    },
    { title: t("crossing"), class: "nowrap", cell: (p) => subjectLink(p.crossing) },
    { title: t("approach"), cell: (p) => p.approach ?? t("shunting") },
    { title: t("speed"), class: "number", cell: (p) => formatQuantity(p.speed_kmh, "km/h", 0) },
    { title: t("warning"), class: "number", cell: (p) => formatQuantity(p.warning_s, "s", 1) },
    { title: t("required"), class: "number", cell: (p) => formatQuantity(p.required_s, "s", 1) },
    { title: t("margin"), class: "number", cell: (p) => marginOf(p.margin_s, "s", 1) },
    { title: t("verdict"), cell: (p) => [verdictBadge(p.verdict), remark(p)] },
  ];
  await renderList(view, "passages", fields, columns);
}
