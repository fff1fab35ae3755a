/** The lines that this workplace watches, and the crossings that need attention. */

import { attentionList, crossingTable } from "../crossing/list.js";
import { FILTERS, isTroubled, rank } from "../crossing/ranking.js";
import { search } from "../crossing/search.js";
import { DISABLERS } from "../jop/aspects.js";
import { districtLegend, drawDistrict } from "../jop/district.js";
import { legend } from "../jop/legend.js";
import { drawPanel } from "../jop/panel.js";
import { replaceQuery } from "../lib/address.js";
import { fill, h } from "../lib/dom.js";
import { fitToScreen } from "../lib/fit.js";
import { isMine } from "../lib/my-lines.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { may } from "../lib/session.js";
import { loadPlan, site } from "../lib/site.js";
import { button, heading, lineLink } from "../lib/widgets.js";
import { Feed } from "../live/feed.js";
import { t } from "../texts/crossings.js";

/**
 * @typedef {{element: HTMLElement, legend: HTMLElement, roles: Set<string>, show: (picture: Picture) => void,
 *   limits: Parameters<typeof fitToScreen>[1], inDetail: boolean}} Drawing
 */

const IN_DETAIL_AT_MOST = { crossings: 12, lines: 4 };
const AS_STRIPS_AT_MOST = 600;
/** All that a list of thousands follows; every other trouble reaches it as an alarm. */
const LIST_ROLES = ["warning", "lights", "failure", "manual_close", ...DISABLERS];
const PAGE = 50;
const LIST_EVERY_MS = 400;

/** @param {View} view */
export async function render({ root, query, signal }) {
  if (site.empty && may("maintainer")) return location.replace("#/upload");
  const mine = site.crossings.filter(({ line }) => isMine(line));
  const drawing = await drawLines(mine.length, signal);
  const feed = new Feed(
    { roles: [...new Set([...LIST_ROLES, ...(drawing?.roles ?? [])])].join(",") },
    signal,
  );
  await feed.ready;

  const wanted = { text: query.get("q") ?? "", show: query.get("show") ?? "all", rows: PAGE };
  const box = h("input", {
    type: "search",
    value: wanted.text,
    placeholder: t("search"),
    "aria-label": t("search"),
  });
  const [filters, list] = [h("div", { class: "toolbar filters" }), h("div", { class: "stack" })];
  const isDistrict = drawing?.inDetail === false;
  const attention = h("aside", { class: "attention", "aria-label": t("attention"), hidden: !isDistrict });
  const drawings = drawing
    ? h(
        "div",
        { class: "drawings" },
        h("div", { class: "stack" }, drawing.element, drawing.legend),
        attention,
      )
    : h("p", { class: "muted" }, t("tooManyToDraw", { most: AS_STRIPS_AT_MOST }));
  fill(root, heading(t("nav.overview"), filters, box), drawings, list);

  // A search looks beyond one's own lines: whoever telephones may stand anywhere.
  const find = () => (wanted.text.trim() ? search(site.crossings, wanted.text) : mine);
  let found = find();
  /** @param {Partial<typeof wanted>} change */
  function choose(change) {
    Object.assign(wanted, { rows: PAGE }, change);
    replaceQuery({ q: wanted.text, show: wanted.show === "all" ? "" : wanted.show });
    found = find();
    drawList();
    fitAgain?.();
  }
  function drawList() {
    const picture = feed.picture();
    const ranked = rank(found, picture);
    drawings.hidden = wanted.text !== "" || wanted.show !== "all";
    const onlyTroubled = isDistrict && !drawings.hidden;
    const shown = ranked.filter(onlyTroubled ? isTroubled : (FILTERS[wanted.show] ?? FILTERS.all));
    const [rows, rest] = [shown.slice(0, wanted.rows), shown.length - wanted.rows];
    const more = rest > 0 && button(`${t("more")} (${rest})`, () => choose({ rows: wanted.rows + 2 * PAGE }));
    patch(
      filters,
      filterButtons(ranked, wanted.show, (show) => choose({ show })),
    );
    const title = h("h2", {}, `${t("attention")}: ${shown.length}`);
    patch(attention, onlyTroubled && h("div", { class: "stack" }, title, attentionList(rows, picture), more));
    patch(list, !onlyTroubled && [crossingTable(rows, picture), more]);
  }
  box.addEventListener("input", () => choose({ text: box.value }));
  focusOnSlash(box, signal);
  keepDrawing(drawList, signal, LIST_EVERY_MS);
  if (drawing) keepDrawing(() => drawing.show(feed.picture()), signal);
  const fitAgain = drawing && fitToScreen(drawing.element, drawing.limits, signal);
}

/**
 * A few crossings get their whole track, a district gets a strip for each line, and more get only the list.
 * @param {number} count Of crossings.
 * @param {AbortSignal} signal
 * @returns {Promise<Drawing | null>}
 */
async function drawLines(count, signal) {
  const lines = site.lines.filter(({ name }) => isMine(name));
  if (count > AS_STRIPS_AT_MOST) return null;
  if (count > IN_DETAIL_AT_MOST.crossings || lines.length > IN_DETAIL_AT_MOST.lines) {
    const limits = { least: 0.66, most: 1.35, spareRem: 2.2 };
    return { ...drawDistrict(lines), legend: districtLegend(), limits, inDetail: false };
  }
  const panels = await Promise.all(
    lines.map(async ({ name }) => drawPanel(await loadPlan({ line: name }, signal))),
  );
  const sections = panels.map((panel, index) =>
    h("section", {}, h("h2", {}, lineLink(lines[index].name)), panel.element),
  );
  return {
    element: h("div", { class: "lines fitted" }, sections),
    legend: legend(),
    roles: new Set(panels.flatMap(({ roles }) => [...roles])),
    show: (picture) => panels.forEach((panel) => panel.show(picture)),
    limits: { least: 0.7, most: 1.15, spareRem: 5 },
    inDetail: true,
  };
}

/**
 * @param {import("../crossing/ranking.js").Status[]} ranked
 * @param {string} chosen
 * @param {(show: string) => void} choose
 */
function filterButtons(ranked, chosen, choose) {
  return Object.entries(FILTERS).map(([name, holds]) => {
    const count = ranked.filter(holds).length;
    const attributes = { "aria-pressed": String(name === chosen), "data-filter": count ? name : "none" };
    return button(`${t(`filter.${name}`)}: ${count}`, () => choose(name), attributes);
  });
}

/**
 * @param {HTMLInputElement} box
 * @param {AbortSignal} signal
 */
function focusOnSlash(box, signal) {
  /** @param {KeyboardEvent} event */
  const focus = (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    box.focus();
  };
  addEventListener("keydown", focus, { signal });
}
