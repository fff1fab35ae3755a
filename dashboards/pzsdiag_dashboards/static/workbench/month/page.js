/** A month on one page, for a line or the district, beside the month before. */

import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { sheetButtons } from "../../lib/download.js";
import { filterForm, lineField, readForm, showButton } from "../../lib/filters.js";
import { formatDateTime, formatDuration, formatNumber, formatQuantity } from "../../lib/format.js";
import { fromLocalInput, toIso, toLocalInput, toMs } from "../../lib/format.js";
import { language } from "../../lib/i18n.js";
import { printButton, signed } from "../../lib/print.js";
import { ruleTitle, site } from "../../lib/site.js";
import { card, field, heading, select, subjectLink, table } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { dayChart, pairedBars } from "./chart.js";
import { t } from "./texts.js";

/**
 * @typedef {Api<"Figures">} Figures
 * @typedef {Api<"Summary">} Summary
 */

const MONTHS_KEPT = 24;

/** @param {View} view */
export async function render({ root, query, signal }) {
  const thisMonth = toLocalInput(link.now()).slice(0, 7);
  const month = /^2[01]\d\d-(0[1-9]|1[0-2])$/.exec(query.get("month") ?? "")?.[0] ?? thisMonth;
  const line = query.get("line");
  const body = h("div", { class: "story month" }, h("p", { class: "muted" }, t("loading")));
  const title = `${t("title")}: ${monthName(month)}, ${line ?? t("district")}`;
  fill(root, heading(title), toolbar(month, line, thisMonth), body);

  /** @type {Summary} */
  const summary = await get("summary", { ...periodOf(month), line }, signal);
  const legend = (/** @type {boolean} */ compared) =>
    h(
      "p",
      { class: "legend" },
      h("span", {}, monthName(month)),
      compared && h("span", { class: "before" }, monthName(shifted(month, -1))),
    );
  const compared = wasObserved(summary.before.total);
  const charts = /** @type {const} */ (["trains", "violations"]).map((name) => {
    const counts = (/** @type {Api<"DayFigures">[]} */ days) => days.map((day) => day[name]);
    const chart = dayChart(
      t(`${name}ByDay`),
      counts(summary.days),
      compared ? counts(summary.before.days) : [],
    );
    const made = card(t(`${name}ByDay`), chart, legend(compared));
    made.classList.add(name);
    return made;
  });
  /** @type {(HTMLElement | false)[]} */
  const parts = [
    notice(summary),
    h("div", { class: "tiles" }, tiles(summary.total, summary.before.total)),
    h("div", { class: "halves" }, charts),
    h("div", { class: "halves" }, card(t("byKind"), byKind(summary)), card(t("worst"), worst(summary))),
  ];
  if (summary.lines.length > 1)
    parts.push(
      card(t("lines"), byLine(summary, month), compared && h("p", { class: "muted" }, t("brackets"))),
    );
  fill(body, parts.slice(0, -1), signed(parts.at(-1), t("madeBy"), t("approvedBy")));
}

/**
 * @param {string} month
 * @param {string | null} line
 * @param {string} thisMonth
 */
function toolbar(month, line, thisMonth) {
  const months = new Set([...Array.from({ length: MONTHS_KEPT }, (_, n) => shifted(thisMonth, -n)), month]);
  const options = [...months].map((each) => [each, monthName(each)]);
  const exports = sheetButtons("summary", () => {
    const chosen = readForm(form);
    return chosen && { ...periodOf(chosen.month), line: chosen.line };
  });
  /** @type {HTMLFormElement} */
  const form = filterForm(
    (values) => href(["month"], values),
    field(t("nav.month"), select({ name: "month" }, options, month)),
    lineField(line),
    showButton(),
    printButton(),
    exports,
  );
  return form;
}

/** @param {Summary} summary */
function notice({ start, end, counted_until: until, before }) {
  const progress =
    toMs(until) <= toMs(start)
      ? t("uncounted")
      : toMs(until) < toMs(end) && t("unfinished", { time: formatDateTime(until) });
  const comparison = wasObserved(before.total) ? progress && t("withWhole") : t("unobserved");
  const sentences = [site.simulated && t("simulated"), progress, comparison].filter(Boolean);
  return sentences.length > 0 && h("p", { class: "muted" }, sentences.join(" "));
}

/** A month that nobody watched had no count of zero: it has no figures. */
const wasObserved = (/** @type {Figures} */ figures) =>
  figures.observed_s > 0 || figures.trains > 0 || figures.violations > 0 || figures.alarms > 0;

const lasting = (/** @type {number | null} */ seconds) => (seconds === null ? "–" : formatDuration(seconds));

/** @type {Record<string, (figures: Figures) => string>} */
const HEADLINES = {
  trains: (each) => (wasObserved(each) ? count(each.trains) : "–"),
  observed: (each) => formatQuantity(each.observed_percent, "%", 2),
  violations: (each) => (wasObserved(each) ? count(each.violations) : "–"),
  closure: (each) => lasting(each.closure_mean_s),
  acknowledge: (each) => lasting(each.acknowledge_median_s),
  repair: (each) => lasting(each.repair_median_s),
};

