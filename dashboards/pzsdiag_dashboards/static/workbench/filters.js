/** The form above a page. What it holds is the page's address, so a filtered view can be sent on. */

import { href } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { fromLocalInput, toIso, toLocalInput, toMs } from "../lib/format.js";
import { crossingTitle, site } from "../lib/site.js";
import { field, select } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "./texts/records.js";

/** @typedef {{from: number, to: number}} Interval In milliseconds. */

const RECENT_MS = 15 * 60_000;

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

/**
 * The interval in the address; what is missing makes it `length` long, up to now.
 * @param {URLSearchParams} query
 * @returns {Interval}
 */
export function intervalIn(query, length = RECENT_MS) {
  const from = timeIn(query, "from");
  const to =
    timeIn(query, "to") ?? Math.min(Math.floor(link.now() / 1000) * 1000, (from ?? Infinity) + length);
  return { from: from ?? to - length, to };
}

/** @param {{from: number | string | null, to: number | string | null}} interval */
export function asQuery({ from, to }) {
  return { from: from === null ? null : toIso(from), to: to === null ? null : toIso(to) };
}

/**
 * @param {string} label
 * @param {string} name
 * @param {[string, string][]} options
 * @param {string | null} chosen
 */
export function optionalChoice(label, name, options, chosen) {
  // An address may name a crossing that has left the site; the form must not claim "all" then.
  /** @type {[string, string][]} */
  const unlisted = chosen && !options.some(([value]) => value === chosen) ? [[chosen, chosen]] : [];
  return field(label, select({ name }, [["", t("any")], ...unlisted, ...options], chosen));
}

/** @returns {[string, string][]} */
export function crossingOptions() {
  return site.crossings.map(({ id }) => [id, crossingTitle(id)]);
}

/** @param {string} chosen */
export function crossingField(chosen) {
  return field(t("crossing"), select({ name: "crossing" }, crossingOptions(), chosen));
}

/**
 * The crossing in the address, or else the site's first.
 * @param {URLSearchParams} query
 */
export function crossingIn(query) {
  return query.get("crossing") || site.crossings[0]?.id || "";
}

/**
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
 * What the form holds, with its times in RFC 3339; null after telling the user what is wrong.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string> | null}
 */
export function readForm(form) {
  const values = Object.fromEntries(
    [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]),
  );
  for (const name of ["from", "to"]) values[name] &&= toIso(fromLocalInput(values[name]));
  const end = form.elements.namedItem("to");
  if (end instanceof HTMLInputElement) {
    end.setCustomValidity(values.from && values.to && values.to <= values.from ? t("backwards") : "");
    form.addEventListener("input", () => end.setCustomValidity(""), { once: true });
  }
  return form.reportValidity() ? values : null;
}

/**
 * Submitting it goes to the address made of its values.
 * @param {(values: Record<string, string>) => string} address
 * @param {...import("../lib/dom.js").Child} fields
 */
export function filterForm(address, ...fields) {
  const form = h("form", { class: "toolbar filters" }, ...fields);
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

export function showButton() {
  return h("button", { class: "primary" }, t("show"));
}

/**
 * The views of the records; each keeps the crossing and the period of the one on show.
 * @param {string} current
 * @param {import("../lib/address.js").Query} shared
 */
export function recordTabs(current, { crossing, from, to }) {
  const links = ["passages", "findings", "events", "diagram", "report"].map((name) =>
    h(
      "a",
      { href: href([name], { crossing, from, to }), "aria-current": name === current && "page" },
      t(`nav.${name}`),
    ),
  );
  return h("nav", { class: "tabs" }, links);
}
