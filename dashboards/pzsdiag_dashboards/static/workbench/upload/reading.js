/** How the uploaded files were read, and the form that corrects it: clocks, zone, and names. */

import { h } from "../../lib/dom.js";
import { saveFile } from "../../lib/download.js";
import { formatDateTime, formatNumber } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { site } from "../../lib/site.js";
import { button, card, field, select, table } from "../../lib/widgets.js";
import { stateCell } from "../results.js";
import { t, texts } from "../texts/upload.js";
import { asRecorderNames, matchesOf, originOf } from "./choices.js";
import { matchTable } from "./matching.js";

/** @typedef {{apply: (choices: object) => void, remove: (name: string) => void}} Actions */

/**
 * @param {Upload} upload
 * @param {Actions} actions
 */
export function readingForm(upload, { apply, remove }) {
  const { choices } = upload;
  const matches = matchesOf(upload);
  const offsets = new Map(Object.entries(choices.offsets ?? {}));
  const zone = h("input", { value: choices.timezone, placeholder: site.timezone, maxlength: 64 });
  const orders = ["", "dmy", "mdy", "ymd"].map((order) => [order, t(`order.${order || "auto"}`)]);
  const order = select({}, orders, choices.date_order);
  const skip = h("input", { type: "checkbox", checked: choices.skip_unknown });
  const [ones, zeros] = [choices.true, choices.false].map((words) =>
    h("input", { value: words?.join("; "), title: t("words.about") }),
  );
  const again = () => h("button", { class: "primary" }, t("apply"));
  const words = [field(t("words.true"), ones), field(t("words.false"), zeros)];
  // Fields that a problem asks for stand right below it.
  const needsWords = upload.outcome?.problems.some(({ en }) => en.includes(texts["words.true"].en));
  const form = h(
    "form",
    { class: "story" },
    needsWords &&
      card(
        t("words"),
        h("p", { class: "muted" }, t("words.about")),
        h("div", { class: "toolbar" }, words, again()),
      ),
    matches.length > 0 &&
      card(
        t("names"),
        h("p", { class: "muted" }, t(matches.some(({ choice }) => !choice) ? "names.about" : "names.check")),
        matchTable(matches, upload.outcome),
        h("div", { class: "toolbar" }, again(), h("label", {}, skip, ` ${t("skip")}`)),
      ),
    card(
      t("files"),
      upload.files.map((name) => fileSection(upload, name, offsets, remove)),
      h(
        "div",
        { class: "toolbar" },
        field(t("timezone"), zone),
        field(t("order"), order),
        !needsWords && words,
        again(),
      ),
    ),
    upload.site_lines && card(t("site"), siteLines(upload.site_lines)),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    apply({
      offsets: Object.fromEntries([...offsets].filter(([name, text]) => text && upload.files.includes(name))),
      matches: asRecorderNames(matches),
      timezone: zone.value.trim() || null,
      date_order: order.value || null,
      skip_unknown: skip.checked,
      true: wordsIn(ones),
      false: wordsIn(zeros),
    });
  });
  return form;
}

/** @param {HTMLInputElement} input */
function wordsIn({ value }) {
  return value
    .split(";")
    .map((word) => word.trim())
    .filter(Boolean);
}

/** @param {string} lines */
function siteLines(lines) {
  const save = () => saveFile(new Blob([lines], { type: "text/plain" }), "recorder_names.toml");
  return [
    h("p", {}, t("lines")),
    h("pre", { class: "site-lines" }, lines),
    h("div", { class: "toolbar" }, button(t("report.save"), save)),
  ];
}

/**
 * @param {Upload} upload
 * @param {string} name
 * @param {Map<string, string>} offsets Its field writes here.
 * @param {Actions["remove"]} remove
 */
function fileSection({ files, outcome }, name, offsets, remove) {
  const input = h("input", {
    value: offsets.get(name),
    placeholder: "0",
    size: 10,
    title: t("offset.about"),
  });
  input.addEventListener("input", () => offsets.set(name, input.value.trim()));
  const suggestions = (outcome?.suggestions ?? []).filter(({ file }) => originOf(file, files) === name);
  const offers = suggestions.map(({ offset_s: seconds, reference, changes, spread_s: spread }) => {
    const offset = (seconds > 0 ? "+" : "") + formatNumber(seconds);
    const accept = () => {
      offsets.set(name, String(seconds));
      input.form?.requestSubmit();
    };
    const reason = t("offset.found", { reference, offset, changes, spread: formatNumber(spread) });
    return h("p", { class: "notice" }, reason, " ", button(t("offset.accept", { offset }), accept));
  });
  // The rows help most while names are being matched.
  const isOpen =
    outcome?.files.length === 1 &&
    (!outcome.description || outcome.problems.length > 0) &&
    !outcome.questions.length;
  const parts = (outcome?.files ?? []).flatMap((file, index) =>
    originOf(file.name, files) === name ? described(file, outcome?.how_read[index] ?? [], name, isOpen) : [],
  );
  return h(
    "section",
    { class: "file" },
    h(
      "div",
      { class: "toolbar" },
      h("h3", {}, name),
      field(t("offset"), input),
      button(t("remove"), () => remove(name)),
    ),
    offers,
    parts,
  );
}

/**
 * @param {Api<"FileDescription">} file
 * @param {Api<"Text">[]} sentences
 * @param {string} origin
 * @param {boolean} open
 */
function described(file, sentences, origin, open) {
  const { name, rows, start, end, first_rows: first } = file;
  const span = start && end ? t("span", { rows, from: formatDateTime(start), to: formatDateTime(end) }) : "";
  const decimals = file.resolution_s >= 1 ? 0 : 3;
  /** @type {Column<(typeof first)[number]>[]} */
  const columns = [
    { title: t("row"), class: "number", cell: ({ row }) => row },
    { title: t("time"), class: "nowrap", cell: ({ time }) => formatDateTime(time, decimals) },
    { title: t("inFile"), cell: (row) => `${row.name} = ${row.text}` },
    { title: t("point"), cell: ({ point }) => point ?? h("span", { class: "muted" }, t("leftOut")) },
    {
      title: t("state"),
      cell: ({ point, value }) => (point?.includes(".") ? stateCell({ point, value }) : point && value),
    },
  ];
  return [
    h("p", {}, name !== origin && h("strong", {}, `${name}: `), span),
    h("p", { class: "muted help" }, sentences.map(say).join(" ")),
    first.length > 0 && h("details", { open }, h("summary", {}, t("firstRows")), table(columns, first)),
  ];
}
