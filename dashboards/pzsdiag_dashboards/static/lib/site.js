/** The site as the server describes it: a summary that is always at hand, and plans on demand. */

import { t } from "../texts/common.js";
import { get } from "./api.js";
import { formatKm, useZone } from "./format.js";
import { say } from "./i18n.js";

/**
 * @typedef {Api<"SiteSummary">} Site
 * @typedef {Api<"CrossingSummary">} CrossingSummary
 * @typedef {Api<"CrossingDetail">} Detail
 * @typedef {Omit<Api<"PlanCrossing">, "edges"> & {edges: number[], schematic?: boolean}} PlanCrossing
 * @typedef {Omit<Api<"Plan">, "crossings" | "schematic"> & {crossings: PlanCrossing[]}} Plan
 * @typedef {{line: string} | {crossing: string}} Scope As the plan, the state and the stream take it.
 */

/** On a longer line, the points of all the other crossings would swamp a page about one. */
const SHORT_LINE = 40;
/** Track with no kilometres is laid out from here on, beyond all real track. */
const SCHEMATIC_KM = 20_000;

/** @type {Partial<Site>} What the shell reads before the first answer; no page is drawn until then. */
const NO_SITE = {
  version: "",
  revision: "",
  lines: [],
  crossings: [],
  rules: {},
  shifts: ["06:00", "18:00"],
};

export let site = /** @type {Site} */ (NO_SITE);

/** @type {Map<string, CrossingSummary>} */
export let crossings = new Map();

/** @param {AbortSignal} signal */
export async function refreshSite(signal) {
  site = await get("site", {}, signal);
  crossings = new Map(site.crossings.map((crossing) => [crossing.id, crossing]));
  useZone(site.timezone);
}

/**
 * @param {Scope} scope
 * @param {AbortSignal} [signal]
 * @returns {Promise<Plan>}
 */
export async function loadPlan(scope, signal) {
  /** @type {Api<"Plan">} */
  const { schematic, ...plan } = await get("site/plan", scope, signal);
  /** @type {(id: string) => [number, number]} */
  const placeOf = (id) => [SCHEMATIC_KM + schematic[id][0] / 1000, SCHEMATIC_KM + schematic[id][1] / 1000];
  return {
    ...plan,
    sections: plan.sections.map((each) => ({ ...each, km: each.km ?? placeOf(each.id) })),
    crossings: plan.crossings.map((each) => ({
      ...each,
      edges: each.edges ?? placeOf(each.id),
      schematic: !each.edges,
    })),
  };
}

/**
 * "km 74,557", or nothing for a crossing that states none.
 * @param {{km: number | null}} crossing
 */
export function kmOf({ km }) {
  return km === null ? "" : `km ${formatKm(km)}`;
}

/**
 * "km 74,557 · Lovosice - Česká Lípa"; nothing for a crossing that has left the site.
 * @param {string} id
 */
export function whereIs(id) {
  const crossing = crossings.get(id);
  return crossing ? [kmOf(crossing), crossing.line].filter(Boolean).join(" · ") : "";
}

/** @type {(a: {km: number | null}, b: {km: number | null}) => number} Those with none come last. */
export const byKm = (a, b) => (a.km ?? SCHEMATIC_KM) - (b.km ?? SCHEMATIC_KM);

/**
 * @param {string} id
 * @param {AbortSignal} [signal]
 * @returns {Promise<Detail>}
 */
export function loadCrossing(id, signal) {
  return get(`site/crossings/${encodeURIComponent(id)}`, {}, signal);
}

/**
 * What to load to draw a crossing among its neighbours.
 * @param {string} id
 * @returns {Scope}
 */
export function surroundingsOf(id) {
  const line = site.lines.find(({ name }) => name === crossings.get(id)?.line);
  return line?.name && line.crossings <= SHORT_LINE ? { line: line.name } : { crossing: id };
}

/**
 * "P3376 BC5"; any other id as it is.
 * @param {string} id
 */
export function crossingTitle(id) {
  return `${id} ${crossings.get(id)?.name ?? ""}`.trim();
}

/**
 * "P3376 BC5, km 74,557"; any other id as it is.
 * @param {string} id
 */
export function crossingPlace(id) {
  return [crossingTitle(id), kmOf(crossings.get(id) ?? { km: null })].filter(Boolean).join(", ");
}

/** @param {string} rule */
export function ruleTitle(rule) {
  return Object.hasOwn(site.rules, rule) ? say(site.rules[rule]) : rule;
}

/** @param {string} name */
export function lineName(name) {
  return name || t("noLine");
}

/** @param {{crossings: string[]}} alarm The lines of the crossings that it concerns. */
export function linesOf(alarm) {
  return [...new Set(alarm.crossings.flatMap((id) => crossings.get(id)?.line ?? []))];
}
