/** Every crossing, the troubled ones first. A small site also gets its lines drawn. */

import { crossingTable, FILTERS, LIST_ROLES, rank } from "../crossing/list.js";
import { legend } from "../jop/legend.js";
import { drawPanel } from "../jop/panel.js";
import { replaceQuery } from "../lib/address.js";
import { fill, h } from "../lib/dom.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { loadPlan, site } from "../lib/site.js";
import { button, heading, lineLink } from "../lib/widgets.js";
import { Feed } from "../live/feed.js";
import { t } from "../texts/crossings.js";

const DRAWN_AT_MOST = { crossings: 12, lines: 4 };
const PAGE = 50;
const LIST_EVERY_MS = 400;

/** @param {import("../routes.js").View} view */
export async function render({ root, query, signal }) {
  const small = site.crossings.length <= DRAWN_AT_MOST.crossings && site.lines.length <= DRAWN_AT_MOST.lines;
  const feed = new Feed(small ? {} : { roles: LIST_ROLES.join(",") }, signal);
  const [lines] = await Promise.all([
    Promise.all(small ? site.lines.map((line) => drawLine(line, signal)) : []),
    feed.ready,
  ]);

  const wanted = { text: query.get("q") ?? "", show: query.get("show") ?? "all", rows: PAGE };
  const search = h("input", {
    type: "search",
    value: wanted.text,
    placeholder: t("search"),
    "aria-label": t("search"),
  });
  const [filters, list] = [h("div", { class: "toolbar filters" }), h("div", { class: "stack" })];
  const drawings = h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "lines" },
      lines.map(({ element }) => element),
    ),
    legend(),
  );
  fill(root, heading(t("nav.overview"), filters, search), drawings, list);

  const searchable = site.crossings.map((crossing) => ({
    crossing,
    text: plain(`${crossing.id} ${crossing.name} ${crossing.line}`),
  }));
  /** @param {Partial<typeof wanted>} change */
  function choose(change) {
    Object.assign(wanted, { rows: PAGE }, change);
    replaceQuery({ q: wanted.text, show: wanted.show === "all" ? "" : wanted.show });
    drawList();
  }
  function drawList() {
    const words = plain(wanted.text).split(/\s+/);
    const found = searchable.filter(({ text }) => words.every((word) => text.includes(word)));
    const picture = feed.picture();
    const ranked = rank(
      found.map(({ crossing }) => crossing),
      picture,
    );
    const shown = ranked.filter(FILTERS[wanted.show] ?? FILTERS.all);
    const more = button(`${t("more")} (${shown.length - wanted.rows})`, () =>
      choose({ rows: wanted.rows + 2 * PAGE }),
    );
    drawings.hidden = !small || wanted.text !== "" || wanted.show !== "all";
    patch(
      filters,
      filterButtons(ranked, wanted.show, (show) => choose({ show })),
    );
    patch(list, crossingTable(shown.slice(0, wanted.rows), picture), shown.length > wanted.rows && more);
  }
  search.addEventListener("input", () => choose({ text: search.value }));
  focusOnSlash(search, signal);
  keepDrawing(drawList, signal, LIST_EVERY_MS);
  keepDrawing(() => lines.forEach(({ panel }) => panel.show(feed.picture())), signal);
}

/**
 * @param {import("../lib/site.js").LineSummary} line
 * @param {AbortSignal} signal
 */
async function drawLine({ name }, signal) {
  const panel = drawPanel(await loadPlan({ line: name }, signal));
  const element = h("section", {}, h("h2", {}, lineLink(name)), panel.element);
  element.style.setProperty("--units", String(panel.width));
  return { element, panel };
}

/**
 * @param {import("../crossing/list.js").Status[]} ranked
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
 * @param {HTMLInputElement} search
 * @param {AbortSignal} signal
 */
function focusOnSlash(search, signal) {
  /** @param {KeyboardEvent} event */
  const focus = (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    search.focus();
  };
  addEventListener("keydown", focus, { signal });
}

/** @param {string} text So that "trebivlice" finds Třebívlice. */
function plain(text) {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}
