/** One line: its drawing, and the crossings on it. */

import { crossingTable } from "../crossing/list.js";
import { rank } from "../crossing/ranking.js";
import { drawDistrict } from "../jop/district.js";
import { legend } from "../jop/legend.js";
import { pagesOf } from "../jop/paging.js";
import { drawStretches } from "../jop/panel.js";
import { stretchesOf } from "../jop/stretches.js";
import { href } from "../lib/address.js";
import { fill, h } from "../lib/dom.js";
import { fitToScreen } from "../lib/fit.js";
import { keepDrawing, patch } from "../lib/patch.js";
import { byKm, crossings, lineName, loadPlan, site } from "../lib/site.js";
import { heading, linkButton } from "../lib/widgets.js";
import { Feed } from "../live/feed.js";
import { t } from "../texts/crossings.js";

const SHORT_LINE = 10;

/** @param {View} view */
export async function render({ root, query, signal }) {
  const line = query.get("name") ?? "";
  const all = pagesOf(stretchesOf(await loadPlan({ line }, signal)));
  const pages = all.length;
  const page = Math.min(pages, Math.max(1, Math.trunc(Number(query.get("page"))) || 1));
  const stretches = all[page - 1];
  const summary = site.lines.find(({ name }) => name === line);
  const isLong = summary !== undefined && summary.crossings > SHORT_LINE;
  const panel = drawStretches(stretches, { compact: isLong });
  // The strip keeps every crossing in sight on a screen too small for the whole drawing.
  const strip = isLong && pages === 1 ? drawDistrict([summary], { titled: false }) : null;
  const feed = new Feed({ line, roles: [...panel.roles].join(",") }, signal);
  await feed.ready;

  const drawn = stretches
    .flatMap((stretch) => stretch.crossings)
    .flatMap(({ id }) => crossings.get(id) ?? []);
  drawn.sort(byKm);
  const list = h("div");
  const title = heading(lineName(line), pages > 1 && pager(line, page, pages));
  const drawing = h("div", { class: "fitted" }, panel.element);
  strip?.element.classList.add("pinned");
  fill(root, title, strip?.element, drawing, legend(), list);
  keepDrawing(() => {
    const picture = feed.picture();
    panel.show(picture);
    strip?.show(picture);
    patch(list, crossingTable(rank(drawn, picture), picture));
  }, signal);
  fitToScreen(drawing, { least: 0.62, most: 1.6, spareRem: 0.3 }, signal);
}

/**
 * @param {string} name
 * @param {number} page
 * @param {number} pages
 */
function pager(name, page, pages) {
  /** @type {(label: string, to: number) => HTMLElement} */
  const step = (label, to) => linkButton(label, href(["line"], { name, page: to }));
  return [
    page > 1 && step(`← ${t("lowerKm")}`, page - 1),
    h("span", { class: "muted" }, `${page} / ${pages}`),
    page < pages && step(`${t("higherKm")} →`, page + 1),
  ];
}
