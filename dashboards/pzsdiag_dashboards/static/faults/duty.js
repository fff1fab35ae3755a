/** The part of a dialog in which a dispatcher says whom they told, and which measure they took. */

import { h } from "../lib/dom.js";
import { say } from "../lib/i18n.js";
import { mayLiftMeasures } from "../lib/session.js";
import { crossings, crossingTitle, kmOf, linesOf, site } from "../lib/site.js";
import { toast } from "../lib/toast.js";
import { button, field } from "../lib/widgets.js";
import { t } from "../texts/faults.js";
import { whomTold } from "./parts.js";

const MEASURES = ["caution-order", "traffic-stopped", "guarded", "speed-limit", "other"];
const LONGEST_NAMES = 500;

/** @param {Fault[]} faults Open ones. */
export function dutyFields(faults) {
  return h("div", { class: "duty" }, toldFields(faults), measureFields(faults), orderOffer(faults));
}

/**
 * What `dutyFields` hold, as the API takes it.
 * @param {Record<string, string>} values
 */
export function dutyIn(values) {
  const ticked = Object.entries(values).flatMap(([name, value]) => (name.startsWith("told.") ? value : []));
  const told = [...ticked, values.whom?.trim()].filter(Boolean).join(", ");
  return { told: told || undefined, measure: values.measure || undefined };
}

/** Who is on call for these crossings, their own lines' people first. @param {string[]} ids */
export function onCallFor(ids) {
  const lines = linesOf({ crossings: ids });
  return [
    ...site.on_call.filter((contact) => contact.lines.some((line) => lines.includes(line))),
    ...site.on_call.filter((contact) => !contact.lines.length),
  ];
}

/** @param {Api<"OnCall">} contact */
export function phoneLink({ phone }) {
  return phone && h("a", { class: "nowrap", href: `tel:${phone.replace(/[^\d+]/g, "")}` }, phone);
}

/** @param {Fault[]} faults */
function toldFields(faults) {
  const contacts = onCallFor(faults.map(({ crossing }) => crossing)).map((contact, index) =>
    h(
      "p",
      { class: "contact" },
      h(
        "label",
        {},
        h("input", { type: "checkbox", name: `told.${index}`, value: contact.name }),
        contact.name,
      ),
      phoneLink(contact),
    ),
  );
  const already = faults.length === 1 && whomTold(faults[0]);
  const other = h("input", { name: "whom", maxlength: LONGEST_NAMES, autocomplete: "off" });
  return h(
    "fieldset",
    {},
    h("legend", {}, t("duty.told")),
    already && h("p", { class: "muted" }, t("duty.toldAlready", { whom: already })),
    contacts,
    field(t(contacts.length ? "duty.toldOther" : "name"), other),
  );
}

/** @param {Fault[]} faults No measure is chosen at first: it would be recorded without having been taken. */
function measureFields(faults) {
  const [{ measure }] = faults;
  const inForce = measure && faults.every((fault) => fault.measure?.kind === measure.kind);
  /** @type {(value: string, label: string) => HTMLElement} */
  const choice = (value, label) =>
    h("label", {}, h("input", { type: "radio", name: "measure", value, checked: !value }), label);
  return h(
    "fieldset",
    {},
    h("legend", {}, t("fault.measure")),
    MEASURES.map((kind) => choice(kind, t(`measure.${kind}`))),
    mayLiftMeasures() && !inForce && choice("none", t("measure.needless")),
    choice("", inForce ? t("duty.keep", { measure: say(measure.title) }) : t("duty.later")),
  );
}

/** @param {Fault[]} faults */
function orderOffer(faults) {
  const wording = h("blockquote", {}, faults.map(({ crossing }) => orderWording(crossing)).join("\n"));
  async function copy() {
    getSelection()?.selectAllChildren(wording);
    // Without HTTPS a page has no clipboard, and the selection is left for Ctrl+C.
    const isCopied = await navigator.clipboard?.writeText(wording.textContent ?? "").then(
      () => true,
      () => false,
    );
    toast(t(isCopied ? "order.copied" : "order.selected"));
  }
  const title = h(
    "p",
    { class: "toolbar" },
    h("span", { class: "muted" }, t("order.title")),
    button(t("order.copy"), copy),
  );
  return h("div", { class: "order" }, title, wording);
}

/** @param {string} id */
function orderWording(id) {
  const crossing = crossings.get(id);
  const km = crossing && kmOf(crossing);
  const place = [
    crossingTitle(id),
    km && t("order.at", { km }),
    crossing?.line && t("order.on", { line: crossing.line }),
  ];
  return t("order.wording", { place: place.filter(Boolean).join(" ") });
}
