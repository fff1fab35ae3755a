/** Alarms as rows: of the alarm list, of a crossing's page, and of the history. */

import { h } from "../lib/dom.js";
import { formatRecent } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { may } from "../lib/session.js";
import { button, priorityBadge, subjectLink } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/alarms.js";
import { acknowledge, shelve, unshelve } from "./commands.js";
import { causeOf, floodKey, foldFlood, withoutRepeats } from "./folding.js";

/** @typedef {import("./folding.js").Alarm} Alarm */
/** @typedef {import("./folding.js").Story} Story */

const UNFOLDED_AT_MOST = 100;
const DESCRIBED_AT_MOST = 8;

/**
 * @param {Story[]} stories
 * @param {Set<string>} unfolded The floods that the reader has opened.
 */
export function alarmList(stories, unfolded) {
  if (!stories.length) return h("p", { class: "empty" }, t("none"));
  const rows = foldFlood(stories).flatMap((same) =>
    same.length > 1 ? floodRows(same, unfolded) : storyRow(same[0]),
  );
  return h("ul", { class: "alarms plain" }, rows);
}

/**
 * @param {Story} story
 * @param {boolean} [withCommands]
 */
export function storyRow(story, withCommands = true) {
  const [first] = story;
  const distinct = withoutRepeats(story);
  const texts = distinct.slice(0, DESCRIBED_AT_MOST).map(describe);
  const others = distinct.length - texts.length;
  if (others) texts.push(h("div", { class: "muted" }, t("others", { count: others })));
  const about = [h("span", {}, recent(first.time)), h("b", {}, subjectLink(first.subject))];
  return row(first.id, first, about, texts, withCommands ? commands(story) : []);
}

/**
 * @param {Story[]} stories
 * @param {Set<string>} unfolded
 */
function floodRows(stories, unfolded) {
  const [[first]] = stories;
  const key = floodKey(stories[0]);
  const isOpen = unfolded.has(key);
  const subjects = [...new Set(stories.map(([{ subject }]) => subject))];
  const text = [
    h("b", {}, say(first.title)),
    h("p", { class: "muted" }, subjects.slice(0, 12).join(", "), subjects.length > 12 && "…"),
  ];
  const toggle = button(t(isOpen ? "fold" : "unfold"), () => unfolded.delete(key) || unfolded.add(key), {
    "aria-expanded": String(isOpen),
  });
  const about = [h("span", {}, recent(first.time)), h("b", {}, `${stories.length}×`)];
  const head = row(key, first, about, [h("div", {}, text)], [toggle, acknowledgeButton(stories.flat())]);
  const members = isOpen ? stories.slice(0, UNFOLDED_AT_MOST).map((story) => storyRow(story)) : [];
  for (const member of members) member.classList.add("member");
  const others = isOpen ? stories.length - members.length : 0;
  return [head, ...members, ...(others ? [h("li", { class: "empty" }, t("others", { count: others }))] : [])];
}

/**
 * @param {string} key
 * @param {Alarm} first
 * @param {HTMLElement[]} about
 * @param {HTMLElement[]} texts
 * @param {(HTMLElement | false)[]} buttons
 */
function row(key, { priority, acknowledged, suppressed, open }, about, texts, buttons) {
  const waiting = open && !acknowledged && !suppressed;
  return h(
    "li",
    { class: `alarm p${priority}${waiting ? " waiting" : ""}`, "data-key": key },
    priorityBadge(priority),
    h("div", { class: "about" }, about),
    h("div", { class: "texts" }, texts),
    h("div", { class: "toolbar" }, buttons),
  );
}

/** @param {Alarm} alarm */
function describe(alarm) {
  const { acknowledgement: action, cleared, suppressed, suppressed_until: until } = alarm;
  const facts = [
    alarm.lasting && (cleared ? t("cleared", { time: recent(cleared) }) : t("active")),
    action ? t("acknowledged", { by: action.by, time: recent(action.time) }) : t("unacknowledged"),
    alarm.count > 1 && t("repeat", { count: alarm.count }),
    suppressed && until && t(`suppressed.${suppressed}`, { time: recent(until) }),
    !suppressed && alarm.in_maintenance && t("duringMaintenance"),
    !alarm.recorded && t("unrecorded"),
  ];
  return h(
    "div",
    {},
    h("a", { class: "cause", href: causeOf(alarm) }, say(alarm.title)),
    h("span", { class: "facts" }, facts.filter(Boolean).join(" · ")),
    h("p", {}, say(alarm.message)),
    action?.note && h("p", { class: "note" }, action.note),
  );
}

/** @param {Story} story */
function commands(story) {
  const [{ suppressed }] = story;
  const mayShelve = may("dispatcher") && !suppressed && story.every(({ priority }) => priority > 1);
  return [
    mayShelve && button(t("shelve"), () => shelve(story)),
    may("dispatcher") &&
      suppressed === "shelved" &&
      button(t("unshelve"), () => unshelve(withoutRepeats(story).map(({ id }) => id))),
    acknowledgeButton(story),
  ];
}

/** @param {Alarm[]} alarms */
function acknowledgeButton(alarms) {
  const wanted = may("dispatcher") && alarms.some((alarm) => !alarm.acknowledged);
  return (
    wanted && button(t("acknowledge"), () => acknowledge(alarms), { class: "primary", "data-key": "ack" })
  );
}

/** @param {string} time */
function recent(time) {
  return formatRecent(time, link.now());
}
