/** Lines as strips: the track, its stations, and every crossing as the same small symbol. */

import { isWaiting } from "../alarms/folding.js";
import { lookOf, statusOf } from "../crossing/ranking.js";
import { href } from "../lib/address.js";
import { h, set, setText } from "../lib/dom.js";
import { formatNumber } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { byKm, crossingPlace, site } from "../lib/site.js";
import { lineLink, priorityMark } from "../lib/widgets.js";
import { roleName, t } from "../texts/points.js";
import { barrierRoles, STATE_ROLES } from "./aspects.js";
import { crossingWords, faultMark } from "./draw-crossing.js";

/** @typedef {import("../crossing/ranking.js").Status} Status */

/**
 * @param {Api<"LineSummary">[]} lines
 * @param {{titled?: boolean}} [options]
 */
export function drawDistrict(lines, { titled = true } = {}) {
  const strips = lines.map((line) => {
    const crossings = site.crossings.filter((crossing) => crossing.line === line.name);
    const spots = crossings.map(drawSpot);
    const places = [...spots, ...line.stations.map(drawStation)].sort(byKm);
    const track = h(
      "div",
      { class: "places" },
      places.map((place) => place.element),
    );
    const element = h("section", { class: "strip" }, titled && h("h2", {}, lineLink(line.name)), track);
    return { element, spots, crossings };
  });
  const booms = strips.flatMap(({ crossings }) => crossings.flatMap(({ barriers }) => barriers));
  const lamps = strips.flatMap(({ crossings }) => crossings.flatMap(({ lamp_roles }) => lamp_roles));
  return {
    element: h(
      "div",
      { class: "district", onanimationstart: flashInStep },
      strips.map((strip) => strip.element),
    ),
    roles: new Set([...STATE_ROLES, ...barrierRoles([...new Set(booms)]), ...lamps]),
    /** @param {Picture} picture */
    show(picture) {
      for (const { spots } of strips) for (const spot of spots) spot.show(picture);
    },
  };
}

/** @param {AnimationEvent} event Symbols that flash out of step would make the whole screen flicker. */
function flashInStep({ target }) {
  for (const animation of /** @type {Element} */ (target).getAnimations({ subtree: true }))
    animation.startTime = 0;
}

/** The key to the strips, made of the same symbols. */
export function districtLegend() {
  /** @type {[string, Attributes, string?][]} */
  const entries = [
    ["aspect.open", {}],
    ["aspect.warning", { "data-aspect": "warning" }],
    ["aspect.closed", { "data-aspect": "closed" }],
    ["aspect.no-data", { "data-look": "no-data" }, "?"],
    ["legend.disabled", { "data-look": "disabled", "data-disabled": true }, t("mark.switched_out")],
    ["priority.1", { "data-look": "urgent" }, priorityMark(1)],
    ["priority.2", { "data-look": "soon" }, priorityMark(2)],
    ["priority.3", { "data-look": "routine" }, priorityMark(3)],
    ["legend.ended", { "data-look": "ended" }, `${priorityMark(2)} ✓`],
    ["legend.fault", { "data-look": "fault", "data-fault": true }, "⚑Op"],
    ["legend.maintenance", { "data-look": "worked-on" }, t("mark.maintenance")],
    ["unsafeDesign", {}, "⚠"],
  ];
  const items = entries.map(([key, attributes, marks]) =>
    h(
      "li",
      {},
      h("span", { class: "spot", "aria-hidden": "true", ...attributes }, h("i"), h("small", {}, marks)),
      t(key),
    ),
  );
  return h(
    "details",
    { class: "legend" },
    h("summary", {}, t("legend")),
    h("ul", { class: "district" }, items),
  );
}

/** @param {Api<"LineSummary">["stations"][number]} station */
function drawStation({ name, km: [low, high] }) {
  return {
    km: (low + high) / 2,
    element: h("span", { class: "stop", title: name }, h("span", {}, name), h("i")),
  };
}

/** @param {Api<"CrossingSummary">} crossing */
function drawSpot(crossing) {
  const { id, km } = crossing;
  const place = crossingPlace(id);
  const quietCaption = [crossing.unsafe && "⚠", km !== null && formatNumber(km, 1)]
    .filter(Boolean)
    .join(" ");
  const caption = h("small");
  const link = { class: "spot", href: href(["crossing", id]), "data-id": id };
  const element = h("a", link, h("b", {}, id), h("i"), caption);
  /** @param {Picture} picture */
  function show(picture) {
    const status = statusOf(crossing, picture);
    const { shape, disabled, alarms, fault } = status;
    const told = [
      `${place}: ${shape === "no-data" ? t("noData") : crossingWords(picture, crossing)}`,
      disabled && roleName(disabled),
      alarms[0] && `${priorityMark(alarms[0].priority)} ${say(alarms[0].title)}`,
      fault && `${t("fault.number", fault)}: ${say(fault.title)}`,
    ];
    const title = told.filter(Boolean).join("\n");
    set(element, {
      title,
      "data-aspect": shape,
      "data-look": lookOf(status),
      "data-disabled": disabled,
      "data-fault": Boolean(fault),
      "data-calling": alarms.some((alarm) => alarm.priority === 1 && isWaiting(alarm)),
    });
    setText(caption, marksText(status) || quietCaption);
  }
  return { km, element, show };
}

/** @param {Status} status Trouble shows in signs as well as in colour; the two gravest signs fit. */
function marksText({ shape, cause, disabled, dark, alarms, stage, fault, maintenance }) {
  const marks = [
    alarms[0] && priorityMark(alarms[0].priority),
    disabled && t(`mark.${disabled}`),
    dark && t("mark.dark"),
    fault && faultMark(fault),
    shape === "no-data" && "?",
    stage === "ended" && "✓",
    cause && cause !== "annulment" && t(`mark.${cause}`),
    maintenance && t("mark.maintenance"),
  ];
  return marks.filter(Boolean).slice(0, 2).join(" ");
}
