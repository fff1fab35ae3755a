/** All that one crossing reports, as cards. Like the panel, it shows any picture, live or from the past. */

import { barrierAspect, barrierRoles, COMMON, unknownFor } from "../jop/aspects.js";
import { h } from "../lib/dom.js";
import { formatDuration, formatQuantity, formatNumber, toMs } from "../lib/format.js";
import { patch } from "../lib/patch.js";
import { site } from "../lib/site.js";
import { card } from "../lib/widgets.js";
import { t } from "../texts/crossings.js";
import { isKnownRole, roleFacts, roleName } from "../texts/points.js";
import { drawRoadView } from "./road-view.js";

/** @typedef {[name: string, value: string, tone?: string]} Fact */

/** @param {Detail} crossing */
export function drawEquipment(crossing) {
  const roadView = drawRoadView(crossing);
  const cards = h("div", { class: "contents" });
  const roles = crossing.points.flatMap(({ point }) =>
    point.startsWith(`${crossing.id}.`) ? roleOf(point) : [],
  );
  /** @param {...string} groups In the order of the server's table. The warning has a card of its own. */
  const rolesIn = (...groups) =>
    Object.entries(site.role_facts)
      .filter(([role, { group }]) => groups.includes(group) && role !== "warning" && roles.includes(role))
      .map(([role]) => role);
  const [states, house] = [rolesIn("state", "command"), rolesIn("house")];
  const lamps = roles.filter((role) => role.startsWith("lamp.") && isKnownRole(role));
  const watched = (/** @type {string} */ id) => roles.some((role) => role.startsWith(`barrier.${id}.`));
  const booms = watched(COMMON) ? [...crossing.barriers.filter(watched), COMMON] : crossing.barriers;
  const extras = crossing.points.filter(({ point }) => !isKnownRole(roleOf(point)));

  /**
   * @param {Picture} picture
   * @param {string | null} [batteryUntil] When the battery runs out, as the alarm of lost mains says.
   */
  function show(picture, batteryUntil) {
    /** @param {string[]} wanted */
    const facts = (wanted) => wanted.map((role) => fact(picture, crossing.id, role));
    roadView.show(picture);
    patch(
      cards,
      factCard(t("card.states"), facts(states)),
      factCard(t("kind.equipment"), [
        ...booms.map((id) => barrierFact(picture, crossing.id, id)),
        ...facts(lamps),
      ]),
      factCard(t("card.house"), [...batteryTime(picture, crossing.id, batteryUntil), ...facts(house)]),
      factCard(
        t("card.extras"),
        extras.map(({ point, label }) => reading(picture, point, label ?? point, formatNumber)),
      ),
    );
  }
  return {
    element: h("div", { class: "equipment" }, card(t("card.warning"), roadView.element), cards),
    show,
  };
}

/**
 * @param {Picture} picture
 * @param {string} owner
 * @param {string} role
 * @returns {Fact}
 */
function fact(picture, owner, role) {
  const [point, name] = [`${owner}.${role}`, roleName(role)];
  const { unit = null, alarming = null } = roleFacts(role) ?? {};
  if (unit !== null) return reading(picture, point, name, (value) => formatQuantity(value, unit, 1));
  const [, text, tone] = reading(picture, point, name, (value) => t(value ? "yes" : "no"));
  const value = picture.point(point)?.value;
  if (alarming !== null && value === alarming) return [name, `⚠ ${text}`, "bad"];
  return [name, text, tone ?? (value ? "on" : "off")];
}

/**
 * @param {Picture} picture
 * @param {string} point
 * @param {string} name
 * @param {(value: number) => string} format
 * @returns {Fact}
 */
function reading(picture, point, name, format) {
  const value = picture.point(point)?.value;
  return typeof value === "number" ? [name, format(value)] : unknown(picture, name, [point]);
}

/**
 * @param {Picture} picture
 * @param {string} name
 * @param {string[]} points
 * @returns {Fact}
 */
function unknown(picture, name, points) {
  const seconds = unknownFor(picture, points);
  return [name, seconds === null ? t("noData") : `${t("noData")} ${formatDuration(seconds)}`, "no-data"];
}

/**
 * @param {Picture} picture
 * @param {string} crossing
 * @param {string} id
 * @returns {Fact}
 */
function barrierFact(picture, crossing, id) {
  const name = id === COMMON ? t("barriers.common") : `${t("kind.barrier")} ${id}`;
  const aspect = barrierAspect(picture, crossing, id);
  if (aspect === "no-data")
    return unknown(
      picture,
      name,
      barrierRoles([id]).map((role) => `${crossing}.${role}`),
    );
  return [name, t(`aspect.${aspect}`), { up: "off", unwatched: "off", contradiction: "bad" }[aspect] ?? "on"];
}

/**
 * Mains first seen off may have been off for longer, so the time left is then an upper bound.
 * @param {Picture} picture
 * @param {string} crossing
 * @param {string | null | undefined} until
 * @returns {Fact[]}
 */
function batteryTime(picture, crossing, until) {
  const mains = picture.point(`${crossing}.mains`);
  if (mains?.value !== 0 || !until) return [];
  const left = (toMs(until) - picture.now) / 1000;
  const text = left > 0 ? `${mains.baseline ? "≤ " : ""}${formatDuration(left)}` : t("battery.spent");
  return [[t("battery.left"), text, "bad"]];
}

/**
 * @param {string} title
 * @param {Fact[]} facts
 */
function factCard(title, facts) {
  const rows = facts.map(([name, value, tone]) =>
    h("div", { class: tone }, h("dt", {}, name), h("dd", {}, value)),
  );
  return rows.length > 0 && card(title, h("dl", { class: "facts-list" }, rows));
}

/** @param {string} point */
function roleOf(point) {
  return point.slice(point.indexOf(".") + 1);
}
