/** What an operator does about alarms. Each command acts on what its dialog showed, and on nothing newer. */

import { send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { formatDuration } from "../lib/format.js";
import { openCommand } from "../lib/forms.js";
import { say } from "../lib/i18n.js";
import { crossingTitle, site } from "../lib/site.js";
import { toastError } from "../lib/toast.js";
import { field, priorityBadge, select } from "../lib/widgets.js";
import { t } from "../texts/alarms.js";
import { withoutRepeats } from "./folding.js";

/** @typedef {import("./folding.js").Alarm} Alarm */

const DURATIONS_S = [15, 30, 60, 120, 240, 480, 720, 1440].map((minutes) => minutes * 60);
const LISTED_AT_MOST = 6;
/** Keeps a request well under the server's limit on size. */
const IDS_A_REQUEST = 5000;

/** @param {Alarm[]} alarms */
export function acknowledge(alarms) {
  const waiting = alarms.filter((alarm) => !alarm.acknowledged);
  openCommand({
    title: t("acknowledge"),
    fields: [summary(waiting), noteField()],
    async run({ note }) {
      for (let first = 0; first < waiting.length; first += IDS_A_REQUEST) {
        const ids = waiting.slice(first, first + IDS_A_REQUEST).map(({ id }) => id);
        await send("POST", "alarms/ack", { ids, note });
      }
    },
  });
}

/** @param {Alarm[]} alarms */
export function shelve(alarms) {
  const oneOfEach = withoutRepeats(alarms);
  openCommand({
    title: t("shelve"),
    fields: [
      summary(oneOfEach),
      h("p", { class: "muted" }, t("shelve.meaning")),
      durationField(),
      noteField(),
    ],
    async run({ duration, note }) {
      for (const { id } of oneOfEach)
        await send("POST", `alarms/${id}/shelve`, { duration_s: +duration, note });
    },
  });
}

/** @param {string[]} ids Of alarms. */
export function unshelve(ids) {
  return Promise.all(ids.map((id) => send("POST", `alarms/${id}/unshelve`))).catch(toastError);
}

/** @param {string} [crossing] Without it, the dialog asks which. */
export function openMaintenance(crossing) {
  const choices = site.crossings.filter(({ id }) => !crossing || id === crossing);
  const chooser = select(
    { name: "crossing" },
    choices.map(({ id }) => [id, crossingTitle(id)]),
  );
  openCommand({
    title: t("maintenance.open"),
    fields: [
      h("p", { class: "muted" }, t("maintenance.meaning")),
      field(t("crossing"), chooser),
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

/** @param {Alarm[]} alarms */
function summary(alarms) {
  const listed = alarms.slice(0, LISTED_AT_MOST);
  const items = listed.map(({ priority, subject, title }) =>
    h("li", {}, priorityBadge(priority), ` ${crossingTitle(subject)}: ${say(title)}`),
  );
  const others = alarms.length - listed.length;
  return h("ul", { class: "plain" }, items, others > 0 && h("li", {}, t("others", { count: others })));
}

function noteField() {
  return field(t("note.optional"), h("input", { name: "note", maxlength: 1000, autocomplete: "off" }));
}

function durationField() {
  /** @type {[number, string][]} */
  const options = DURATIONS_S.map((seconds) => [seconds, formatDuration(seconds)]);
  return field(t("duration"), select({ name: "duration" }, options, 3600));
}
