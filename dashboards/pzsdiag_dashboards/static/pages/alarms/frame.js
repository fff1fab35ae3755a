/** What the pages about alarms share: their tabs and their filters. */

import { href } from "../../lib/address.js";
import { filterForm, optionalChoice, placeAndPeriodFields, showButton } from "../../lib/filters.js";
import { language } from "../../lib/i18n.js";
import { ruleTitle, site } from "../../lib/site.js";
import { heading, priorityMark, tabs } from "../../lib/widgets.js";
import { t } from "../../texts/alarms.js";

const TABS = {
  open: "#/alarms",
  aside: "#/alarms/aside",
  history: "#/alarms/history",
  audit: "#/alarms/audit",
};

export const ALARM_FILTERS = ["line", "crossing", "priority", "rule", "acknowledged"];

/**
 * @param {keyof TABS} current
 * @param {...Child} beside
 */
export function frame(current, ...beside) {
  const links = Object.entries(TABS).map(([key, address]) => [address, t(`tab.${key}`)]);
  return [heading(t("nav.alarms"), ...beside), tabs(t("nav.alarms"), links, TABS[current])];
}

/**
 * @param {string[]} path Of the page.
 * @param {import("../../lib/filters.js").Filter} filter
 */
export function alarmFilterForm(path, filter) {
  const priorities = [1, 2, 3].map((priority) => [String(priority), priorityMark(priority)]);
  const rules = Object.keys(site.rules).map((rule) => [rule, ruleTitle(rule)]);
  rules.sort(([, a], [, b]) => a.localeCompare(b, language));
  const states = [
    ["false", t("no")],
    ["true", t("yes")],
  ];
  return filterForm(
    (values) => href(path, values),
    optionalChoice(t("priority"), "priority", priorities, filter.priority),
    optionalChoice(t("rule"), "rule", rules, filter.rule),
    optionalChoice(t("isAcknowledged"), "acknowledged", states, filter.acknowledged),
    placeAndPeriodFields(filter),
    showButton(),
  );
}
