/** Every alarm that there has been, with who acknowledged it and what they noted. */

import { storyRow } from "../../alarms/list.js";
import { href } from "../../lib/address.js";
import { fill, h } from "../../lib/dom.js";
import { fromLocalInput, toIso, toLocalInput } from "../../lib/format.js";
import { crossingTitle, site } from "../../lib/site.js";
import { field, select } from "../../lib/widgets.js";
import { t } from "../../texts/alarms.js";
import { frame, pagedList } from "./frame.js";

/** @param {import("../../routes.js").View} view */
export async function render({ root, query, signal }) {
  const filter = { crossing: query.get("crossing"), priority: query.get("priority"), to: query.get("to") };
  const list = await pagedList("alarms", filter, signal, (alarms) => {
    const rows = alarms.map((alarm) => storyRow([alarm], false));
    return rows.length ? h("ul", { class: "alarms plain" }, rows) : h("p", { class: "empty" }, t("nothing"));
  });
  fill(root, frame("history"), filterForm(filter), list);
}

/** @param {Record<string, string | null>} filter */
function filterForm(filter) {
  /** @type {(name: string, values: string[], label: (value: string) => string) => HTMLSelectElement} */
  const chooser = (name, values, label) =>
    select(
      {},
      ["", ...values].map((value) => [value, value ? label(value) : t("any")]),
      filter[name],
    );
  const crossing = chooser(
    "crossing",
    site.crossings.map(({ id }) => id),
    crossingTitle,
  );
  const priority = chooser("priority", ["1", "2", "3"], (value) => `P${value}`);
  const to = h("input", { type: "datetime-local", value: filter.to && toLocalInput(filter.to).slice(0, 16) });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const chosen = {
      crossing: crossing.value,
      priority: priority.value,
      to: to.value && toIso(fromLocalInput(to.value)),
    };
    location.hash = href(["alarms", "history"], chosen);
  };
  const fields = [field(t("crossing"), crossing), field(t("priority"), priority), field(t("before"), to)];
  return h("form", { class: "toolbar", onsubmit }, fields, h("button", {}, t("show")));
}
