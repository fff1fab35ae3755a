/** One fault, from its first alarm to its repair. */

import { storiesOf } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { faultButtons } from "../../faults/commands.js";
import { onCallFor, phoneLink } from "../../faults/duty.js";
import { ageOf, measureText, navigationLink, stateBadge, whomTold } from "../../faults/parts.js";
import { href } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { sheetButtons } from "../../lib/download.js";
import { formatDateTime, formatRecent } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { printButton } from "../../lib/print.js";
import { personName } from "../../lib/session.js";
import { crossings, crossingTitle, kmOf } from "../../lib/site.js";
import { card, heading, lineLink, priorityBadge, subjectLink } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { keepLoading } from "../../live/polling.js";
import { t } from "../../texts/faults.js";

/** @param {View} view */
export async function render({ root, params: { fault: id }, signal }) {
  /** @returns {Promise<Api<"FaultWithHistory">>} */
  const load = () => get(`faults/${encodeURIComponent(id)}`, {}, signal);
  const polled = await keepLoading(load, signal);
  const exports = sheetButtons("fault-history", () => ({ fault: id }));
  const body = h("div", { class: "stack" });
  fill(
    root,
    heading(
      `${t("fault.number", { id })} · ${crossingTitle(polled.answer.crossing)}`,
      printButton(),
      exports,
    ),
    body,
  );
  const unfolded = new Set();
  keepDrawing(() => {
    const fault = polled.answer;
    const alarms = fault.alarms.flatMap((alarm) => link.alarms.get(alarm) ?? []);
    patch(
      body,
      summary(fault),
      h("div", { class: "toolbar" }, faultButtons(fault), navigationLink(fault.navigation)),
      fault.open && onCall(fault),
      steps(fault),
      polled.staleNotice(),
      alarms.length > 0 && card(t("fault.openAlarms"), alarmList(storiesOf(alarms), unfolded)),
      card(t("fault.history"), h("ol", { class: "plain history" }, fault.history.map(entry))),
    );
  }, signal);
}

/** @param {Fault} fault */
function summary(fault) {
  const crossing = crossings.get(fault.crossing);
  return h(
    "p",
    { class: "toolbar" },
    priorityBadge(fault.priority),
    h("b", {}, say(fault.title)),
    stateBadge(fault),
    h("span", { class: "muted" }, ageOf(fault)),
    subjectLink(fault.crossing),
    crossing && [h("span", { class: "muted" }, kmOf(crossing)), lineLink(crossing.line)],
  );
}

/** @param {Fault} fault */
function onCall({ crossing }) {
  const contacts = onCallFor([crossing]).map((contact) =>
    h("span", {}, contact.name, " ", phoneLink(contact)),
  );
  return (
    contacts.length > 0 &&
    h("p", { class: "toolbar on-call" }, h("span", { class: "muted" }, `${t("onCall")}:`), contacts)
  );
}

/** @param {Fault} fault What has been done, and what has not. */
function steps(fault) {
  const { measure, told, closed, open, lifted } = fault;
  const decided = [measure, fault.measure_needless, lifted].find(Boolean);
  const isDue = (/** @type {string} */ name) => (name === "lifted" ? fault.measure_in_force : open);
  const missed = (/** @type {string} */ name) => t(isDue(name) ? "step.notYet" : "step.never");
  /** @type {(name: string, time: string | null | undefined, ...lines: (string | null | undefined)[]) => HTMLElement} */
  const step = (name, time, ...lines) =>
    h(
      "li",
      { class: time ? "done" : isDue(name) && "due", "data-key": name },
      h("h2", {}, time && name !== "opened" && "✓ ", t(`step.${name}`)),
      h("p", { class: "muted" }, time ? formatRecent(time, link.now()) : missed(name)),
      lines.map((line) => line && h("p", {}, line)),
    );
  return h(
    "ol",
    { class: "plain steps" },
    step("opened", fault.time, fault.description),
    fault.alarms.length > 0 && step("acknowledged", fault.acknowledged),
    step("told", told[0]?.time, whomTold(fault)),
    (open || decided) && step("measure", decided?.time, measureText(fault)),
    step(
      "closed",
      closed,
      closed && `${t("fault.cause")}: ${fault.cause}`,
      closed && `${t("fault.repair")}: ${fault.repair}`,
    ),
    (fault.measure_in_force || (lifted && measure)) &&
      step("lifted", lifted?.time, lifted && personName(lifted.by), lifted?.note),
  );
}

/**
 * @param {Api<"FaultEntry">} entry
 * @param {number} index
 * @param {Api<"FaultEntry">[]} history
 */
function entry({ time, by, text, note, passage, kind }, index, history) {
  // One dialog makes several entries, and gives each the same note.
  const isRepeated = kind !== "note" && history.slice(0, index).findLast((each) => each.note)?.note === note;
  const why =
    passage &&
    kind !== "acknowledged" &&
    h("a", { class: "screen-only", href: href(["passage", passage]) }, t("fault.passage"));
  return h(
    "li",
    {},
    h("span", { class: "muted nowrap" }, formatDateTime(time)),
    h("span", { class: "muted" }, personName(by)),
    h("div", {}, h("p", {}, say(text), " ", why), note && !isRepeated && h("p", { class: "note" }, note)),
  );
}
