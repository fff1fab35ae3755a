/** Every fault that there has been. */

import { faultTable } from "../../faults/parts.js";
import { href } from "../../lib/address.js";
import { fill, h } from "../../lib/dom.js";
import { filterForm, filterIn, optionalChoice, placeAndPeriodFields, showButton } from "../../lib/filters.js";
import { exportButtons, pagedList } from "../../lib/lists.js";
import { t } from "../../texts/faults.js";
import { frame } from "./frame.js";

/** @param {View} view */
export async function render({ root, query, signal }) {
  const filter = filterIn(query, ["line", "crossing", "open"]);
  const states = [
    ["true", t("fault.open")],
    ["false", t("fault.closed")],
  ];
  const form = filterForm(
    (values) => href(["faults", "register"], values),
    optionalChoice(t("state"), "open", states, filter.open),
    placeAndPeriodFields(filter),
    showButton(),
  );
  const list = await pagedList("faults", filter, signal, (faults) => faultTable(faults));
  const history = h(
    "div",
    { class: "toolbar" },
    h("span", { class: "muted" }, t("export.history")),
    exportButtons("fault-history", form),
  );
  fill(root, frame("register", exportButtons("faults", form)), form, list, history);
}
