/** The list of raw events. */

import { around, href } from "../../lib/address.js";
import { h } from "../../lib/dom.js";
import { formatDateTime, formatQuantity, toIso } from "../../lib/format.js";
import { crossings } from "../../lib/site.js";
import { field } from "../../lib/widgets.js";
import { meaningOf, splitPoint, valueOf } from "../results.js";
import { t } from "../texts/records.js";
import { renderList } from "./list.js";

/** @typedef {import("../results.js").RecordedEvent} RecordedEvent */

/** @param {import("../../routes.js").View} view */
export async function render(view) {
  const { query } = view;
  /** @param {RecordedEvent} event */
  const when = ({ time, point }) => {
    const crossing = query.get("crossing") || splitPoint(point).owner;
    const address = href(["diagram"], { crossing, ...around(time), a: toIso(time) });
    return crossings.has(crossing)
      ? h("a", { href: address }, formatDateTime(time, 3))
      : formatDateTime(time, 3);
  };
  /** @param {RecordedEvent} event */
  const only = ({ point }) => href(["events"], { ...Object.fromEntries(query), cursor: null, point });
  /** @type {import("../../lib/widgets.js").Column<RecordedEvent>[]} */
  const columns = [
    { title: t("time"), class: "nowrap", cell: when },
    { title: t("point"), cell: (event) => h("a", { href: only(event) }, event.point) },
    { title: t("meaning"), cell: meaningOf },
    { title: t("value"), class: "number", cell: valueOf },
    {
      title: t("uncertainty"),
      class: "number",
      cell: (event) => formatQuantity(event.uncertainty_s, "s", 3),
    },
    { title: t("note"), class: "muted", cell: (event) => event.baseline && t("baseline") },
  ];
  const point = h("input", { name: "point", value: query.get("point"), placeholder: "P3376.warning" });
  await renderList(view, "events", [field(t("point"), point)], columns);
}
