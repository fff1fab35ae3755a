/** Who is using the page. The server enforces the roles; the page only hides what would be refused. */

import { t } from "../texts/common.js";
import { ApiError, get } from "./api.js";

/** @typedef {Who["role"]} Role */
/** @typedef {Api<"Identity">} Who */

/** @type {Role[]} Each may do all that those before it may. */
export const ROLES = ["viewer", "dispatcher", "maintainer", "admin"];

/** @type {Who | null} */
export let who = null;
/** @type {import("./i18n.js").Text | undefined} Why a proxy's sign-on was refused. */
export let turnedAway;
/** The last person came through a proxy, whose login only a reload of the page leads to. */
export let cameThroughProxy = false;

const PEOPLE_EVERY_MS = 30_000;
/** @type {Map<string, string>} Display names, by the name that is recorded. */
let people = new Map();
let peopleAskedAt = 0;

/** @param {Role} role */
export function may(role) {
  return who !== null && ROLES.indexOf(who.role) >= ROLES.indexOf(role);
}

/** @param {AbortSignal} signal */
export async function refreshWho(signal) {
  try {
    who = await get("me", {}, signal);
    cameThroughProxy = who?.kind === "sign-on";
  } catch (error) {
    if (!(error instanceof ApiError && [401, 403].includes(error.status))) throw error;
    who = null;
    const { text, challenge } = error.answer;
    turnedAway = error.status === 403 || challenge?.includes("error=") ? text : undefined;
  }
}

/** A maintainer may do all else that a dispatcher may, but does not lift measures. */
export function mayLiftMeasures() {
  return who?.role === "dispatcher" || who?.role === "admin";
}

/**
 * The name to show for a recorded user. With no accounts, everybody is recorded as "local".
 * @param {string} name
 */
export function personName(name) {
  if (name === "local") return t("localUser");
  if (name === who?.name) return who.display_name || name;
  if (!people.has(name)) askForPeople();
  return people.get(name) ?? name;
}

/** The display names of all who are known. */
export function peopleNames() {
  return [...people.values()];
}

/** Somebody may have signed on for the first time since the names were loaded. */
function askForPeople() {
  if (performance.now() - peopleAskedAt > PEOPLE_EVERY_MS) refreshPeople().catch(() => {});
}

/** @param {AbortSignal} [signal] */
export async function refreshPeople(signal) {
  peopleAskedAt = performance.now();
  people = new Map(Object.entries((await get("people", {}, signal)).people));
}
