/** What the three lists share: filters in the address, paging from the newest back, and exports. */

import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { downloadButton } from "../../lib/download.js";
import * as filters from "../../lib/filters.js";
import { language, say } from "../../lib/i18n.js";
import { heading, linkButton, table } from "../../lib/widgets.js";
import { recordTabs } from "../chooser.js";
import { t } from "../texts/records.js";

const PAGE_ROWS = 50;

/** @type {Map<string, string | null>} Cursors lead only forward, so the way back is remembered. */
const cursorBefore = new Map();

/**
 * @template Row
 * @param {View} view
 * @param {"passages" | "findings" | "events"} kind
 * @param {HTMLElement[]} fields Filters beside the crossing and the period.
 * @param {Column<Row>[]} columns
 */
export async function renderList({ root, query, signal }, kind, fields, columns) {
  const period = { from: filters.timeIn(query, "from"), to: filters.timeIn(query, "to") };
  const names = ["crossing", ...(kind === "events" ? ["point"] : ["rule", "verdict"])];
  const chosen = {
    ...Object.fromEntries(names.map((name) => [name, query.get(name)])),
    ...filters.asQuery(period),
  };
  const cursor = query.get("cursor");
  const page = await get(kind, { ...chosen, cursor, order: "desc", limit: PAGE_ROWS }, signal);
  const isFiltered = Object.values(chosen).some(Boolean);
  let isEdited = false;
  const exports = ["csv", "xlsx"].map((format) => {
    const label = t("export", { format: format.toUpperCase() });
    // An export takes the form as it stands, and the list then follows, so that the two agree.
    const asked = () => {
      const values = filters.readForm(form);
      if (values && isEdited) form.requestSubmit();
      return values && { ...(isEdited ? values : chosen), format, language };
    };
    return downloadButton(label, `export/${kind}`, asked, { title: t("exportHint") });
  });
  const form = filters.filterForm(
    (values) => href([kind], values),
    filters.optionalChoice(t("crossing"), "crossing", filters.crossingOptions(), query.get("crossing")),
    filters.presetField(period),
    filters.periodFields(period, false),
    fields,
    filters.showButton(),
    isFiltered && linkButton(t("clear"), href([kind])),
  );
  form.addEventListener("input", () => (isEdited = true));
  fill(
    root,
    heading(t(`nav.${kind}`), exports),
    recordTabs(kind, chosen),
    form,
    table(columns, page[kind], t(isFiltered ? "noMatch" : "nothing")),
    pager(kind, chosen, cursor, page.next),
  );
}

/**
 * @param {string} kind
 * @param {Query} chosen
 * @param {string | null} cursor
 * @param {string | null} next
 */
function pager(kind, chosen, cursor, next) {
  const address = (/** @type {string | null | undefined} */ to) => href([kind], { ...chosen, cursor: to });
  const step = (/** @type {string} */ key, /** @type {string | null | undefined} */ to) =>
    linkButton(t(key), address(to));
  if (next) cursorBefore.set(address(next), cursor);
  return h(
    "nav",
    { class: "toolbar", "aria-label": t("pages") },
    cursor && step("newest", null),
    cursorBefore.has(address(cursor)) && step("newer", cursorBefore.get(address(cursor))),
    next && step("older", next),
  );
}

/**
 * The filters of passages and findings.
 * @param {View} view
 * @param {string[]} verdicts
 */
export async function ruleFilters({ query, signal }, verdicts) {
  /** @type {Api<"RuleList">} */
  const { rules } = await get("rules", {}, signal);
  const titles = rules.map(({ id, title }) => [id, say(title)]);
  titles.sort(([, a], [, b]) => a.localeCompare(b, language));
  const named = verdicts.map((verdict) => [verdict, t(`verdict.${verdict}`)]);
  return [
    filters.optionalChoice(t("rule"), "rule", titles, query.get("rule")),
    filters.optionalChoice(t("verdict"), "verdict", named, query.get("verdict")),
  ];
}
