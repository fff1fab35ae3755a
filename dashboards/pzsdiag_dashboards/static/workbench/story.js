/** The page of a passage or a finding: what happened and why, the timing diagram, and every check. */

import { faultsCard } from "../faults/card.js";
import { href } from "../lib/address.js";
import { apiUrl, get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { asQuery } from "../lib/filters.js";
import { formatDateTime, formatRecent, formatTime, toMs, UNKNOWN } from "../lib/format.js";
import { language, say } from "../lib/i18n.js";
import * as words from "../lib/passages.js";
import { crossings, crossingTitle, site } from "../lib/site.js";
import { card, heading, linkButton, priorityBadge, table, verdictBadge } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { Viewer } from "./diagram/viewer.js";
import { comparer, steps } from "./neighbours.js";
import { marginCell } from "./results.js";
import { t } from "./texts/story.js";

/**
 * @typedef {Api<"Story">} Story
 * @typedef {string | null} UploadId Null for what the journal holds.
 */

const REFRESH_MS = 2000;
/** The analysis trails the clock by less than this. */
const SETTLED_MS = 12_000;

/** @param {View} view */
export async function render({ root, params, query, signal }) {
  const upload = query.get("upload");
  /** @type {(part: string, passage: Passage) => Promise<any>} */
  const about = (part, { id }) => get(`passages/${encodeURIComponent(id)}/${part}`, { upload }, signal);
  const path = params.passage
    ? `passages/${encodeURIComponent(params.passage)}`
    : `findings/${encodeURIComponent(params.finding)}`;
  /** @type {Story} */
  let story = await get(`${path}/story`, { upload }, signal);
  const period = { crossing: story.subject, from: story.start, to: story.end };
  /** @type {[Api<"Neighbours"> | null, HTMLElement | null]} */
  const [neighbours, faults] = await Promise.all([
    story.passage && about("neighbours", story.passage),
    upload ? null : faultsCard(period, signal),
  ]);
  const comparison = { over: story.passage && query.get("over"), align: query.get("align") };
  const viewer = new Viewer({ ...params, upload, ...comparison }, query, signal);
  const [top, clues, bottom] = [h("div", { class: "story" }), h("div"), h("div")];
  const stepper = neighbours && steps(neighbours, upload);
  const tell = () => {
    fill(top, headline(story, { ...params, upload }, stepper), summary(story, upload));
    fill(bottom, story.checks.length > 0 && card(t("checks"), checkTable(story)));
  };
  async function tellDifferences() {
    if (!story.passage) return;
    const found = await about("differences", story.passage);
    fill(clues, differences(found, story.passage));
  }
  tell();
  const compare = neighbours && comparer(neighbours.normal, comparison, viewer, upload);
  fill(root, top, clues, card(t("nav.diagram"), compare, viewer.element), bottom, faults);
  await Promise.all([viewer.load(), tellDifferences()]);
  if (upload) return;

  // An alarm comes while its train is still running, so the page follows the story to its end.
  const timer = setInterval(async () => {
    if (!isUnderWay(story)) return clearInterval(timer);
    const before = gist(story);
    story = await get(`${path}/story`, {}, signal).catch(() => story);
    if (gist(story) !== before || !isUnderWay(story)) tell();
    await Promise.all([viewer.load(), tellDifferences()]).catch(() => null);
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
 * @param {Query} subject
 * @param {HTMLElement | null} stepper
 */
function headline(story, subject, stepper) {
  const time = story.passage?.time ?? story.findings[0].finding.time;
  const crossing = crossings.has(story.subject) ? story.subject : null;
  const span = { crossing, ...asQuery({ from: story.start, to: story.end }) };
  const report = apiUrl("report", { ...subject, language });
  const inJournal = [
    crossing && linkButton(t("nav.replay"), href(["replay"], span)),
    linkButton(t("nav.events"), href(["events"], span)),
    crossing && linkButton(t("nav.trends"), href(["trends", crossing])),
    crossing && linkButton(t("crossing"), href(["crossing", crossing])),
  ];
  return heading(
    `${t(story.passage ? "passage" : "finding")} · ${crossingTitle(story.subject)} · ${formatDateTime(time)}`,
    stepper,
    linkButton(t("nav.report"), report, { target: "_blank" }),
    !subject.upload && inJournal,
  );
}

/**
 * @param {Story} story
 * @param {UploadId} upload
 */
function summary({ passage, findings, commands, design_faults: faults, site_version: version }, upload) {
  const back = h("a", { href: href(["upload"], { id: upload }) }, t("upload.back"));
  return [
    upload && h("p", { class: "notice" }, t("upload.notice"), " ", back),
    !upload &&
      version &&
      version !== site.version &&
      h("p", { class: "notice" }, t("earlierSite", { version })),
    findings.length > 0 && h("ol", { class: "plain findings" }, inTimeOrder(findings).map(explain)),
    commands.length > 0 &&
      h("p", { class: "notice" }, t("commands", { commands: commands.map(say).join(", ") })),
    ...faults.map((fault) =>
      h("p", { class: "notice bad" }, h("strong", {}, `${t("unsafeDesign")}.`), " ", say(fault)),
    ),
    passage && facts(passage, upload),
    passage?.at_least && h("p", { class: "muted help" }, t("atLeast.about")),
  ].filter(Boolean);
}

/** @param {Story["findings"]} findings */
function inTimeOrder(findings) {
  return [...findings].sort((one, other) => toMs(one.finding.time) - toMs(other.finding.time));
}

/** @param {Story["findings"][number]} explained */
function explain(explained) {
  const { finding, title, advice, is_cause: isCause, after_arrival: after, default_limit: note } = explained;
  const end = finding.ended ? t("ended", { time: formatRecent(finding.ended, finding.time) }) : t("lasts");
  const head = h(
    "div",
    { class: "toolbar" },
    priorityBadge(finding.priority),
    h("h2", {}, say(title)),
    finding.verdict === "undetermined" && verdictBadge(finding.verdict),
    isCause && h("span", { class: "badge cause" }, t("cause")),
    after && h("span", { class: "badge" }, say(after)),
    h("span", { class: "muted" }, formatTime(finding.time), finding.lasting && `, ${end}`),
  );
  const hint = advice && h("p", { class: "muted" }, h("strong", {}, t("advice")), " ", say(advice));
  return h(
    "li",
    { class: finding.verdict },
    head,
    h("p", {}, say(finding.message), note && ` ${say(note)}`),
    hint,
  );
}

/**
 * @param {Api<"Differences">} found
 * @param {Passage} passage
 */
function differences({ differences: all, note }, passage) {
  if (all.length === 0) {
    const name = h("strong", {}, `${t("difference")}: `);
    return passage.verdict !== "ok" && h("p", { class: "muted help differences" }, name, say(note));
  }
  const rows = all.map(({ time, message, after_arrival: after }) =>
    h(
      "li",
      {},
      h("span", { class: "muted" }, formatTime(time)),
      h("span", {}, say(message), " ", after && h("span", { class: "badge" }, t("afterArrival"))),
    ),
  );
  return card(
    t("difference"),
    h("ol", { class: "plain differences" }, rows),
    h("p", { class: "muted help" }, say(note)),
  );
}

/**
 * @param {Passage} passage
 * @param {UploadId} upload
 */
function facts(passage, upload) {
  /** @type {Record<string, Child>} */
  const all = {
    verdict: words.outcomeOf(passage, { live: !upload }),
    warning: words.warningText(passage),
    required: words.requiredText(passage),
    margin:
      passage.margin_s !== null && marginCell(words.marginText(passage), passage.margin_s, passage.verdict),
    [passage.approach ? "approach" : "movement"]: words.approachText(passage),
    direction: passage.direction && t(passage.direction),
    arrival: words.arrivalText(passage),
    cleared: words.clearedText(passage),
    speed: words.speedText(passage),
    axles: passage.axles,
    closure: words.closureText(passage),
  };
  const known = Object.entries(all).filter(([, value]) => value && value !== UNKNOWN);
  return h(
    "dl",
    { class: "figures" },
    known.map(([key, value]) => h("div", {}, h("dt", {}, t(key)), h("dd", {}, value))),
  );
}

/** @param {Story} story */
function checkTable({ checks, passage }) {
  /** @param {Api<"Check">} check */
  const outcome = (check) => [
    verdictBadge(check.verdict),
    " ",
    h("span", { class: "muted" }, words.checkRemarkText(check)),
  ];
  /** @param {string} text A phone leaves out a cell that is empty. */
  const known = (text) => text !== UNKNOWN && text;
  /** @type {Column<Story["checks"][number]>[]} */
  const columns = [
    { title: t("check"), class: "name", cell: ({ name }) => say(name) },
    { title: t("measured"), class: "number", cell: ({ check }) => known(words.measuredText(check, passage)) },
    { title: t("spread"), class: "number muted", cell: ({ check }) => words.spreadText(check) },
    { title: t("limit"), class: "number", cell: ({ check }) => words.limitText(check) },
    {
      title: t("margin"),
      class: "number",
      cell: ({ check }) => {
        const text = known(words.checkMarginText(check, passage));
        return text && marginCell(text, check.margin, check.verdict);
      },
    },
    { title: t("verdict"), cell: ({ check }) => outcome(check) },
  ];
  return table(columns, checks);
}
