/** One crossing: its track, its equipment, its alarms and its last trains. */

import { closeMaintenance, markSwitchedOut, openMaintenance } from "../alarms/commands.js";
import { marksOf, openAlarms } from "../alarms/current.js";
import { storiesOf } from "../alarms/folding.js";
import { alarmList } from "../alarms/list.js";
import { drawEquipment } from "../crossing/equipment.js";
import { followSources } from "../crossing/sources.js";
import { followTrains } from "../crossing/trains.js";
import { drawFaultsCard, loadFaults } from "../faults/card.js";
import { reportButton } from "../faults/commands.js";
import { ageOf, handlingOf, navigationLink, stateBadge } from "../faults/parts.js";
import { DISABLERS } from "../jop/aspects.js";
import { disabledWords } from "../jop/draw-crossing.js";
import { legend } from "../jop/legend.js";
import { drawPanel } from "../jop/panel.js";
import { href } from "../lib/address.js";
import { ApiError, apiUrl } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { formatRecent } from "../lib/format.js";
import { language, say } from "../lib/i18n.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { may, personName } from "../lib/session.js";
import { crossings, crossingTitle, kmOf, loadCrossing, loadPlan, surroundingsOf } from "../lib/site.js";
import { button, card, heading, lineLink, linkButton } from "../lib/widgets.js";
import { Feed } from "../live/feed.js";
import { link } from "../live/link.js";
import { keepLoading } from "../live/polling.js";
import { t } from "../texts/crossings.js";

const FAULTS_EVERY_MS = 60_000;

/** @param {View} view */
export async function render({ root, params: { id }, signal }) {
  const summary = crossings.get(id);
  if (!summary) throw new ApiError(404, t("unknownCrossing", { id }));
  const scope = surroundingsOf(id);
  const trains = followTrains(id, signal);
  const feed = new Feed(scope, signal, trains.read);
  const [plan, detail, faults] = await Promise.all([
    loadPlan(scope, signal),
    loadCrossing(id, signal),
    keepLoading(() => loadFaults({ crossing: id }, signal), signal, FAULTS_EVERY_MS),
    feed.ready,
  ]);
  const panel = drawPanel(plan, { focus: id });
  const equipment = drawEquipment(detail);
  const sources = followSources(detail, signal);

  const [controls, notices, lists] = [
    h("div", { class: "contents" }),
    h("div", { class: "stack" }),
    h("div", { class: "columns" }),
  ];
  const facts = h(
    "p",
    { class: "muted" },
    lineLink(summary.line),
    [kmOf(summary), summary.type].map((fact) => fact && ` · ${fact}`),
  );
  const title = heading(
    crossingTitle(id),
    facts,
    h("nav", { class: "toolbar" }, links(id), navigationLink(detail.navigation), controls),
  );
  title.classList.add("crossing-heading");
  fill(root, title, notices, unsafeNotice(detail), panel.element, equipment.element, lists, legend());

  const hasContact = detail.points.some(({ point }) => point === `${id}.switched_out`);
  const unfolded = new Set();
  keepDrawing(() => {
    const picture = feed.picture();
    const maintenance = link.maintenance.find(({ crossing }) => crossing === id);
    panel.show(picture);
    const mainsLost = [...link.alarms.values()].find(
      (a) => a.active && a.rule === "mains-lost" && a.subject === id,
    );
    equipment.show(picture, mainsLost?.expires);
    const { fault } = marksOf(id);
    const mark = link.switchOuts.find(({ crossing }) => crossing === id);
    patch(
      controls,
      may("maintainer") && maintenanceButton(id, Boolean(maintenance)),
      may("maintainer") && !hasContact && switchButton(id, Boolean(mark)),
      !fault?.open && reportButton(id),
    );
    patch(
      notices,
      disabledNotices(id, picture, mark),
      fault && faultNotice(fault),
      maintenance && maintenanceNotice(maintenance),
      sources.notices(picture),
    );
    patch(
      lists,
      card(t("lastTrains"), h("div", { class: "trains" }, trains.table(detail))),
      card(t("nav.alarms"), alarmsOf(id, unfolded)),
      drawFaultsCard(faults.answer),
    );
  }, signal);
}

