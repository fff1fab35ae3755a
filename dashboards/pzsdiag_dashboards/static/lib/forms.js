/** Forms that send one command: in the page, or in a dialog over it. */

import { t } from "../texts/common.js";
import { ApiError } from "./api.js";
import { h } from "./dom.js";
import { crossingTitle, site } from "./site.js";
import { button, field, select } from "./widgets.js";

/**
 * @typedef {object} Command
 * @property {string} title
 * @property {Child[]} fields
 * @property {string} [confirm] The button's label; by default the title.
 * @property {(values: Record<string, string>) => Promise<unknown>} run Given the named fields.
 * @property {Record<number, string>} [refusals] Words that suit this form better than the server's, by status.
 */

const SHORTEST_PASSWORD = 8;

/**
 * A refusal is shown in the form, and what was typed stays.
 * @param {Command} command
 * @param {...Child} otherButtons
 */
export function commandForm({ title, fields, confirm = title, run, refusals = {} }, ...otherButtons) {
  const problem = h("p", { class: "notice bad", role: "alert", hidden: true });
  const submit = h("button", { class: "primary" }, confirm);
  const buttons = h("div", { class: "toolbar" }, submit, ...otherButtons);
  const form = h("form", { class: "command" }, h("h2", {}, title), ...fields, problem, buttons);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await run(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      problem.textContent = refusals[error.status] ?? error.message;
      problem.hidden = false;
    } finally {
      submit.disabled = false;
    }
  });
  return form;
}

/**
 * @param {Command} command The dialog closes once it has succeeded.
 * @returns {AbortSignal} Aborted when it closes.
 */
export function openCommand(command) {
  const dialog = h("dialog", { "aria-label": command.title });
  const life = new AbortController();
  dialog.addEventListener("close", () => {
    dialog.remove();
    life.abort();
  });
  const close = () => dialog.close();
  /** @type {Command["run"]} */
  const run = (values) => command.run(values).then(close);
  dialog.append(commandForm({ ...command, run }, button(t("cancel"), close, { "data-offline": true })));
  document.body.append(dialog);
  dialog.showModal();
  return life.signal;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

export function newPasswordField(required = true) {
  const attributes = { name: "password", type: "password", autocomplete: "new-password", required };
  const input = h("input", { ...attributes, minlength: SHORTEST_PASSWORD });
  return field(t("password.new", { length: SHORTEST_PASSWORD }), input);
}

export function noteField() {
  return field(t("note.optional"), h("input", { name: "note", maxlength: 1000, autocomplete: "off" }));
}

/** @param {string} [only] Without it, the user has to pick one: a default would be sent by mistake. */
export function crossingChoice(only) {
  const ids = only ? [only] : ["", ...site.crossings.map(({ id }) => id)];
  const options = ids.map((id) => [id, crossingTitle(id)]);
  return field(t("crossing"), select({ name: "crossing", required: true }, options));
}
