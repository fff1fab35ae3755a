/** The form above a list. What it holds is the page's address, so a filtered view can be sent on. */

import { link } from "../live/link.js";
import { t } from "../texts/common.js";
import { h, set } from "./dom.js";
import { fromLocalInput, toIso, toLocalInput, toMs } from "./format.js";
import { PERIODS } from "./periods.js";
import { crossingTitle, site } from "./site.js";
import { button, field, select } from "./widgets.js";

/** @typedef {Record<string, string | null>} Filter As the API's lists take it. */

/**
 * The named filters in the address, and its period.
 * @param {URLSearchParams} query
 * @param {string[]} names
 * @returns {Filter}
 */
export function filterIn(query, names) {
  const period = asQuery({ from: timeIn(query, "from"), to: timeIn(query, "to") });
  return { ...Object.fromEntries(names.map((name) => [name, query.get(name) || null])), ...period };
}

/**
 * @param {URLSearchParams} query
 * @param {string} name
 * @returns {number | null} Null for a time that is absent or mistyped.
 */
export function timeIn(query, name) {
  // The + of an offset in a typed address arrives as a space.
  const time = toMs((query.get(name) ?? "").replace(" ", "+"));
  return Number.isNaN(time) ? null : time;
}

/** @param {{from: number | string | null, to: number | string | null}} interval */
export function asQuery({ from, to }) {
  return { from: from === null ? null : toIso(from), to: to === null ? null : toIso(to) };
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string[][]} options
 * @param {string | null} chosen
 */
export function optionalChoice(label, name, options, chosen) {
  // An address may name a crossing that has left the site; the form must not claim "all" then.
  const unlisted = chosen && !options.some(([value]) => value === chosen) ? [[chosen, chosen]] : [];
  return field(label, select({ name }, [["", t("any")], ...unlisted, ...options], chosen));
}

export function crossingOptions() {
  return site.crossings.map(({ id }) => [id, crossingTitle(id)]);
}

/** The field for choosing a line; left out on a site of one line. @param {string | null} chosen */
export function lineField(chosen) {
  const lines = site.lines.filter(({ name }) => name).map(({ name }) => [name, name]);
  return (site.lines.length > 1 || chosen) && optionalChoice(t("line"), "line", lines, chosen);
}

/** @param {Filter} filter */
export function placeAndPeriodFields({ line, crossing, from, to }) {
  const interval = { from: from ? toMs(from) : null, to: to ? toMs(to) : null };
  return [
    lineField(line),
    optionalChoice(t("crossing"), "crossing", crossingOptions(), crossing),
    presetField(interval),
    ...periodFields(interval, false),
  ];
}

/**
 * The fields `from` and `to`.
 * @param {{from: number | null, to: number | null}} interval
 * @param {boolean} required
 */
export function periodFields(interval, required) {
  const title = t("zone", { zone: site.timezone });
  return /** @type {const} */ (["from", "to"]).map((name) => {
    const time = interval[name];
    const value = time === null ? null : toLocalInput(time);
    const limits = { min: "1971-01-01T00:00", max: "2200-01-01T00:00", step: 1 };
    return field(t(name), h("input", { type: "datetime-local", name, value, required, title, ...limits }));
  });
}

/**
 * "This shift", "last month" and the like. Choosing one fills in `periodFields` and sends the form.
 * @param {{from: number | null, to: number | null}} interval The one on show.
 */
export function presetField(interval) {
  const names = Object.keys(PERIODS);
  const current = names.find((name) => {
    const { from, to } = PERIODS[name](link.now());
    return from === interval.from && to === interval.to;
  });
  const options = names.map((name) => [name, t(`period.${name}`)]);
  const chooser = select({ class: "preset" }, [["", "–"], ...options], current);
  chooser.addEventListener("change", () => {
    const period = PERIODS[chooser.value]?.(link.now());
    for (const name of /** @type {const} */ (["from", "to"])) {
      const input = /** @type {HTMLInputElement} */ (chooser.form?.elements.namedItem(name));
      input.value = period ? toLocalInput(period[name]) : "";
    }
    chooser.form?.requestSubmit();
  });
  return field(t("period"), chooser);
}

/**
 * What the form holds, with its times in RFC 3339; null after telling the user what is wrong.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string> | null}
 */
export function readForm(form) {
  const values = Object.fromEntries(
    [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]),
  );
  const end = form.elements.namedItem("to");
  if (!(end instanceof HTMLInputElement)) return form.reportValidity() ? values : null;
  end.setCustomValidity("");
  if (!form.reportValidity()) return null;
  for (const name of ["from", "to"]) values[name] &&= toIso(fromLocalInput(values[name]));
  end.setCustomValidity(values.from && values.to && values.to <= values.from ? t("backwards") : "");
  form.addEventListener("input", () => end.setCustomValidity(""), { once: true });
  return form.reportValidity() ? values : null;
}

/**
 * Submitting it goes to the address made of its values. On a phone it is folded behind one button.
 * @param {(values: Record<string, string>) => string} address
 * @param {...Child} fields
 */
export function filterForm(address, ...fields) {
  /** @param {boolean} open */
  const unfold = (open) => set(toggle, { "aria-expanded": String(open) });
  const toggle = button("", () => unfold(toggle.ariaExpanded !== "true"), { class: "unfold" });
  const form = h("form", { class: "toolbar filters" }, toggle, ...fields);
  const chosen = [...new FormData(form).values()].filter(Boolean).length;
  toggle.textContent = t("filters") + (chosen ? ` (${chosen})` : "");
  unfold(false);
  form.addEventListener("invalid", () => unfold(true), { capture: true });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const values = readForm(form);
    if (!values) return;
    // The same address again asks for what is new.
    if (location.hash === address(values)) dispatchEvent(new HashChangeEvent("hashchange"));
    else location.hash = address(values);
  });
  return form;
}

/** Folds the form on every screen, for a page that is seldom filtered. @param {HTMLFormElement} form */
export function folded(form) {
  form.classList.add("folded");
  return form;
}

export function showButton() {
  return h("button", { class: "primary" }, t("show"));
}