/** @param {string} crossing */
function links(crossing) {
  const pages = [
    ["nav.passages", href(["passages"], { crossing })],
    ["nav.events", href(["events"], { crossing })],
    ["nav.replay", href(["replay"], { crossing })],
    ["nav.trends", href(["trends", crossing])],
    ...(may("maintainer") ? [["nav.upload", href(["upload"], { crossing })]] : []),
  ];
  return [...pages.map(([key, to]) => linkButton(t(key), to)), designLink(crossing, "button")];
}

/**
 * In a tab of its own, so that this one goes on watching.
 * @param {string} crossing
 * @param {string} [className]
 */
function designLink(crossing, className) {
  const address = apiUrl("site/design", { crossing, language });
  return h("a", { class: className, href: address, target: "_blank" }, t("designTable"));
}

/** @param {Detail} detail */
function unsafeNotice({ id, unsafe }) {
  if (!unsafe.length) return null;
  const [first, ...others] = unsafe.map((text) => h("p", {}, say(text)));
  const more =
    others.length > 0 && h("details", {}, h("summary", {}, t("others", { count: others.length })), others);
  return h(
    "div",
    { class: "notice bad" },
    h("b", {}, `⚠ ${t("unsafeDesign")} · `, designLink(id)),
    first,
    more,
  );
}

/**
 * @param {string} id
 * @param {Picture} picture
 * @param {Api<"SwitchOut">} [mark]
 */
function disabledNotices(id, picture, mark) {
  return DISABLERS.map((role) => {
    const reading = picture.point(`${id}.${role}`);
    if (!reading?.value) return null;
    const byHand = role === "switched_out" && mark;
    const time = formatRecent((byHand || reading).time, picture.now);
    const since = byHand
      ? `${t("switchOut.by", { by: personName(byHand.by), time })} ${byHand.note}`
      : t(reading.baseline ? "disabled.seen" : "disabled.since", { time });
    return h(
      "p",
      { class: "notice disabled", role: "status", "data-key": role },
      h("b", {}, disabledWords(role)),
      ` ${t("disabled")} ${since}`,
    );
  });
}

/** @param {Api<"FaultRecord">} fault */
function faultNotice(fault) {
  return h(
    "div",
    { class: "notice bad open-fault", "data-key": "fault" },
    h(
      "p",
      {},
      h("b", {}, `⚑ ${t("fault.number", fault)}: ${say(fault.title)}`),
      " · ",
      fault.open ? t("fault.since", { age: ageOf(fault) }) : stateBadge(fault),
    ),
    handlingOf(fault),
    h("a", { class: "button primary", href: href(["fault", fault.id]) }, t("fault.show")),
  );
}

/** @param {Api<"MaintenanceWindow">} maintenance */
function maintenanceNotice({ until, by, note }) {
  const text = t("inMaintenance", { time: formatRecent(until, link.now()), by: personName(by) });
  return h("p", { class: "notice" }, text, note && ` – ${note}`);
}

/**
 * @param {string} id
 * @param {boolean} isOpen
 */
function maintenanceButton(id, isOpen) {
  return isOpen
    ? button(t("maintenance.close"), () => closeMaintenance(id))
    : button(t("maintenance.open"), () => openMaintenance(id));
}

/**
 * @param {string} id
 * @param {boolean} isOut
 */
function switchButton(id, isOut) {
  return button(t(isOut ? "switchIn" : "switchOut"), () => markSwitchedOut(id, !isOut), {
    "data-key": "switch",
  });
}

/**
 * @param {string} id
 * @param {Set<string>} unfolded
 */
function alarmsOf(id, unfolded) {
  if (!link.live) return h("p", { class: "empty" }, t("line.unknown"));
  const setAside = openAlarms().setAside.filter((alarm) => alarm.crossings.includes(id));
  const history = h("a", { href: href(["alarms", "history"], { crossing: id }) }, t("tab.history"));
  return [alarmList([marksOf(id).alarms, setAside].flatMap(storiesOf), unfolded), history];
}
