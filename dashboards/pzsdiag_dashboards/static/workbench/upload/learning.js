/** Describes a crossing from its log: asks for its table's tL, and then whatever the log cannot settle. */

import { h } from "../../lib/dom.js";
import { language, say } from "../../lib/i18n.js";
import { button, card, field } from "../../lib/widgets.js";
import { t } from "../texts/upload.js";
import { exampleDiagram } from "./example.js";
import { numberIn, numberInput } from "./numbers.js";

/** @typedef {(choices: object) => void} Apply Analyses again, with these choices changed. */

/**
 * @param {Upload} upload
 * @param {Apply} apply
 */
export function tableForm({ choices: { learning, details }, outcome }, apply) {
  const id = h("input", {
    value: learning?.crossing ?? outcome?.crossing ?? "P1",
    required: true,
    pattern: String.raw`[^.\\]+`,
    title: t("learn.id.about"),
    size: 10,
  });
  const time = numberInput(learning?.warning_time_s, { required: true });
  const speed = numberInput(details.speed);
  const form = h(
    "form",
    { class: "stack" },
    h(
      "div",
      { class: "toolbar" },
      field(t("learn.id"), id),
      field(t("learn.tL"), time),
      field(t("learn.speed"), speed),
      h("button", { class: "primary" }, t(learning ? "apply" : "learn.start")),
    ),
    h("p", { class: "muted help" }, t("learn.speed.about")),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const answers = learning?.answers ?? {};
    apply({
      learning: { crossing: id.value.trim(), warning_time_s: numberIn(time), answers, language },
      details: { ...details, speed: numberIn(speed) },
    });
  });
  return form;
}

/**
 * What stands between the files and their verdicts. Only the first question is put, as its answer may settle others.
 * @param {Upload} upload
 * @param {Apply} apply
 */
export function learningCard(upload, apply) {
  const [question] = upload.outcome?.questions ?? [];
  if (question) return questionCard(question, upload, apply);
  return card(
    t("learn"),
    h("p", { class: "muted" }, t("learn.about")),
    tableForm(upload, apply),
    h("div", { class: "toolbar" }, startOverButton(upload, apply)),
  );
}

/**
 * @param {Upload} upload
 * @param {Apply} apply
 */
export function startOverButton({ choices: { learning } }, apply) {
  const isAnswered = learning && Object.keys(learning.answers).length > 0;
  return isAnswered && button(t("learn.again"), () => apply({ learning: { ...learning, answers: {} } }));
}

/**
 * No answer is chosen beforehand, so that a hasty click cannot turn the likeliest into a fact.
 * @param {Api<"Question">} question
 * @param {Upload} upload
 * @param {Apply} apply
 */
function questionCard(question, upload, apply) {
  const { learning } = upload.choices;
  const diagram = exampleDiagram(question.example, question.inputs);
  const options = question.options.map(({ value, label }, index) =>
    h(
      "label",
      { onpointerenter: () => diagram.mark(value), onpointerleave: () => diagram.mark(chosen()) },
      h("input", { type: "radio", name: "answer", value, required: true }),
      h("span", {}, say(label), !index && h("span", { class: "muted" }, ` · ${t("learn.likeliest")}`)),
    ),
  );
  /** @type {HTMLFormElement} */
  const form = h(
    "form",
    { class: "stack", onchange: () => diagram.mark(chosen()) },
    h("fieldset", {}, h("legend", {}, say(question.text)), options),
    h(
      "div",
      { class: "toolbar" },
      h("button", { class: "primary" }, t("learn.answer")),
      startOverButton(upload, apply),
    ),
  );
  const chosen = () => String(new FormData(form).get("answer"));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    apply({ learning: { ...learning, answers: { ...learning?.answers, [question.id]: chosen() } } });
  });
  const number = Object.keys(learning?.answers ?? {}).length + 1;
  return card(t("learn.question", { number }), h("div", { class: "question" }, form, diagram.element));
}
