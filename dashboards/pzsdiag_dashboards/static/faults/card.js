/** The fault register's history, for the page of a crossing, a passage or a trend. */

import { href } from "../lib/address.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card } from "../lib/widgets.js";
import { t } from "../texts/faults.js";
import { faultTable } from "./parts.js";

/** @typedef {{crossing?: string, passage?: string, from?: string, to?: string}} Scope */

const SHOWN = 5;

/**
 * @param {Scope} scope Of one crossing.
 * @param {AbortSignal} signal
 * @returns {Promise<Api<"FaultPage">>} The newest few.
 */
export function loadFaults(scope, signal) {
  return get("faults", { ...scope, order: "desc", limit: SHOWN }, signal);
}

/** Gives null if there is no fault to show. @param {Api<"FaultPage">} page */
export function drawFaultsCard({ faults }) {
  if (!faults.length) return null;
  const all = h(
    "a",
    { class: "screen-only", href: href(["faults", "register"], { crossing: faults[0].crossing }) },
    t("fault.all"),
  );
  return card(t("faults.register"), faultTable(faults, { ofOneCrossing: true }), all);
}

/**
 * @param {Scope} scope
 * @param {AbortSignal} signal
 */
export async function faultsCard(scope, signal) {
  return drawFaultsCard(await loadFaults(scope, signal));
}
