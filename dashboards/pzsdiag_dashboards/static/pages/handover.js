/** What one shift hands to the next: all that is open, set aside or unseen, and what has happened. */

import { groupBy, isWaiting, storiesOf } from "../alarms/folding.js";
import { alarmList, pastAlarmList } from "../alarms/list.js";
import { auditTable, maintenanceTable, shelfTable } from "../alarms/tables.js";
import { faultTable, measureText } from "../faults/parts.js";
import { href } from "../lib/address.js";
import { get, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import {
  asQuery,
  filterForm,
  folded,
  lineField,
  periodFields,
  presetField,
  showButton,
  timeIn,
} from "../lib/filters.js";
import { formatDateTime, formatRecent, toMs } from "../lib/format.js";
import { openCommand } from "../lib/forms.js";
import { say } from "../lib/i18n.js";
import { myLines } from "../lib/my-lines.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { shiftAt } from "../lib/periods.js";
import { printButton, signed } from "../lib/print.js";
import { may, peopleNames, personName } from "../lib/session.js";
import { crossingPlace, linesOf } from "../lib/site.js";
import { button, card, field, heading, lineLink, priorityBadge, subjectLink, table } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { keepLoading } from "../live/polling.js";
import { t } from "../texts/faults.js";

/** @typedef {Api<"Handover">} Handover */

const REDRAW_MS = 500;
/** A shift is handed over around its end, so for this long the page still begins with the shift before. */
const OVERLAP_MS = 3_600_000;
const HANDOVERS = ["handover-offer", "handover"];

/** @param {View} view */
export async function render({ root, query, signal }) {
  const [line, interval] = [query.get("line"), { from: timeIn(query, "from"), to: timeIn(query, "to") }];
  const isChosen = interval.from !== null || interval.to !== null;
  const period = () => (isChosen ? interval : { from: shiftAt(link.now() - OVERLAP_MS).from, to: null });
  /** @returns {Promise<Handover>} */
  const load = () => get("handover", { line, ...asQuery(period()) }, signal);
  const polled = await keepLoading(load, signal);
  const form = filterForm(
    (values) => href(["handover"], values),
    lineField(line),
    presetField(interval),
    periodFields(interval, false),
    showButton(),
  );
  const body = h("div", { class: "stack handover" });
  fill(
    root,
    heading(
      t("handover"),
      may("dispatcher") && [
        button(t("handover.offer"), () => offer(polled.answer, polled.expire)),
        button(t("handover.take"), () => take(polled.answer, polled.expire), { class: "primary" }),
      ],
      printButton(),
      folded(form),
    ),
    body,
  );
  const unfolded = new Set();
  const draw = () =>
    patch(
      body,
      polled.staleNotice(),
      whoHasTheShift(polled.answer),
      present(polled.answer, unfolded),
      past(polled.answer, line),
    );
  keepDrawing(draw, signal, REDRAW_MS);
}

/**
 * @param {Handover} handover
 * @param {() => void} changed
 */
function offer(handover, changed) {
  openCommand({
    title: t("handover.offer"),
    fields: [standing(handover), nameField("to", ""), noteArea(t("handover.note"))],
    run: (values) => send("POST", "handover/offer", { ...values, lines: myLines() }).then(changed),
  });
}

/**
 * @param {Handover} handover
 * @param {() => void} changed
 */
function take(handover, changed) {
  const [last] = ownHandovers(handover);
  const message = last?.action === "handover-offer" && last.note && h("p", { class: "note" }, last.note);
  openCommand({
    title: t("handover.take"),
    fields: [
      standing(handover),
      message,
      nameField("from", last ? personName(last.by) : ""),
      noteArea(t("note.optional")),
    ],
    run: (values) => send("POST", "handover", { ...values, lines: myLines() }).then(changed),
  });
}

/** @param {Handover} handover The measures are named, since the next train depends on them. */
function standing({ faults, faults_to_lift: repaired, alarms }) {
  const measures = [...faults, ...repaired]
    .filter((fault) => fault.measure_in_force)
    .map((fault) => h("li", {}, h("b", {}, crossingPlace(fault.crossing)), ` – ${measureText(fault)}`));
  const waiting = storiesOf(alarms.filter(isWaiting)).length;
  return h(
    "div",
    { class: "standing" },
    t("handover.standing", { faults: faults.length, alarms: waiting, measures: measures.length }),
    measures.length > 0 && h("ul", { class: "notice" }, measures),
  );
}

/** @type {(name: "to" | "from", value: string) => HTMLElement} */
function nameField(name, value) {
  const input = h("input", { name, value, required: name === "to", maxlength: 100, list: "people" });
  const known = peopleNames().map((person) => h("option", { value: person }));
  return h("div", {}, field(t(`handover.${name}`), input), h("datalist", { id: "people" }, known));
}

/** @param {string} label */
function noteArea(label) {
  return field(label, h("textarea", { name: "note", maxlength: 1000, rows: 4 }));
}

/**
 * Those of this workplace, which is known by the lines that it watches. The newest is first.
 * @param {Handover} handover
 */
function ownHandovers({ handovers }) {
  return handovers.filter(({ detail }) => detail === myLines().join(", "));
}

/** @param {Handover} handover */
function whoHasTheShift(handover) {
  const [last, before] = ownHandovers(handover);
  if (!last) return null;
  const isTaken = last.action === "handover";
  const offering = last.target ? "handover.offeredTo" : "handover.offered";
  const facts = { by: personName(last.by), to: last.target, time: formatRecent(last.time, link.now()) };
  const text = h("p", {}, h("b", {}, t(isTaken ? "handover.onDuty" : offering, facts)));
  // What the last shift wrote stays in sight for the whole of this one.
  const offered = [last, before].find((each) => each?.action === "handover-offer");
  const note = offered?.note && h("p", { class: "note" }, offered.note);
  return h("div", { class: isTaken ? "on-duty" : "on-duty notice" }, text, note);
}

/**
 * Each incident is listed once: as its fault if it has one, and otherwise as its alarms.
 * @param {Handover} handover
 * @param {Set<string>} unfolded
 */
function present(handover, unfolded) {
  const { switch_outs: switchOuts, shelves, maintenance, blind } = handover;
  const faults = [...handover.faults, ...handover.faults_to_lift];
  const stories = storiesOf(handover.alarms).filter((story) => !isHeldBy(faults, story));
  return section(t("handover.now"), [
    ["handover.faults", faults.length, () => faultTable(faults)],
    ["handover.switchedOut", switchOuts.length, () => switchOutTable(switchOuts)],
    ["handover.blind", blind.length, () => blindTable(blind)],
    ["handover.alarms", stories.length, () => alarmList(stories, unfolded)],
    ["aside.shelves", shelves.length, () => shelfTable(shelves)],
    ["aside.windows", maintenance.length, () => maintenanceTable(maintenance)],
  ]);
}

/**
 * @param {Api<"FaultRecord">[]} faults
 * @param {import("../alarms/folding.js").Story} story
 */
function isHeldBy(faults, story) {
  return story.some((alarm) => faults.some(({ id }) => alarm.faults.includes(id)));
}

/**
 * What is over. Whatever still stands is in the part above.
 * @param {Handover} handover
 * @param {string | null} line
 */
function past({ start, end, shift, handovers, ...now }, line) {
  const period = { line, from: start, to: end };
  const mended = shift.faults.filter((fault) => !fault.open && !fault.awaits_lifting);
  const current = new Set(now.alarms.map(({ id }) => id));
  const urgent = storiesOf(shift.urgent.filter(({ id, faults }) => !faults.length && !current.has(id)));
  const standingSince = now.alarms.filter(({ time }) => toMs(time) >= toMs(start) && toMs(time) < toMs(end));
  const lesser = shift.alarms.flatMap((tally) => {
    const above = standingSince.filter(
      ({ rule, priority }) => rule === tally.rule && priority === tally.priority,
    );
    return tally.priority > 1 && tally.count > above.length
      ? { ...tally, count: tally.count - above.length }
      : [];
  });
  const counts = lesser.map(({ rule, title, priority, count }) =>
    h(
      "li",
      {},
      priorityBadge(priority),
      " ",
      h("a", { href: href(["alarms", "history"], { ...period, rule, priority }) }, say(title)),
      ` ${count}×`,
    ),
  );
  // What was done about a fault or an alarm is told with it.
  const actions = shift.audit.filter(
    ({ action }) => !(action.startsWith("fault-") || action === "acknowledge" || HANDOVERS.includes(action)),
  );
  const handed = handovers.filter(({ time }) => toMs(time) >= toMs(start));
  const element = section(t("handover.past", { from: formatDateTime(start), to: formatDateTime(end) }), [
    ["handover.list", handed.length, () => auditTable(handed)],
    ["handover.shiftFaults", mended.length, () => faultTable(mended)],
    ["handover.urgent", urgent.length, () => pastAlarmList(urgent)],
    [
      "handover.shiftAlarms",
      lesser.reduce((sum, { count }) => sum + count, 0),
      () => h("ul", { class: "plain lesser" }, counts),
    ],
    ["handover.actions", actions.length, () => auditTable(actions)],
  ]);
  element.append(
    signed(element.lastElementChild, t("handover.handedBy"), t("handover.takenBy")),
    h("a", { class: "screen-only", href: href(["alarms", "audit"], period) }, t("handover.wholeLog")),
  );
  return element;
}

/**
 * Every count is shown, also a zero; only what is there gets a card.
 * @param {string} title
 * @param {[key: string, count: number, draw: () => Child][]} parts
 */
function section(title, parts) {
  const tallies = parts.map(([key, count]) =>
    h("li", { class: !count && "muted" }, h("b", {}, count), t(key)),
  );
  const cards = parts.map(([key, count, draw]) => count > 0 && card(t(key), draw()));
  return h(
    "section",
    { class: "stack" },
    h("h2", {}, title),
    h("ul", { class: "plain tallies" }, tallies),
    cards,
  );
}

/** @param {Handover["blind"]} blind One row a line. */
function blindTable(blind) {
  const byLine = [...groupBy(blind, ({ crossing }) => linesOf({ crossings: [crossing] }))];
  /** @param {Handover["blind"]} ofLine */
  const since = (ofLine) => Math.min(...ofLine.map((each) => Date.parse(each.since)));
  return table(
    [
      { title: t("line"), cell: ([name]) => lineLink(name) },
      { title: t("from"), class: "nowrap", cell: ([, ofLine]) => formatRecent(since(ofLine), link.now()) },
      {
        title: t("crossing"),
        class: "wide",
        cell: ([, ofLine]) =>
          ofLine.map(({ crossing }) => [h("a", { href: href(["crossing", crossing]) }, crossing), " "]),
      },
    ],
    byLine,
  );
}

/** @param {Api<"SwitchOut">[]} marks */
function switchOutTable(marks) {
  return table(
    [
      { title: t("crossing"), cell: ({ crossing }) => subjectLink(crossing) },
      { title: t("from"), class: "nowrap", cell: ({ time }) => formatRecent(time, link.now()) },
      { title: t("user"), cell: ({ by }) => personName(by) },
      { title: t("note"), class: "wide", cell: ({ note }) => note },
    ],
    marks,
  );
}
