/** Alarms as rows: of the alarm list, of a crossing's page, and of the history. */

import { around, href } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { formatDuration, formatRecent, toMs } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { may, personName } from "../lib/session.js";
import { linesOf } from "../lib/site.js";
import { button, lineLink, priorityBadge, subjectLink } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/alarms.js";
import { acknowledge, shelve, unshelve } from "./commands.js";
import { hasEnded, isWaiting, rowsOf, withoutRepeats } from "./folding.js";

/** @typedef {import("./folding.js").Alarm} Alarm */
/** @typedef {import("./folding.js").Story} Story */

const UNFOLDED_AT_MOST = 100;
const DESCRIBED_AT_MOST = 8;
const NAMED_AT_MOST = 12;

/**
 * @param {Story[]} stories
 * @param {Set<string>} unfolded The keys of the folded rows that the reader has opened.
 */
export function alarmList(stories, unfolded, empty = t("none")) {
  if (!stories.length) return h("p", { class: "empty" }, empty);
  const rows = rowsOf(stories, linesOf).flatMap((each) =>
    each.stories.length > 1 ? foldedRows(each, unfolded) : storyRow(each.stories[0]),
  );
  return h("ul", { class: "alarms plain" }, rows);
}

/** Past alarms, with no folding and no buttons. @param {Story[]} stories */
export function pastAlarmList(stories) {
  if (!stories.length) return h("p", { class: "empty" }, t("nothing"));
  const rows = stories.map((story) => storyRow(story, false));
  return h("ul", { class: "alarms plain" }, rows);
}

/** The address of the page that shows why the alarm was raised. @param {Alarm} alarm */
export function causeOf({ passage, finding, rule, subject, crossings, time }) {
  if (passage) return href(["passage", passage]);
  if (rule === "drift") return href(["trends", subject]);
  if (rule === "link-lost") return href(["sources", subject]);
  if (finding) return href(["finding", finding]);
  return href(["events"], { crossing: crossings[0], ...around(time) });
}

/** @param {Alarm} alarm One that has ended. */
export function endedBadge({ time, cleared }) {
  const end = cleared ?? time;
  const lasted = formatDuration((toMs(end) - toMs(time)) / 1000);
  return h("span", { class: "badge ended" }, `✓ ${t("ended", { time: recent(end), lasted })}`);
}

/** @param {Story} story */
function storyRow(story, live = true) {
  const [head] = story;
  const distinct = withoutRepeats(story);
  const [first, ...rest] = distinct.slice(0, DESCRIBED_AT_MOST).map(describe);
  const others = distinct.length - 1 - rest.length;
  const texts = [first, live && advice(head), rest, others > 0 && h("p", {}, t("others", { count: others }))];
  const faults = [...new Set(story.flatMap((alarm) => alarm.faults))].map((id) =>
    h("a", { href: href(["fault", id]) }, `⚑ ${t("fault.number", { id })}`),
  );
  const about = [h("b", {}, subjectLink(head.subject)), h("span", {}, recent(head.time)), faults];
  return row(head.id, story, about, texts, live && commands(story));
}

/**
 * @param {import("./folding.js").Row} folded
 * @param {Set<string>} unfolded
 */
function foldedRows({ key, stories, line }, unfolded) {
  const alarms = stories.flat();
  const [head] = alarms;
  const isOpen = unfolded.has(key);
  const places = [
    ...new Set(alarms.flatMap((alarm) => (line === undefined ? alarm.subject : alarm.crossings))),
  ].sort();
  const text = h(
    "div",
    {},
    h("b", { class: "cause" }, `${say(head.title)} ${stories.length}×`),
    hasEnded(head) && h("span", { class: "badge ended" }, `✓ ${t("ended.all")}`),
    h("p", {}, places.slice(0, NAMED_AT_MOST).join(", "), places.length > NAMED_AT_MOST && "…"),
  );
  const flip = () => (unfolded.has(key) ? unfolded.delete(key) : unfolded.add(key));
  const toggle = button(t(isOpen ? "fold" : "unfold"), flip, {
    "aria-expanded": String(isOpen),
  });
  const about = [line !== undefined && h("b", {}, lineLink(line)), h("span", {}, recent(head.time))];
  const members = isOpen ? stories.slice(0, UNFOLDED_AT_MOST).map((story) => storyRow(story)) : [];
  for (const member of members) member.classList.add("member");
  const others = isOpen ? stories.length - members.length : 0;
  return [
    row(key, alarms, about, [text, advice(head)], [toggle, ...commands(alarms)]),
    ...members,
    ...(others ? [h("li", { class: "empty" }, t("others", { count: others }))] : []),
  ];
}

/** @type {(key: string, alarms: Alarm[], about: Child, texts: Child, buttons: Child) => HTMLElement} */
function row(key, alarms, about, texts, buttons) {
  const [{ priority }] = alarms;
  const looks = [
    `alarm p${priority}`,
    alarms.some(isWaiting) && "waiting",
    alarms.every(hasEnded) && "ended",
  ];
  return h(
    "li",
    { class: looks.filter(Boolean).join(" "), "data-key": key },
    priorityBadge(priority),
    h("div", { class: "about" }, about),
    h("div", { class: "texts" }, texts),
    h("div", { class: "toolbar" }, buttons),
  );
}

/** @param {Alarm} alarm */
function advice(alarm) {
  return alarm.action && !hasEnded(alarm) && h("p", { class: "advice" }, say(alarm.action));
}

/** @param {Alarm} alarm */
function describe(alarm) {
  const { acknowledgement: action, suppressed, suppressed_until: until } = alarm;
  const ended = hasEnded(alarm);
  const facts = [
    alarm.lasting && !ended && t("active"),
    action
      ? t("acknowledged", { by: personName(action.by), time: recent(action.time) })
      : t("unacknowledged"),
    alarm.count > 1 && t("repeat", { count: alarm.count }),
    suppressed && until && t(`suppressed.${suppressed}`, { time: recent(until) }),
    !suppressed && alarm.in_maintenance && t("duringMaintenance"),
    !alarm.recorded && t("unrecorded"),
  ];
  return h(
    "div",
    { class: ended && "ended" },
    h("a", { class: "cause", href: causeOf(alarm) }, say(alarm.title)),
    ended && endedBadge(alarm),
    h("span", { class: "facts" }, facts.filter(Boolean).join(" · ")),
    messageOf(alarm),
  );
}

/** @param {Alarm} alarm The message speaks of the present, so that of an ended alarm is quoted as past. */
function messageOf(alarm) {
  const [message, note] = [say(alarm.message), alarm.acknowledgement?.note];
  return [
    h("p", {}, hasEnded(alarm) ? t("ended.message", { message }) : message),
    note && h("p", { class: "note" }, note),
  ];
}

/** @param {Alarm[]} alarms */
function commands(alarms) {
  if (!may("dispatcher")) return [];
  const mayShelve = alarms.every(({ priority, suppressed }) => priority > 1 && !suppressed);
  const shelved = alarms.filter(({ suppressed }) => suppressed === "shelved").map(({ id }) => id);
  return [
    mayShelve && button(t("shelve"), () => shelve(alarms)),
    shelved.length > 0 && button(t("unshelve"), () => unshelve(shelved)),
    alarms.some((alarm) => !alarm.acknowledged) &&
      button(t("acknowledge"), () => acknowledge(alarms), { class: "primary", "data-key": "ack" }),
  ];
}

/** @param {string} time */
function recent(time) {
  return formatRecent(time, link.now());
}
