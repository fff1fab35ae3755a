/** The small pieces that pages share, so that they look and behave alike. */

import { t } from "../texts/common.js";
import { href } from "./address.js";
import { h } from "./dom.js";
import { crossings, crossingTitle, lineName } from "./site.js";
import { setTitle } from "./title.js";

/**
 * @template Row
 * @typedef {{title: string, cell: (row: Row) => Child, class?: string}} Column Classes: number, nowrap, wide.
 */

const PRIORITY_SHAPES = ["▲", "◆", "●"];
const VERDICT_MARKS = { ok: "✓", undetermined: "?", violation: "✕" };

/**
 * On a phone each row becomes a card, with the titles beside the values.
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {string} [empty] Said in place of a table with no rows.
 */
export function table(columns, rows, empty = t("nothing")) {
  if (!rows.length) return h("p", { class: "empty" }, empty);
  const titles = columns.map((column) =>
    column.title ? h("th", { scope: "col", class: column.class }, column.title) : h("td"),
  );
  const cells = (/** @type {Row} */ row) =>
    columns.map((column) => h("td", { class: column.class, "data-title": column.title }, column.cell(row)));
  const body = rows.map((row) => h("tr", {}, cells(row)));
  return h("table", { class: "list" }, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, body));
}

/**
 * @param {string} title
 * @param {...Child} beside Links and buttons.
 */
export function heading(title, ...beside) {
  setTitle({ page: title });
  return h("div", { class: "heading" }, h("h1", {}, title), ...beside);
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function card(title, ...children) {
  return h("section", { class: "card" }, h("h2", {}, title), ...children);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return h("label", { class: "field" }, h("span", {}, label), control);
}

/**
 * @param {Attributes} attributes
 * @param {(string | number)[][]} options Each is a value and its label.
 * @param {string | number | null} [chosen]
 */
export function select(attributes, options, chosen) {
  const items = options.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  return h("select", attributes, items);
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes} [attributes]
 */
export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * @param {string} label
 * @param {string} address
 * @param {Attributes} [attributes]
 */
export function linkButton(label, address, attributes = {}) {
  return h("a", { class: "button", href: address, ...attributes }, label);
}

/**
 * A finding's verdict. passages.js has the badges of passages and checks.
 * @param {"ok" | "undetermined" | "violation"} verdict
 */
export function verdictBadge(verdict) {
  return h("span", { class: `badge ${verdict}` }, `${VERDICT_MARKS[verdict]} ${t(`verdict.${verdict}`)}`);
}

/** @param {number} priority A shape and a digit, which nobody takes for a crossing's number. */
export function priorityMark(priority) {
  return `${PRIORITY_SHAPES[priority - 1]}${priority}`;
}

/** @param {number} priority */
export function priorityBadge(priority) {
  const title = t(`priority.${priority}`);
  return h(
    "span",
    { class: `badge p${priority}`, role: "img", "aria-label": title, title },
    priorityMark(priority),
  );
}

/**
 * @param {string} label
 * @param {string[][]} links Address and text.
 * @param {string} current The address on show.
 */
export function tabs(label, links, current) {
  const items = links.map(([to, text]) =>
    h("a", { href: to, "aria-current": to === current && "page" }, text),
  );
  return h("nav", { class: "tabs", "aria-label": label }, items);
}

/** @param {string} id A link if it is a crossing's; plain text if it is a section's or a source's. */
export function subjectLink(id) {
  return crossings.has(id) ? h("a", { href: href(["crossing", id]) }, crossingTitle(id)) : id;
}

/** @param {string} name */
export function lineLink(name) {
  return h("a", { href: href(["line"], { name }) }, lineName(name));
}
