/** The table in which names in the files are matched to points. */

import { fill, h } from "../../lib/dom.js";
import { button, select, table } from "../../lib/widgets.js";
import { pointFacts, pointName, splitPoint, stateText } from "../results.js";
import { t } from "../texts/upload.js";
import { IGNORE, unmatched } from "./choices.js";

/** @typedef {import("./choices.js").Match} Match */

const MOST_READINGS = 3;

/**
 * Each control writes to its row of `matches`.
 * @param {Match[]} matches
 * @param {Api<"UploadJson">["outcome"]} outcome
 */
export function matchTable(matches, outcome) {
  const points = outcome?.points ?? [];
  const read = outcome?.files.flatMap((file) => file.first_rows) ?? [];
  const element = h("div", { class: "matches" });
  /** @type {Map<Match, HTMLElement>} */
  const codings = new Map();
  /** @param {Match} match */
  const drawCoding = (match) => {
    const cell = codings.get(match) ?? h("div", { class: "toolbar" });
    codings.set(match, cell);
    fill(
      cell,
      coding(match, () => addBit(match)),
    );
    return cell;
  };
  /** @type {Column<Match>[]} */
  const columns = [
    { title: t("inFile"), class: "name", cell: ({ name }) => name },
    { title: t("point"), cell: (match) => chooser(match, points, () => drawCoding(match)) },
    { title: t("coding"), cell: drawCoding },
    { title: t("readAs"), class: "muted", cell: (match) => readings(match, read) },
  ];
  /** @param {Match} match */
  function addBit(match) {
    match.bit ??= 0;
    const bits = matches.filter(({ name }) => name === match.name);
    const at = matches.indexOf(bits[bits.length - 1]) + 1;
    matches.splice(at, 0, {
      ...unmatched(match.name),
      bit: Math.max(...bits.map(({ bit }) => bit ?? 0)) + 1,
    });
    fill(element, table(columns, matches));
    element.querySelectorAll("select")[at].focus();
  }
  const open = () => matches.filter(({ choice, suggestion }) => suggestion && !choice);
  const count = open().length;
  function fillIn() {
    for (const match of open()) match.choice = match.suggestion ?? "";
    fill(element, table(columns, matches));
    element.querySelector("select")?.focus();
  }
  fill(
    element,
    count > 1 && h("div", { class: "toolbar" }, button(t("match.all", { count }), fillIn)),
    table(columns, matches),
  );
  return element;
}

/**
 * @param {Match} match
 * @param {string[]} points
 * @param {() => void} changed
 */
function chooser(match, points, changed) {
  const offered = new Set([match.suggestion ?? "", ...points, match.choice]);
  const options = [...offered]
    .filter((point) => point.includes("."))
    .map((point) => [point, `${splitPoint(point).owner}: ${pointName(point)}`]);
  const look = { "aria-label": t("match.for", { name: match.name }) };
  const element = select(
    look,
    [["", t("match.none")], [IGNORE, t("match.ignore")], ...options],
    match.choice,
  );
  /** @param {string} choice */
  const choose = (choice) => {
    element.value = match.choice = choice;
    const { isContact, isNumber } = kindOf(choice);
    if (!isContact) Object.assign(match, { invert: false, bit: null });
    if (!isNumber) match.scale = 1;
    changed();
  };
  element.addEventListener("change", () => choose(element.value));
  const { suggestion } = match;
  return h(
    "div",
    { class: "toolbar" },
    element,
    suggestion && button(t("match.suggested", { point: suggestion }), () => choose(suggestion)),
  );
}

/**
 * What the last analysis made of a name's first values, so that a missed inversion shows.
 * @param {Match} match
 * @param {Api<"RowAsRead">[]} read
 */
function readings({ name, rows, choice }, read) {
  const own = read.filter((row) => row.name === name && (rows !== null || row.point === choice));
  const lines = own.map(({ text, point, value }) =>
    point ? `${text} → ${stateText({ point, value })}` : text,
  );
  const first = [...new Set(lines)].slice(0, MOST_READINGS);
  if (rows === null) return first.map((line) => h("div", {}, line));
  return t("unread", { rows }) + (first.length ? ` (${first.join("; ")})` : "");
}

/** A point of an unknown role may be a contact or a measurement. @param {string} point */
function kindOf(point) {
  const facts = pointFacts(point);
  return { isContact: !facts || Boolean(facts.off), isNumber: !facts?.off };
}

/**
 * The fields that say how the file writes the chosen point.
 * @param {Match} match
 * @param {() => void} addBit
 */
function coding(match, addBit) {
  if (!match.choice.includes(".")) return [];
  const { isContact, isNumber } = kindOf(match.choice);
  const box = h("input", { type: "checkbox", checked: match.invert });
  box.addEventListener("change", () => (match.invert = box.checked));
  const bit = h("input", { type: "number", min: 0, max: 31, value: String(match.bit ?? "") });
  bit.addEventListener("input", () => (match.bit = bit.value ? Number(bit.value) : null));
  const scale = h("input", { type: "number", step: "any", value: String(match.scale) });
  scale.addEventListener("input", () => (match.scale = Number(scale.value || 1)));
  return [
    isContact && [
      h("label", { class: "nowrap" }, box, ` ${t("invert.yes")}`),
      h("label", { class: "nowrap", title: t("bit.about") }, `${t("bit")} `, bit),
      button(t("bit.add"), addBit),
    ],
    isNumber && h("label", { class: "nowrap" }, `${t("scale")} `, scale),
  ];
}
