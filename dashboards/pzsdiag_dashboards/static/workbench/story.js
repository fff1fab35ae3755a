/** The page of a passage or a finding: what happened and why, the timing diagram, and every check. */

import { href } from "../lib/address.js";
import { apiUrl, get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { formatDateTime, formatNumber, formatQuantity, formatTime, toMs } from "../lib/format.js";
import { language, say } from "../lib/i18n.js";
import { crossings, crossingTitle, site } from "../lib/site.js";
import { card, heading, priorityBadge, table, verdictBadge } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { Viewer } from "./diagram/viewer.js";
import { asQuery } from "./filters.js";
import { marginOf } from "./results.js";
import { t } from "./texts/story.js";

/**
 * @typedef {import("../lib/i18n.js").Text} Text
 * @typedef {import("./results.js").Passage} Passage
 * @typedef {import("./results.js").Check} Check
 * @typedef {{finding: import("./results.js").Finding, title: Text, advice: Text | null,
 *   is_cause: boolean}} Explained
 * @typedef {{subject: string, start: string, end: string, passage: Passage | null, findings: Explained[],
 *   checks: {name: Text, check: Check}[], commands: Text[], design_faults: Text[], site_version: string}} Story
 */

const REFRESH_MS = 2000;
/** The analysis trails the clock by less than this. */
const SETTLED_MS = 12_000;

/** @param {import("../routes.js").View} view */
export async function render({ root, params, query, signal }) {
  const path = params.passage
    ? `passages/${encodeURIComponent(params.passage)}`
    : `findings/${encodeURIComponent(params.finding)}`;
  /** @type {Story} */
  let story = await get(`${path}/story`, {}, signal);
  const viewer = new Viewer(params, query, signal);
  const [top, bottom] = [h("div", { class: "story" }), h("div")];
  const tell = () => {
    fill(top, headline(story, params), summary(story));
    fill(bottom, story.checks.length > 0 && card(t("checks"), checkTable(story.checks)));
  };
  tell();
  fill(root, top, card(t("nav.diagram"), viewer.element), bottom);
  await viewer.load();

  // An alarm comes while its train is still running, so the page follows the story to its end.
  const timer = setInterval(async () => {
    if (!isUnderWay(story)) return clearInterval(timer);
    const before = gist(story);
    story = await get(`${path}/story`, {}, signal).catch(() => story);
    if (gist(story) !== before || !isUnderWay(story)) tell();
    await viewer.load().catch(() => null);
  }, REFRESH_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
}

/** @param {Story} story */
function isUnderWay({ passage, end }) {
  return passage?.end === null || toMs(end) > link.now() - SETTLED_MS;
}

/** @param {Story} story */
function gist({ passage, findings }) {
  return JSON.stringify([passage, findings]);
}

/**
 * @param {Story} story
 * @param {Record<string, string>} subject
 */
function headline(story, subject) {
  const time = story.passage?.time ?? story.findings[0].finding.time;
  const crossing = crossings.has(story.subject) ? story.subject : null;
  const span = { crossing, ...asQuery({ from: story.start, to: story.end }) };
  const go = (/** @type {string} */ key, /** @type {string} */ address) =>
    h("a", { class: "button", href: address }, t(key));
  return heading(
    `${t(story.passage ? "passage" : "finding")} · ${crossingTitle(story.subject)} · ${formatDateTime(time)}`,
    crossing && go("nav.replay", href(["replay"], span)),
    go("nav.events", href(["events"], span)),
    h(
      "a",
      { class: "button", href: apiUrl("report", { ...subject, language }), target: "_blank" },
      t("nav.report"),
    ),
    crossing && [go("nav.trends", href(["trends", crossing])), go("crossing", href(["crossing", crossing]))],
  );
}

/** @param {Story} story */
function summary({ passage, findings, commands, design_faults: faults, site_version: version }) {
  return [
    version && version !== site.version && h("p", { class: "notice" }, t("earlierSite", { version })),
    findings.length > 0 && h("ol", { class: "findings" }, findings.map(explain)),
    commands.length > 0 &&
      h("p", { class: "notice" }, t("commands", { commands: commands.map(say).join(", ") })),
    ...faults.map((fault) => h("p", { class: "notice bad" }, h("strong", {}, t("unsafe")), " ", say(fault))),
    passage && facts(passage),
  ].filter(Boolean);
}

/** @param {Explained} explained */
function explain({ finding, title, advice, is_cause: isCause }) {
  const end = finding.ended ? t("ended", { time: formatDateTime(finding.ended) }) : t("lasts");
  const head = h(
    "div",
    { class: "toolbar" },
    priorityBadge(finding.priority),
    h("h2", {}, say(title)),
    finding.verdict === "undetermined" && verdictBadge(finding.verdict),
    isCause && h("span", { class: "badge cause" }, t("cause")),
    h("span", { class: "muted" }, formatTime(finding.time, 1), finding.lasting && `, ${end}`),
  );
  const hint = advice && h("p", { class: "muted" }, h("strong", {}, t("advice")), " ", say(advice));
  return h("li", { class: finding.verdict }, head, h("p", {}, say(finding.message)), hint);
}

/** @param {Passage} passage */
function facts(passage) {
  /** @type {Record<string, import("../lib/dom.js").Child>} */
  const all = {
    verdict: [verdictBadge(passage.verdict), !passage.end && ` ${t("underWay")}`],
    warning: formatQuantity(passage.warning_s, "s", 1),
    required: formatQuantity(passage.required_s, "s"),
    margin: marginOf(passage.margin_s, "s", 1),
    approach: passage.approach ?? t("shunting"),
    direction: passage.direction && t(passage.direction),
    arrival: passage.arrival && formatTime(passage.arrival, 1),
    speed: passage.speed_kmh && formatQuantity(passage.speed_kmh, "km/h", 0),
    axles: passage.axles,
    closure: passage.closure_s && formatQuantity(passage.closure_s, "s", 1),
  };
  const known = Object.entries(all).filter(([, value]) => value);
  return h(
    "dl",
    { class: "figures" },
    known.map(([key, value]) => h("div", {}, h("dt", {}, t(key)), h("dd", {}, value))),
  );
}

/** @param {Story["checks"]} checks */
function checkTable(checks) {
  /** @type {import("../lib/widgets.js").Column<Story["checks"][number]>[]} */
  const columns = [
    { title: t("check"), class: "name", cell: ({ name }) => say(name) },
    { title: t("measured"), class: "number", cell: ({ check }) => measuredOf(check) },
    { title: t("range"), class: "number muted", cell: ({ check }) => rangeOf(check) },
    { title: t("limit"), class: "number", cell: ({ check }) => limitOf(check) },
    {
      title: t("margin"),
      class: "number",
      cell: ({ check }) => check.margin !== null && marginOf(check.margin, check.unit, 2),
    },
    { title: t("verdict"), cell: ({ check }) => verdictBadge(check.verdict) },
  ];
  return table(columns, checks);
}

/** @param {Check} check Of something that was not seen to end, only a bound is known. */
function measuredOf({ measured, low, high, unit }) {
  const sign = (low === null) === (high === null) ? "" : `${high === null ? ">" : "<"}\u00a0`;
  return measured !== null && sign + formatQuantity(measured, unit, 2);
}

/** @param {Check} check */
function rangeOf({ low, high }) {
  const end = (/** @type {number | null} */ value) => (value === null ? "?" : formatNumber(value, 2));
  return end(low) !== end(high) && `${end(low)} … ${end(high)}`;
}

/** @param {Check} check */
function limitOf({ limit, bound, unit }) {
  return limit !== null && `${bound === "min" ? "≥" : "≤"}\u00a0${formatQuantity(limit, unit)}`;
}
