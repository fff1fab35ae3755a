/** Replays a past interval on the JOP drawing, in a frame that the live picture never has. */

import { legend } from "../../jop/legend.js";
import { drawPanel } from "../../jop/panel.js";
import { href, replaceQuery } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import * as filters from "../../lib/filters.js";
import { formatDateTime, formatTime, toIso, toMs } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { loadPlan, site, surroundingsOf } from "../../lib/site.js";
import { button, card, field, heading, linkButton, priorityBadge, select } from "../../lib/widgets.js";
import { crossingIn, intervalFields, intervalIn } from "../chooser.js";
import { splitPoint, stateCell } from "../results.js";
import { t } from "../texts/replay.js";
import { Player } from "./player.js";
import { loadRecording, Tape } from "./tape.js";

/**
 * @typedef {import("../../lib/site.js").Scope} Scope
 * @typedef {import("../results.js").Finding} Finding
 */

const RECENT_EVENTS = 8;
const LEAD_MS = 2000;
const LISTED_FINDINGS = 20;

/** @param {View} view */
export async function render({ root, query, signal }) {
  const line = query.get("line");
  const crossing = line ? undefined : crossingIn(query);
  if (crossing === "")
    return fill(root, heading(t("nav.replay")), h("p", { class: "empty" }, t("noCrossing")));
  const place = crossing ? { crossing } : { line: String(line) };
  const interval = intervalIn(crossing ? await fromLastTrain(crossing, query, signal) : query);
  const span = { ...place, ...filters.asQuery(interval) };
  const diagram = crossing && linkButton(t("nav.diagram"), href(["diagram"], span));
  fill(root, heading(t("nav.replay"), diagram), chooser(place, interval));

  const scope = crossing ? surroundingsOf(crossing) : place;
  const [plan, recording, { findings }] = await Promise.all([
    loadPlan(scope, signal),
    loadRecording(scope, interval, signal),
    crossing
      ? get("findings", { ...span, verdict: "violation", limit: LISTED_FINDINGS }, signal)
      : { findings: [] },
  ]);
  const panel = drawPanel(plan, { focus: crossing, linked: false });
  const tape = new Tape(recording, panel);
  if (tape.isEmpty) return root.append(h("p", { class: "notice" }, t("unrecorded")));

  const frame = h("section", { class: "replay", "aria-label": t("banner") });
  const recent = recentEvents(tape);
  const show = () => {
    panel.show(tape.picture());
    recent.show();
    frame.classList.toggle("paused", !player.isPlaying);
  };
  const remember = () => replaceQuery({ ...span, at: toIso(Math.round(tape.now)), speed: player.speed });
  /** @type {Player} */
  const player = new Player(tape, Number(query.get("speed")), show, remember);
  signal.addEventListener("abort", () => player.stop());
  const live = h(
    "a",
    { href: crossing ? href(["crossing", crossing]) : href(["line"], { name: line }) },
    t("live"),
  );
  fill(
    frame,
    h(
      "div",
      { class: "pinned" },
      h("div", { class: "masthead" }, h("strong", {}, t("banner")), player.clock, live),
      player.controls,
    ),
    h("div", { class: "screen", "data-watermark": t("watermark") }, panel.element),
  );
  const lists = [card(t("recent"), recent.element), findings.length > 0 && findingList(findings, player)];
  if (tape.isCut) root.append(cutNotice(tape, span));
  root.append(frame, h("div", { class: "replay-lists" }, lists), legend());
  player.seek(filters.timeIn(query, "at") ?? tape.start);
}

/**
 * An address with no period starts just before the last train, and not on an empty line.
 * @param {string} crossing
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
async function fromLastTrain(crossing, query, signal) {
  if (query.has("from") || query.has("to")) return query;
  const { passages } = await get("passages", { crossing, order: "desc", limit: 1 }, signal);
  return passages.length ? new URLSearchParams({ from: toIso(toMs(passages[0].start) - LEAD_MS) }) : query;
}

/**
 * @param {Scope} place
 * @param {Interval} interval
 */
function chooser(place, interval) {
  const options = [
    ...filters.crossingOptions().map(([id, title]) => choice({ crossing: id }, title)),
    ...site.lines
      .filter(({ name }) => name)
      .map(({ name }) => choice({ line: name }, t("wholeLine", { name }))),
  ];
  return filters.filterForm(
    ({ place: chosen, ...period }) => href(["replay"], { ...JSON.parse(chosen), ...period }),
    field(t("place"), select({ name: "place" }, options, JSON.stringify(place))),
    intervalFields(interval),
    filters.showButton(),
  );
}

/** @type {(place: Scope, label: string) => [string, string]} */
const choice = (place, label) => [JSON.stringify(place), label];

/** @param {Tape} tape */
function recentEvents(tape) {
  const element = h("ol", { class: "plain recent" });
  let shown = -1;
  function show() {
    if (shown === tape.played) return;
    shown = tape.played;
    const items = tape.events.slice(Math.max(0, shown - RECENT_EVENTS), shown).map((event) => {
      return h(
        "li",
        {},
        h("span", { class: "muted" }, formatTime(event.at, 3)),
        h("span", {}, `${splitPoint(event.point).owner} `, stateCell(event)),
      );
    });
    fill(element, items.length ? items.reverse() : h("li", { class: "muted" }, t("noEvents")));
  }
  return { element, show };
}

/**
 * @param {Finding[]} findings
 * @param {Player} player
 */
function findingList(findings, player) {
  const items = findings.map(({ id, time, priority, message }) => {
    const jump = button(formatTime(time), () => {
      player.seek(toMs(time));
      player.pause();
    });
    return h(
      "li",
      {},
      jump,
      h("span", {}, priorityBadge(priority), " ", h("a", { href: href(["finding", id]) }, say(message))),
    );
  });
  return card(t("nav.findings"), h("ol", { class: "plain recent" }, items));
}

/**
 * @param {Tape} tape
 * @param {Query} span
 */
function cutNotice(tape, span) {
  const onward = h("a", { href: href(["replay"], { ...span, from: toIso(tape.end) }) }, t("goOn"));
  return h("p", { class: "notice" }, t("cut", { time: formatDateTime(tape.end) }), " ", onward);
}
