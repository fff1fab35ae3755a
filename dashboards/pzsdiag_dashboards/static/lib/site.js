/** The site as the server describes it: a summary that is always at hand, and plans on demand. */

import { get } from "./api.js";
import { useZone } from "./format.js";
import { say } from "./i18n.js";

/**
 * @typedef {import("./i18n.js").Text} Text
 * @typedef {"rising" | "falling"} Direction
 * @typedef {{id: string, name: string, line: string, km: number, type: string, barriers: string[],
 *   unsafe: number}} CrossingSummary
 * @typedef {{name: string, crossings: number}} LineSummary
 * @typedef {{version: string, revision: string, timezone: string, simulated: boolean,
 *   lines: LineSummary[], crossings: CrossingSummary[], roles: Record<string, Text>,
 *   rules: Record<string, Text>}} Site
 * @typedef {{id: string, barriers: string[], white_light: boolean, unsafe: Text[],
 *   limits: {warning_s: number, battery_h: number},
 *   points: {point: string, source: string, label: string | null}[]}} Detail
 * @typedef {{line: string} | {crossing: string}} Scope As the plan, the state and the stream take it.
 *
 * @typedef {{id: string, name: string, km: number, edges: number[], barriers: string[],
 *   white_light: boolean, paths: string[][], sections: string[]}} PlanCrossing
 * @typedef {{id: string, km: number[], track: number}} Section
 * @typedef {{id: string, km: number, direction: Direction, kind: "main" | "shunt", section: string}} Signal
 * @typedef {{id: string, km: number, section: string, branch: string}} Switch
 * @typedef {{id: string, name: string, kind: "train" | "shunt", signal: string, sections: string[],
 *   switches: Record<string, "+" | "-">}} Route
 * @typedef {{id: string, km: number, crossing: string}} Indicator
 * @typedef {{id: string, name: string, km: number[]}} Station
 * @typedef {{crossings: PlanCrossing[], sections: Section[], signals: Signal[], switches: Switch[],
 *   routes: Route[], indicators: Indicator[], stations: Station[]}} Plan
 */

/** On a longer line, the points of all the other crossings would swamp a page about one. */
const SHORT_LINE = 40;

/** @type {Site} Loaded before any page is drawn. */
export let site = {
  version: "",
  revision: "",
  timezone: "UTC",
  simulated: false,
  lines: [],
  crossings: [],
  roles: {},
  rules: {},
};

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
export function loadPlan(scope, signal) {
  return get("site/plan", scope, signal);
}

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

/** @param {string} rule */
export function ruleTitle(rule) {
  return Object.hasOwn(site.rules, rule) ? say(site.rules[rule]) : rule;
}
