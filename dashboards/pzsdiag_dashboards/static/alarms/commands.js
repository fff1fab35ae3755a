/** What an operator does about alarms. Each command acts on what its dialog showed, and on nothing newer. */

import { dutyFields, dutyIn } from "../faults/duty.js";
import { ApiError, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { formatDuration } from "../lib/format.js";
import { crossingChoice, noteField, openCommand } from "../lib/forms.js";
import { say } from "../lib/i18n.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { crossingPlace } from "../lib/site.js";
import { toastError } from "../lib/toast.js";
import { field, priorityBadge, select } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/alarms.js";
import { openAlarms } from "./current.js";
import { byGravity, hasEnded, isWaiting, storiesOf, withoutRepeats } from "./folding.js";

/** @typedef {import("./folding.js").Alarm} Alarm */

const DURATIONS_S = [15, 30, 60, 120, 240, 480, 720, 1440].map((minutes) => minutes * 60);
const LISTED_AT_MOST = 6;
/** Keeps a request well under the server's limit on size. */
const IDS_A_REQUEST = 5000;

/** @param {Alarm[]} alarms An incident may grow while the dispatcher telephones, and the dialog follows it. */
export function acknowledge(alarms) {
  const chosen = new Map(alarms.filter((alarm) => !alarm.acknowledged).map((alarm) => [alarm.id, alarm]));
  const urgentOnes = () =>
    [...chosen.values()].filter((alarm) => alarm.priority === 1 && openFaultsOf(alarm).length > 0);
  const faults = [...new Set(urgentOnes().flatMap(openFaultsOf))];
  const incidents = new Set(urgentOnes().flatMap(({ incident }) => incident ?? []));
  const shown = h("div", { class: "stack", "aria-live": "polite" });
  function draw() {
    for (const alarm of openAlarms().shown)
      if (isWaiting(alarm) && incidents.has(alarm.incident ?? "")) chosen.set(alarm.id, alarm);
    const waiting = [...chosen.values()].sort(byGravity);
    const [gravest] = waiting;
    patch(
      shown,
      summary(waiting),
      gravest?.action && !hasEnded(gravest) && h("p", { class: "advice" }, say(gravest.action)),
    );
  }
  const closed = openCommand({
    title: t("acknowledge"),
    fields: [shown, faults.length > 0 && dutyFields(faults), noteField()],
    async run(values) {
      const { note } = values;
      const urgent = new Set(urgentOnes().map(({ id }) => id));
      const others = [...chosen.keys()].filter((id) => !urgent.has(id));
      const duty = dutyIn(values);
      if (!urgent.size && (duty.told || duty.measure)) throw new ApiError(409, t("acknowledge.faultClosed"));
      await sendForAll("ack", [...urgent], { note, ...duty });
      await sendForAll("ack", others, { note });
    },
  });
  keepDrawing(draw, closed);
}

/** @param {Alarm} alarm */
function openFaultsOf({ faults }) {
  return faults.flatMap((id) => link.faults.get(id) ?? []).filter(({ open }) => open);
}

/** @param {Alarm[]} alarms */
export function shelve(alarms) {
  const oneOfEach = withoutRepeats(alarms);
  const ids = oneOfEach.map(({ id }) => id);
  openCommand({
    title: t("shelve"),
    fields: [
      summary(oneOfEach),
      h("p", { class: "muted" }, t("shelve.meaning")),
      durationField(),
      noteField(),
    ],
    run: ({ duration, note }) => sendForAll("shelve", ids, { duration_s: +duration, note }),
  });
}

/** @param {string[]} ids Of alarms. */
export function unshelve(ids) {
  return sendForAll("unshelve", ids, {}).catch(toastError);
}

/** @param {string[]} crossings */
export function acknowledgeDesigns(crossings) {
  openCommand({
    title: t("unsafeDesign"),
    confirm: t("design.acknowledge"),
    fields: [h("p", {}, crossings.join(", ")), h("p", { class: "muted" }, t("design.meaning")), noteField()],
    run: ({ note }) => send("POST", "design/ack", { crossings, note }),
  });
}

/** @param {string} [crossing] Without it, the dialog asks which. */
export function openMaintenance(crossing) {
  openCommand({
    title: t("maintenance.open"),
    fields: [
      h("p", { class: "muted" }, t("maintenance.meaning")),
      crossingChoice(crossing),
      durationField(),
      noteField(),
    ],
    run: ({ duration, ...others }) => send("POST", "maintenance", { ...others, duration_s: +duration }),
  });
}

/** @param {string} crossing */
export function closeMaintenance(crossing) {
  return send("DELETE", `maintenance/${encodeURIComponent(crossing)}`).catch(toastError);
}

/**
 * @param {string} crossing
 * @param {boolean} out Or else back in.
 */
export function markSwitchedOut(crossing, out) {
  const name = out ? "switchOut" : "switchIn";
  openCommand({
    title: t(name),
    fields: [h("p", {}, h("b", {}, crossingPlace(crossing))), h("p", {}, t(`${name}.meaning`)), noteField()],
    run: ({ note }) => send("POST", "switch-outs", { crossing, switched_out: out, note }),
  });
}

/** @param {Alarm[]} alarms */
function summary(alarms) {
  const stories = storiesOf(alarms);
  const items = stories.slice(0, LISTED_AT_MOST).map((story) => {
    const [{ priority, subject }] = story;
    const titles = [...new Set(story.map(({ title }) => say(title)))].join(", ");
    return h("li", {}, priorityBadge(priority), " ", h("b", {}, crossingPlace(subject)), `: ${titles}`);
  });
  const others = stories.length - items.length;
  return h("ul", { class: "plain" }, items, others > 0 && h("li", {}, t("others", { count: others })));
}

/**
 * @param {string} command
 * @param {string[]} ids
 * @param {object} body
 */
async function sendForAll(command, ids, body) {
  for (let first = 0; first < ids.length; first += IDS_A_REQUEST)
    await send("POST", `alarms/${command}`, { ...body, ids: ids.slice(first, first + IDS_A_REQUEST) });
}

function durationField() {
  const options = DURATIONS_S.map((seconds) => [seconds, formatDuration(seconds)]);
  return field(t("duration"), select({ name: "duration" }, options, 3600));
}
