/** The bar along the bottom of every page: the most urgent alarm, and the measures that are owed or can end. */

import { acknowledge } from "../alarms/commands.js";
import { openAlarms } from "../alarms/current.js";
import { hasEnded, isWaiting } from "../alarms/folding.js";
import { causeOf, endedBadge } from "../alarms/list.js";
import { liftMeasure, recordDuty } from "../faults/commands.js";
import { href } from "../lib/address.js";
import { h, part, set } from "../lib/dom.js";
import { formatRecent } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { patch } from "../lib/patch.js";
import { may, mayLiftMeasures } from "../lib/session.js";
import { crossings, kmOf } from "../lib/site.js";
import { button, priorityBadge } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/faults.js";

const NAMED_AT_MOST = 2;

export function drawAlarmLine() {
  const line = set(part("alarm-line"), { hidden: link.needsLogin, "aria-label": t("nav.alarms") });
  if (link.live) drawLive(line);
  else drawUnknown(line);
}

/** @param {HTMLElement} line */
function drawUnknown(line) {
  const [state, text] =
    link.lastLive || link.lostForMs() ? ["no-data", t("line.unknown")] : ["quiet", t("loading")];
  patch(set(line, { "data-state": state }), row(state, null, h("span", { class: "text" }, text)));
}

/** @param {HTMLElement} line */
function drawLive(line) {
  const { stories, waiting, measuresDue, measuresToLift } = openAlarms();
  const [first] = stories;
  let state = first ? "acknowledged" : "quiet";
  if (waiting.length) state = "new";
  const duties = [measureDue(measuresDue), measureToLift(measuresToLift)].filter((each) => each !== null);
  // "No alarms" must not reassure anybody while a measure is owed, so the last duty carries the counts.
  if (!first && duties.length) {
    duties[duties.length - 1].querySelector(".text")?.after(...tallies());
    return patch(set(line, { "data-state": "duty" }), duties);
  }
  const alarms = row(
    state,
    first?.[0].priority,
    first ? headline(first) : h("span", { class: "text" }, t("none")),
    tallies(),
    waiting.length > 0 && may("dispatcher") && button(t("acknowledge"), () => acknowledge(first)),
  );
  return patch(set(line, { "data-state": state }), duties, alarms);
}

/** @type {(look: string, priority: number | null | undefined, ...content: Child[]) => HTMLElement} */
function row(look, priority, ...content) {
  const key = look === "due" || look === "to-lift" ? look : "alarms";
  return h("div", { class: `row ${look}`, "data-priority": priority, "data-key": key }, ...content);
}

/** @param {Fault[]} faults */
function measureDue(faults) {
  const [fault] = faults;
  if (!fault) return null;
  const record = may("dispatcher") && button(t("line.record"), () => recordDuty(fault));
  return row("due", null, aboutFault(faults, t("line.measureDue"), say(fault.title)), record);
}

/** @param {Fault[]} faults */
function measureToLift(faults) {
  const [fault] = faults;
  if (!fault?.measure) return null;
  const text = aboutFault(
    faults,
    t(fault.open ? "line.liftRequested" : "line.toLift"),
    t("line.stillInForce", { measure: say(fault.measure.title) }),
  );
  const lift = mayLiftMeasures() && button(t("enter.lift"), () => liftMeasure(fault));
  // Green is for a repair. A mere request takes the yellow of priority 2.
  return row("to-lift", fault.open ? 2 : null, text, lift);
}

/**
 * @param {Fault[]} faults The first is named.
 * @param {string} title
 * @param {string} message
 */
function aboutFault([fault, ...others], title, message) {
  return h(
    "a",
    { class: "text", href: href(others.length ? ["faults"] : ["fault", fault.id]), "aria-live": "polite" },
    h("b", { class: "title" }, `⚑ ${title}`),
    place(fault.crossing),
    others.length > 0 && h("b", {}, `+${others.length}`),
    h("span", { class: "message" }, message),
  );
}

function tallies() {
  const { shown, stories, waiting, setAside, openFaults } = openAlarms();
  const elsewhere = shown.filter(isWaiting).length - waiting.length;
  const unacknowledged = stories.filter((story) => story.some(isWaiting)).length;
  const counts = [
    stories.length > 0 && t("line.counts", { unacknowledged, open: stories.length }),
    setAside.length > 0 && t("line.setAside", { count: setAside.length }),
    elsewhere > 0 && t("line.elsewhere", { count: elsewhere }),
  ].filter(Boolean);
  return [
    openFaults.length > 0 &&
      h("a", { class: "faults", href: "#/faults" }, `⚑ ${t("line.faults", { count: openFaults.length })}`),
    counts.length > 0 && h("a", { class: "count", href: "#/alarms" }, counts.join(" · ")),
  ].filter((each) => each !== false);
}

/** @param {import("../alarms/folding.js").Story} story */
function headline(story) {
  const [alarm] = story;
  // A dispatcher knows crossings, and not the sources or sections behind them.
  const places = alarm.crossings.length ? alarm.crossings : [alarm.subject];
  return h(
    "a",
    { class: "text", href: causeOf(alarm), "aria-live": "assertive" },
    priorityBadge(alarm.priority),
    h("span", { class: "when" }, formatRecent(alarm.time, link.now())),
    places.slice(0, NAMED_AT_MOST).map(place),
    places.length > NAMED_AT_MOST && h("b", {}, `+${places.length - NAMED_AT_MOST}`),
    h("b", { class: "title" }, say(alarm.title), story.length > 1 && ` +${story.length - 1}`),
    hasEnded(alarm) ? endedBadge(alarm) : h("span", { class: "message" }, say(alarm.action ?? alarm.message)),
  );
}

/** @param {string} id */
function place(id) {
  const crossing = crossings.get(id);
  return h(
    "span",
    { class: "place" },
    h("b", {}, id, h("span", { class: "name" }, ` ${crossing?.name ?? ""}`)),
    crossing && ` ${kmOf(crossing)}`,
  );
}
