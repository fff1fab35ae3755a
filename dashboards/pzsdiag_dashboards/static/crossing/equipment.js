/** All that one crossing reports, as cards. Like the panel, it shows any picture, live or from the past. */

import { barrierAspect, CAUSES, unknownFor } from "../jop/aspects.js";
import { h } from "../lib/dom.js";
import { formatDuration, formatQuantity, formatNumber, toMs } from "../lib/format.js";
import { patch } from "../lib/patch.js";
import { card } from "../lib/widgets.js";
import { t } from "../texts/crossings.js";
import { isKnownRole, roleName } from "../texts/points.js";
import { drawRoadView } from "./road-view.js";

/**
 * @typedef {import("../lib/site.js").Detail} Detail
 * @typedef {import("../jop/aspects.js").Picture} Picture
 * @typedef {[name: string, value: string, tone?: string]} Fact
 */

const STATES = ["positive", "bell", ...CAUSES];
const HOUSE = ["mains", "charger_ok", "battery_v", "temperature_c", "door", "card"];
/** @type {Record<string, string>} */
const UNITS = { battery_v: "V", temperature_c: "°C" };
/** @type {Record<string, number>} The value of each contact that deserves a look. */
const ABNORMAL = { failure: 1, emergency: 1, emergency_open: 1, door: 1, mains: 0, charger_ok: 0, ok: 0 };

/** @param {Detail} crossing */
export function drawEquipment(crossing) {
  const roadView = drawRoadView(crossing);
  const cards = h("div", { class: "contents" });
  const roles = crossing.points.flatMap(({ point }) =>
    point.startsWith(`${crossing.id}.`) ? roleOf(point) : [],
  );
  const lamps = roles.filter((role) => /^lamp\.[^.]+\.ok$/.test(role));
  const extras = crossing.points.filter(({ point }) => !isKnownRole(roleOf(point)));

  /**
   * @param {Picture} picture
   * @param {string} [mainsLostAt] The alarm remembers it across a gap in the data; the point does not.
   */
  function show(picture, mainsLostAt) {
    /** @param {string[]} wanted */
    const facts = (wanted) =>
      wanted.filter((role) => roles.includes(role)).map((role) => fact(picture, crossing.id, role));
    const house = facts(HOUSE);
    house.splice(1, 0, ...batteryTime(picture, crossing, mainsLostAt));
    roadView.show(picture);
    patch(
      cards,
      factCard(t("card.states"), facts(STATES)),
      factCard(t("kind.equipment"), [
        ...crossing.barriers.map((id) => barrierFact(picture, crossing.id, id)),
        ...facts(lamps),
      ]),
      factCard(t("card.house"), house),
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
  if (role in UNITS) return reading(picture, point, name, (value) => formatQuantity(value, UNITS[role], 1));
  const [, text, tone] = reading(picture, point, name, (value) => t(value ? "yes" : "no"));
  const value = picture.point(point)?.value;
  const abnormal = ABNORMAL[role.slice(role.lastIndexOf(".") + 1)];
  if (value === abnormal && value !== undefined) return [name, `⚠ ${text}`, "bad"];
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
  const [name, aspect] = [`${t("kind.barrier")} ${id}`, barrierAspect(picture, crossing, id)];
  if (aspect === "no-data")
    return unknown(
      picture,
      name,
      ["up", "down"].map((end) => `${crossing}.barrier.${id}.${end}`),
    );
  return [name, t(`aspect.${aspect}`), { up: "off", unwatched: "off", contradiction: "bad" }[aspect] ?? "on"];
}

/**
 * From the design, not from the voltage. Mains first seen off may have been off for longer.
 * @param {Picture} picture
 * @param {Detail} crossing
 * @param {string | undefined} lostAt
 * @returns {Fact[]}
 */
function batteryTime(picture, { id, limits: { battery_h: hours } }, lostAt) {
  const mains = picture.point(`${id}.mains`);
  if (mains?.value !== 0) return [];
  const left = hours * 3600 - (picture.now - toMs((mains.baseline && lostAt) || mains.time)) / 1000;
  const text = left > 0 ? `${mains.baseline ? "≤ " : ""}${formatDuration(left)}` : t("battery.spent");
  return [[t("battery.left", { hours: formatNumber(hours) }), text, "bad"]];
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
