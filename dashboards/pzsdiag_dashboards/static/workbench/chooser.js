/** Choosing the crossing and the interval that a maintainer's page is about. */

import { href } from "../lib/address.js";
import { crossingOptions, periodFields, presetField, timeIn } from "../lib/filters.js";
import { may } from "../lib/session.js";
import { site } from "../lib/site.js";
import { field, select, tabs } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "./texts/records.js";

/** @typedef {{from: number, to: number}} Interval In milliseconds. */

const RECENT_MS = 15 * 60_000;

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

/** @param {Interval} interval */
export function intervalFields(interval) {
  return [presetField(interval), ...periodFields(interval, true)];
}

/**
 * The crossing in the address, or else the site's first.
 * @param {URLSearchParams} query
 */
export function crossingIn(query) {
  return query.get("crossing") || site.crossings[0]?.id || "";
}

/** @param {string} chosen */
export function crossingField(chosen) {
  return field(t("crossing"), select({ name: "crossing" }, crossingOptions(), chosen));
}

/**
 * The views of the records; each keeps the crossing and the period of the one on show.
 * @param {string} current
 * @param {Query} shared
 */
export function recordTabs(current, { crossing, from, to }) {
  const names = [
    "passages",
    "findings",
    "events",
    "diagram",
    "report",
    ...(may("maintainer") ? ["upload"] : []),
  ];
  const address = (/** @type {string} */ name) => href([name], { crossing, from, to });
  return tabs(
    t("records"),
    names.map((name) => [address(name), t(`nav.${name}`)]),
    address(current),
  );
}
