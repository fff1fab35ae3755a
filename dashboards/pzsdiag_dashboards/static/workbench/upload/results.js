/** What the analysis of an upload found, and what it could not check. */

import { apiUrl, get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { downloadButton } from "../../lib/download.js";
import { language, say } from "../../lib/i18n.js";
import { crossingTitle, ruleTitle } from "../../lib/site.js";
import { toastError } from "../../lib/toast.js";
import { button, card, table } from "../../lib/widgets.js";
import { findingColumns, passageColumns } from "../results.js";
import { t } from "../texts/upload.js";

const PAGE_ROWS = 25;
const MOST_OFFERED = 5;
const VERDICTS = ["violation", "undetermined", "ok"];

/**
 * All that may make the results wrong or incomplete; it stands above them.
 * @param {Upload} upload
 * @param {import("./learning.js").Apply} apply
 */
export function problemsOf({ outcome, crossing }, apply) {
  if (!outcome) return [];
  const { problems, remarks, unchecked, suggestions, files } = outcome;
  const unknown = new Set(files.flatMap((file) => file.unknown_names.map(({ name }) => name))).size;
  /** @type {(title: string, lines: string[], look: string, open: boolean) => HTMLElement} */
  const told = (title, lines, look, open) =>
    h(
      "details",
      { class: look, open },
      h("summary", {}, title),
      h(
        "ul",
        { class: "said" },
        lines.map((line) => h("li", {}, line)),
      ),
    );
  const onlyNames =
    !outcome.of_another_crossing &&
    unknown > 0 &&
    files.every((file) => file.rows > 0 && !file.points.length);
  const inverted = files.flatMap((file) => file.matched_names).filter((match) => match.seems_inverted);
  const blind = unchecked["short-warning"];
  return [
    ...outcome.doubts.map((doubt) => h("p", { class: "notice bad" }, say(doubt))),
    otherCrossings(outcome, crossing, apply),
    ...caveatsOf(outcome.caveats),
    problems.length > 0 &&
      told(t(onlyNames ? "refused.names" : "refused"), problems.map(say), "notice bad", !onlyNames),
    inverted.length > 0 &&
      h(
        "p",
        { class: "notice bad" },
        t("inverted", {
          names: [...new Set(inverted.map(({ name, point }) => `${name} → ${point}`))].join(", "),
        }),
      ),
    blind && h("p", { class: "notice bad" }, t("blind", { points: blind.join(", ") })),
    !problems.length && unknown > 0 && h("p", { class: "notice" }, t("unmatched", { count: unknown })),
    suggestions.length > 0 && h("p", { class: "notice" }, t("clocksDiffer")),
    remarks.length > 0 && told(t("warnings", { count: remarks.length }), remarks.map(say), "notice", false),
  ].filter(Boolean);
}

/** @param {Api<"Caveats">} caveats */
function caveatsOf({ inverted, mend, gaps, silence }) {
  return [
    inverted && h("div", { class: "notice bad" }, say(inverted), h("pre", { class: "site-lines" }, mend)),
    ...[...gaps, silence].map((text) => text && h("p", { class: "notice" }, say(text))),
  ];
}

/**
 * @param {Api<"UploadOutcome">} outcome
 * @param {string} crossing
 * @param {import("./learning.js").Apply} apply
 */
function otherCrossings({ other_crossings: others, verdicts }, crossing, apply) {
  const ids = Object.keys(others);
  if (!ids.length) return null;
  const hasOwnTrains = Object.keys(verdicts).length > 0;
  return h(
    "div",
    { class: hasOwnTrains ? "notice toolbar" : "notice bad toolbar" },
    t(hasOwnTrains ? "elsewhere" : "elsewhere.only", {
      crossing,
      crossings: ids.map(crossingTitle).join(", "),
    }),
    ids
      .slice(0, MOST_OFFERED)
      .map((id) => button(t("elsewhere.show", { id }), () => apply({ crossing: id }))),
  );
}

/**
 * @param {Upload} upload
 * @param {AbortSignal} signal
 */
export async function resultsOf({ id, outcome }, signal) {
  if (!outcome?.end) return [];
  const path = `uploads/${encodeURIComponent(id)}`;
  const passages = h("div", { class: "stack" });
  const total = Object.values(outcome.verdicts).reduce((sum, count) => sum + count, 0);
  /** @param {{verdict?: string, not_ok?: string}} filter */
  async function showPassages(filter) {
    const list = await growingList(path, "passages", filter, passageColumns(id), signal);
    const all = button(t("showAll", { total }), () => showPassages({}).catch(toastError));
    fill(passages, list, filter.not_ok && h("div", { class: "toolbar" }, all));
    for (const [index, element] of counts.entries())
      element.ariaPressed = String(VERDICTS[index] === filter.verdict);
  }
  const counts = VERDICTS.map((verdict) => {
    const count = outcome.verdicts[verdict] ?? 0;
    const toggle = () => showPassages(element.ariaPressed === "true" ? {} : { verdict }).catch(toastError);
    /** @type {HTMLButtonElement} */
    const element = button(`${t(`verdict.${verdict}`)}: ${count}`, toggle, { disabled: !count });
    return element;
  });
  const [findings] = await Promise.all([
    growingList(path, "findings", {}, findingColumns(id), signal),
    // In a long log, the few bad trains would be lost among the good ones.
    showPassages(total > PAGE_ROWS && outcome.verdicts.ok !== total ? { not_ok: "true" } : {}),
  ]);
  const report = { class: "button primary", href: apiUrl(`${path}/report`, { language }), target: "_blank" };
  const unchecked = Object.keys(outcome.unchecked).map(ruleTitle);
  return [
    card(
      t("nav.passages"),
      h(
        "div",
        { class: "toolbar" },
        h("div", { class: "toolbar counts", role: "group", "aria-label": t("verdict") }, counts),
        h("a", report, t("nav.report")),
        downloadButton(t("report.save"), `${path}/report`, () => ({ language })),
      ),
      passages,
      outcome.schematic && h("p", { class: "muted help" }, t("schematic")),
    ),
    card(
      t("nav.findings"),
      findings,
      unchecked.length > 0 &&
        h("p", { class: "muted help" }, t("unchecked", { rules: unchecked.join(", ") })),
    ),
  ];
}

/**
 * @template Row
 * @param {string} path
 * @param {"passages" | "findings"} kind
 * @param {Query} filter
 * @param {Column<Row>[]} columns
 * @param {AbortSignal} signal
 */
async function growingList(path, kind, filter, columns, signal) {
  const element = h("div", { class: "stack" });
  /** @param {Row[]} before @param {string | null} cursor */
  async function extend(before, cursor) {
    const page = await get(
      `${path}/${kind}`,
      { ...filter, cursor, limit: Math.min(before.length || PAGE_ROWS, 1000) },
      signal,
    );
    const noted = page[kind].map((/** @type {{id: string}} */ row) => ({
      ...row,
      notes: page.notes?.[row.id],
    }));
    const rows = [...before, ...noted];
    const more = page.next && button(t("more"), () => extend(rows, page.next).catch(toastError));
    fill(element, table(columns, rows, t(`none.${kind}`)), more);
  }
  await extend([], null);
  return element;
}