/** @param {number} value */
function count(value) {
  return formatNumber(value).replace(/\B(?=(\d{3})+$)/g, "\u202f");
}

/**
 * @param {Figures} now
 * @param {Figures} before
 */
function tiles(now, before) {
  /** @type {Record<string, string>} */
  const more = {
    trains: t("trains.more", {
      violating: count(now.trains_violating),
      undetermined: count(now.trains_undetermined),
    }),
    observed: t("observed.more"),
    violations: t("violations.more", { count: count(now.violations_priority_1) }),
    closure: t("longest", { time: lasting(now.closure_longest_s) }),
    acknowledge: t("acknowledge.more", { open: count(now.alarms_unacknowledged), count: count(now.alarms) }),
    repair: t("repair.more", { closed: now.faults_closed, open: now.faults_open }),
  };
  return Object.entries(HEADLINES).map(([name, headline]) =>
    card(
      t(name),
      h("strong", { "data-figure": name }, headline(now)),
      h("span", { class: "muted" }, more[name]),
      wasObserved(before) && h("span", { class: "previous" }, `${t("before")}: ${headline(before)}`),
    ),
  );
}

/** @param {Summary} summary */
function byKind({ total, before, start, end, lines }) {
  const [now, earlier] = [total.violations_by_rule, before.total.violations_by_rule];
  const most = Math.max(...Object.values(now), ...Object.values(earlier));
  // The list of findings has no filter for a line, and would show more than is counted here.
  const isOneOfManyLines = lines.length === 1 && site.lines.length > 1;
  /** @param {string} rule */
  const linked = (rule) =>
    h(
      "a",
      { href: href(["findings"], { rule, verdict: "violation", from: start, to: end }) },
      ruleTitle(rule),
    );
  /** @type {Column<string>[]} */
  const columns = [
    { title: t("kind"), cell: isOneOfManyLines ? ruleTitle : linked },
    { title: t("violations"), class: "number", cell: (rule) => count(now[rule] ?? 0) },
    { title: t("before"), class: "number muted", cell: (rule) => count(earlier[rule] ?? 0) },
    {
      title: t("comparison"),
      class: "bars",
      cell: (rule) => pairedBars(now[rule] ?? 0, earlier[rule] ?? 0, most),
    },
  ];
  return table(
    columns.filter(({ title }) => title !== t("before") || wasObserved(before.total)),
    Object.keys({ ...now, ...earlier }),
    t(wasObserved(total) ? "noViolations" : "nothing"),
  );
}

/** @param {Summary} summary */
function worst({ worst: ids, crossings, start, end, total }) {
  const rows = ids.flatMap((id) => crossings.filter(({ crossing }) => crossing === id));
  const findings = (/** @type {string} */ crossing) =>
    href(["findings"], { crossing, verdict: "violation", from: start, to: end });
  /** @type {Column<Api<"CrossingFigures">>[]} */
  const columns = [
    { title: t("crossing"), class: "nowrap", cell: (row) => subjectLink(row.crossing) },
    { title: t("urgent"), class: "number", cell: (row) => row.violations_priority_1 },
    {
      title: t("violations"),
      class: "number",
      cell: (row) => h("a", { href: findings(row.crossing) }, row.violations),
    },
    { title: t("nav.faults"), class: "number", cell: (row) => row.faults_closed + row.faults_open },
    { title: t("observed"), class: "number", cell: HEADLINES.observed },
    {
      title: t("commonest"),
      class: "commonest",
      cell: (row) => Object.keys(row.violations_by_rule).slice(0, 1).map(ruleTitle),
    },
  ];
  return table(columns, rows, t(wasObserved(total) ? "noWorst" : "nothing"));
}

/**
 * @param {Summary} summary
 * @param {string} month
 */
function byLine(summary, month) {
  /** @type {Column<Api<"LineFigures">>[]} */
  const columns = [
    {
      title: t("line"),
      cell: ({ line }) => (line ? h("a", { href: href(["month"], { month, line }) }, line) : t("noLine")),
    },
    { title: t("crossings"), class: "number", cell: (row) => row.crossings },
    ...Object.entries(HEADLINES).map(([name, headline]) => ({
      title: t(name),
      class: "number",
      cell: (/** @type {Api<"LineFigures">} */ row) => [
        headline(row),
        wasObserved(row.before) && h("span", { class: "muted" }, ` (${headline(row.before)})`),
      ],
    })),
  ];
  return table(columns, summary.lines);
}

/**
 * @param {string} month Such as 2026-03.
 * @param {number} step
 */
function shifted(month, step) {
  const [year, number] = month.split("-").map(Number);
  return new Date(Date.UTC(year, number - 1 + step)).toISOString().slice(0, 7);
}

/** @param {string} month */
function periodOf(month) {
  const [from, to] = [month, shifted(month, 1)].map((each) => toIso(fromLocalInput(`${each}-01T00:00:00`)));
  return { from, to };
}

/** @param {string} month */
function monthName(month) {
  return new Date(`${month}-01`).toLocaleDateString(language, {
    month: "long",
    year: "numeric",
    timeZone: "UTC",
  });
}
