/** The audit log: what each operator did, and when. */

import { href } from "../../lib/address.js";
import { fill, h } from "../../lib/dom.js";
import { filterForm, filterIn, optionalChoice, placeAndPeriodFields, showButton } from "../../lib/filters.js";
import { exportButtons, pagedList } from "../../lib/lists.js";
import { field } from "../../lib/widgets.js";
import { auditTable } from "../../alarms/tables.js";
import { t, texts } from "../../texts/alarms.js";
import { frame } from "./frame.js";

/** @param {View} view */
export async function render({ root, query, signal }) {
  const filter = filterIn(query, ["line", "crossing", "action", "by"]);
  const actions = Object.keys(texts)
    .filter((key) => key.startsWith("action."))
    .map((key) => [key.slice("action.".length), t(key)]);
  const form = filterForm(
    (values) => href(["alarms", "audit"], values),
    optionalChoice(t("action"), "action", actions, filter.action),
    field(t("user"), h("input", { name: "by", value: filter.by, size: 10, autocomplete: "off" })),
    placeAndPeriodFields(filter),
    showButton(),
  );
  const list = await pagedList("audit", filter, signal, auditTable);
  fill(root, frame("audit", exportButtons("audit", form)), form, list);
}
