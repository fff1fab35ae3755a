/** The crossing's description that was learned or uploaded: to read, to add to in a form, and to save. */

import { h } from "../../lib/dom.js";
import { saveFile } from "../../lib/download.js";
import { say } from "../../lib/i18n.js";
import { button, card, field, table } from "../../lib/widgets.js";
import { t } from "../texts/upload.js";
import { startOverButton, tableForm } from "./learning.js";
import { figure, numberIn, numberInput } from "./numbers.js";

/**
 * @typedef {Api<"Details">} Details
 * @typedef {import("./learning.js").Apply} Apply
 */

const TIMES = /** @type {const} */ (["tr", "tAs", "tks"]);
const BARRIER_TIMES = /** @type {const} */ (["tz", "tu"]);

/**
 * @param {Upload} upload
 * @param {{apply: Apply, removeDescription: () => void}} actions
 */
export function descriptionCard(upload, { apply, removeDescription }) {
  const { description, notes = [], details, problems = [] } = upload.outcome ?? {};
  const save = () => {
    if (description) saveFile(new Blob([description.text], { type: "text/plain" }), description.name);
  };
  /** @type {(title: string, open: boolean, content: Child) => HTMLElement} */
  const fold = (title, open, content) => h("details", { open }, h("summary", {}, title), content);
  return card(
    t("description"),
    h("p", {}, upload.description ? t("description.uploaded", upload) : t("description.learned")),
    notes.length > 0 &&
      h(
        "ul",
        { class: "said" },
        notes.map((note) => h("li", {}, say(note))),
      ),
    h(
      "div",
      { class: "toolbar" },
      description && button(t("description.save"), save, { class: "primary" }),
      upload.description ? button(t("remove"), removeDescription) : startOverButton(upload, apply),
    ),
    !upload.description && tableForm(upload, apply),
    details && fold(t("details"), problems.length > 0, detailsForm(details, upload.choices.details, apply)),
    description && fold(t("description.text"), false, h("pre", { class: "site-lines" }, description.text)),
  );
}

/**
 * @param {Details} known What the description says. It shows in each field that is left empty.
 * @param {Details} given
 * @param {Apply} apply
 */
function detailsForm(known, given, apply) {
  /** @type {(value: number | null | undefined, stated: number | null | undefined, label?: string) => HTMLInputElement} */
  const input = (value, stated, label) =>
    numberInput(value, { placeholder: figure(stated), "aria-label": label });
  const name = h("input", { value: given.name, placeholder: known.name, maxlength: 200 });
  const type = h("input", {
    value: given.type,
    placeholder: known.type,
    pattern: String.raw`(PZS ?)?[123][SZ][BN]?[IL]{0,2}`,
    title: t("details.type.about"),
    size: 10,
  });
  const symbols = [...TIMES, ...(known.type?.[5] === "Z" ? BARRIER_TIMES : [])];
  const values = symbols.map((symbol) => ({ symbol, element: input(given[symbol], known[symbol]) }));
  /** @type {(id: string, value?: number[] | null, stated?: number[] | null) => {id: string, ends: HTMLInputElement[]}} */
  const place = (id, value, stated) => ({
    id,
    ends: ["from", "to"].map((end, at) => input(value?.[at], stated?.[at], `${id}: ${t(`details.${end}`)}`)),
  });
  const road = place(t("details.road"), given.edges, known.edges);
  const sections = Object.entries(known.sections).map(([id, span]) => place(id, given.sections[id], span));
  const approaches = Object.entries(known.approaches).map(([id, { speed, tzvs }]) => ({
    id,
    speed: input(given.approaches[id]?.speed, speed ?? given.speed, `${id}: ${t("details.speed")}`),
    tzvs: input(given.approaches[id]?.tzvs, tzvs, `${id}: ${t("details.tzvs")}`),
  }));

  const form = h(
    "form",
    { class: "stack details" },
    h("p", { class: "muted help" }, t("details.about")),
    h("div", { class: "toolbar" }, field(t("details.name"), name), field(t("details.type"), type)),
    h(
      "div",
      { class: "toolbar" },
      values.map(({ symbol, element }) => field(t(`details.${symbol}`), element)),
    ),
    h(
      "div",
      { class: "columns" },
      table(
        [
          { title: t("details.place"), class: "name", cell: ({ id }) => id },
          { title: t("details.from"), cell: ({ ends }) => ends[0] },
          { title: t("details.to"), cell: ({ ends }) => ends[1] },
        ],
        [road, ...sections],
      ),
      table(
        [
          { title: t("approach"), class: "name", cell: ({ id }) => id },
          { title: t("details.speed"), cell: ({ speed }) => speed },
          { title: t("details.tzvs"), cell: ({ tzvs }) => tzvs },
        ],
        approaches,
      ),
    ),
    h("div", { class: "toolbar" }, h("button", { class: "primary" }, t("details.apply"))),
  );
  form.addEventListener("input", () => {
    for (const { ends } of [road, ...sections])
      for (const end of ends) end.required = !end.placeholder && ends.some(({ value }) => value.trim());
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const details = {
      name: name.value.trim() || null,
      type: type.value.trim() || null,
      speed: given.speed,
      ...Object.fromEntries(values.map(({ symbol, element }) => [symbol, numberIn(element)])),
      edges: spanIn(road.ends),
      sections: Object.fromEntries(sections.map(({ id, ends }) => [id, spanIn(ends)])),
      approaches: Object.fromEntries(
        approaches.map(({ id, speed, tzvs }) => [id, { speed: numberIn(speed), tzvs: numberIn(tzvs) }]),
      ),
    };
    apply({ details });
  });
  return form;
}

/** @param {HTMLInputElement[]} ends An end that is left empty stays where the description has it. */
function spanIn(ends) {
  if (ends.every((end) => numberIn(end) === null)) return null;
  return ends.map((end) => numberIn(end) ?? numberIn({ value: end.placeholder }));
}
