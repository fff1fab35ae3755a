/** Asks for the report of a period. */

import { replaceQuery } from "../lib/address.js";
import { apiUrl } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { downloadButton } from "../lib/download.js";
import * as filters from "../lib/filters.js";
import { language } from "../lib/i18n.js";
import { button, field, heading, select } from "../lib/widgets.js";
import { crossingField, crossingIn, intervalFields, intervalIn, recordTabs } from "./chooser.js";
import { t } from "./texts/records.js";

const DAY_MS = 86_400_000;

/** @param {View} view */
export function render({ root, query }) {
  const crossing = crossingIn(query);
  const interval = intervalIn(query, 7 * DAY_MS);
  const languages = [
    ["cs", "čeština"],
    ["en", "English"],
  ];
  const form = h(
    "form",
    { class: "toolbar filters", onsubmit: (/** @type {Event} */ event) => event.preventDefault() },
    crossingField(crossing),
    intervalFields(interval),
    field(t("report.language"), select({ name: "language" }, languages, query.get("language") ?? language)),
    button(t("report.open"), open, { class: "primary" }),
    downloadButton(t("report.save"), "report", asked),
  );
  function asked() {
    const values = filters.readForm(form);
    if (values) replaceQuery(values);
    return values;
  }
  function open() {
    const values = asked();
    if (values) window.open(apiUrl("report", values));
  }
  const tabs = recordTabs("report", Object.fromEntries(query));
  fill(
    root,
    heading(t("nav.report")),
    tabs,
    h("p", { class: "muted" }, t("report.about")),
    crossing ? form : t("noCrossing"),
  );
}
