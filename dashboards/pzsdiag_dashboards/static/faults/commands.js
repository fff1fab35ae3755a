/** What people enter in the fault register. Nothing entered can be changed afterwards. */

import { isOutOfUse } from "../alarms/current.js";
import { href } from "../lib/address.js";
import { ApiError, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { crossingChoice, noteField, openCommand } from "../lib/forms.js";
import { say } from "../lib/i18n.js";
import { may, mayLiftMeasures, personName } from "../lib/session.js";
import { crossingPlace } from "../lib/site.js";
import { button, field } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/faults.js";
import { dutyFields, dutyIn } from "./duty.js";
import { measureText } from "./parts.js";

const LONGEST_TEXT = 1000;

/** @param {string} [crossing] Without it, the dialog asks which. */
export function reportButton(crossing) {
  const report = () =>
    openCommand({
      title: t("fault.report"),
      fields: [
        crossingChoice(crossing),
        textField("description"),
        h("p", { class: "muted" }, t("fault.report.meaning")),
      ],
      async run(values) {
        const { id } = await send("POST", "faults", values);
        location.hash = href(["fault", id]);
      },
    });
  return may("dispatcher") && button(t("fault.report"), report, { "data-key": "report" });
}

/** @param {Fault} fault The next thing to be done has the primary button. */
export function faultButtons(fault) {
  if (!may("dispatcher")) return [];
  const isHandled = fault.told.length > 0 && !fault.measure_due;
  /** @type {(name: string, open: (fault: Fault) => void, isNext: boolean) => HTMLElement} */
  const command = (name, open, isNext) =>
    button(t(`enter.${name}`), () => open(fault), { class: isNext && "primary", "data-key": name });
  return [
    fault.open && command("duty", recordDuty, !isHandled),
    fault.open && command("notes", addNote, false),
    fault.open && may("maintainer") && command("close", closeFault, isHandled),
    fault.measure_in_force && mayLiftMeasures() && command("lift", liftMeasure, !fault.open),
  ];
}

/** @param {Fault} fault */
export function recordDuty(fault) {
  openCommand({
    title: t("enter.duty"),
    confirm: t("duty.record"),
    fields: [about(fault), dutyFields([fault]), noteField()],
    async run(values) {
      const { told, measure } = dutyIn(values);
      if (!told && !measure) throw new ApiError(400, t("duty.empty"));
      // A colleague may have taken a measure since the dialog opened, and `none` would lift it.
      if (measure === "none" && link.faults.get(fault.id)?.measure)
        throw new ApiError(409, t("duty.overtaken"));
      if (told)
        await send("POST", `faults/${fault.id}/told`, { whom: told, note: measure ? "" : values.note });
      if (measure) await send("POST", `faults/${fault.id}/measure`, { kind: measure, note: values.note });
    },
  });
}

/** @param {Fault} fault */
export function liftMeasure(fault) {
  const request = fault.lift_request;
  const repair = fault.open
    ? h("p", { class: "notice bad" }, t("lift.notMended"))
    : h(
        "p",
        {},
        t("lift.mended", { by: personName(fault.closed_by ?? ""), cause: fault.cause, repair: fault.repair }),
      );
  openCommand({
    title: t("enter.lift"),
    fields: [
      about(fault),
      h("p", {}, h("b", {}, measureText(fault))),
      request && h("p", {}, t("lift.requested", { by: personName(request.by) }), " ", request.note),
      repair,
      isOutOfUse(fault.crossing) && h("p", { class: "notice bad" }, t("lift.outOfUse")),
      noteField(),
    ],
    run: (values) => send("POST", `faults/${fault.id}/lift`, values),
  });
}

/** @param {Fault} fault */
function addNote(fault) {
  openCommand({
    title: t("enter.notes"),
    fields: [about(fault), textField("note")],
    run: (values) => send("POST", `faults/${fault.id}/notes`, values),
  });
}

/** @param {Fault} fault */
function closeFault(fault) {
  const measure =
    fault.measure &&
    h("p", { class: "muted" }, t("close.measureStays", { measure: say(fault.measure.title) }));
  openCommand({
    title: t("enter.close"),
    fields: [about(fault), stillStanding(fault), textField("cause"), textField("repair"), measure],
    run: (values) => send("POST", `faults/${fault.id}/close`, values),
  });
}

/** @param {Fault} fault */
function about(fault) {
  return h(
    "p",
    {},
    h("b", {}, crossingPlace(fault.crossing)),
    `: ${t("fault.number", fault)}, ${say(fault.title)}`,
  );
}

/** @param {Fault} fault */
function stillStanding({ alarms }) {
  const standing = alarms
    .flatMap((id) => link.alarms.get(id) ?? [])
    .filter((alarm) => alarm.lasting && alarm.active);
  const titles = standing.map(({ title }) => say(title)).join(", ");
  return standing.length > 0 && h("p", { class: "notice" }, t("fault.stillStanding", { titles }));
}

/** @param {string} name */
function textField(name) {
  const attributes = { name, required: true, maxlength: LONGEST_TEXT, autocomplete: "off", rows: 3 };
  return field(t(`field.${name}`), h("textarea", attributes));
}
