/** The list of raw events. */

import { around, href } from "../../lib/address.js";
import { h } from "../../lib/dom.js";
import { formatDateTime, formatQuantity, toIso } from "../../lib/format.js";
import { crossings } from "../../lib/site.js";
import { field } from "../../lib/widgets.js";
import { splitPoint, stateCell } from "../results.js";
import { t } from "../texts/records.js";
import { renderList } from "./list.js";

/** @typedef {import("../results.js").RecordedEvent} RecordedEvent */

/** @param {View} view */
export async function render(view) {
  const { query } = view;
  /** @param {RecordedEvent} event */
  const when = ({ time, point, uncertainty_s: uncertainty }) => {
    const crossing = query.get("crossing") || splitPoint(point).owner;
    const address = href(["diagram"], { crossing, ...around(time), a: toIso(time) });
    const text = formatDateTime(time, uncertainty >= 1 ? 0 : 3);
    return crossings.has(crossing) ? h("a", { href: address }, text) : text;
  };
  /** @param {RecordedEvent} event */
  const only = ({ point }) => href(["events"], { ...Object.fromEntries(query), cursor: null, point });
  /** @type {Column<RecordedEvent>[]} */
  const columns = [
    { title: t("time"), class: "nowrap", cell: when },
    { title: t("point"), cell: (event) => h("a", { href: only(event) }, event.point) },
    { title: t("state"), cell: stateCell },
    {
      title: t("uncertainty"),
      class: "number",
      cell: (event) => formatQuantity(event.uncertainty_s, "s"),
    },
    { title: t("note"), class: "muted", cell: (event) => event.baseline && t("baseline") },
  ];
  const point = h("input", { name: "point", value: query.get("point"), placeholder: "P3376.warning" });
  await renderList(view, "events", [field(t("point"), point)], columns);
}
