/** Help beside the page: a first tour, what this page is for, and what to do with an alarm. */

import { fill, h, part } from "../lib/dom.js";
import { language, say } from "../lib/i18n.js";
import { site } from "../lib/site.js";
import { button } from "../lib/widgets.js";
import { locate } from "../shell/router.js";
import { PAGES, t, TOPICS, TOUR } from "./texts.js";

/** @type {"tour" | "page" | null} What the open panel begins with. */
let begins = null;
let drawnFor = "";

/** The header's button. */
export function helpButton() {
  const attributes = { "aria-label": t("help"), title: t("help"), "aria-expanded": String(begins !== null) };
  return button("?", () => show(begins ? null : "page"), {
    ...attributes,
    "data-offline": true,
    "data-key": "help",
  });
}

export function tourButton() {
  return button(t("tour"), () => show("tour"), { class: "tour", "data-offline": true, "data-key": "tour" });
}

/** @param {"tour" | "page" | null} wanted */
function show(wanted) {
  begins = wanted;
  drawHelp();
  part(wanted ? "help" : "page").focus();
  // A fitted drawing grows back only with the window.
  dispatchEvent(new Event("resize"));
}

/** Follows the page and the language, and otherwise leaves alone what the reader has unfolded. */
export function drawHelp() {
  const path = locate()?.route.path.split("/")[1] ?? "";
  const wanted = JSON.stringify([begins, language, path]);
  if (wanted === drawnFor) return;
  drawnFor = wanted;
  const panel = part("help");
  panel.hidden = begins === null;
  panel.ariaLabel = t("help");
  panel.onkeydown = (event) => {
    if (event.key === "Escape") show(null);
  };
  if (!begins) {
    fill(panel);
    return;
  }
  const ofPage = PAGES.find(({ paths }) => paths.includes(path));
  const close = button(t("close"), () => show(null), { "data-offline": true });
  fill(
    panel,
    h("div", { class: "heading" }, h("h2", {}, t("help")), close),
    topic(
      t("tour"),
      begins === "tour",
      site.simulated && h("p", {}, t("tour.demo")),
      h("ol", {}, TOUR.map(step)),
    ),
    ofPage && topic(t("page"), true, ofPage.text.map(paragraph)),
    TOPICS.map(({ title, text, numbered }) =>
      topic(say(title), false, numbered ? list(text) : text.map(paragraph)),
    ),
  );
}

/** @type {(title: string, open: boolean, ...content: Child[]) => HTMLElement} */
function topic(title, open, ...content) {
  return h("details", { open }, h("summary", {}, title), ...content);
}

/** @param {Api<"Text">[]} texts */
function list(texts) {
  const items = texts.map((text) => h("li", {}, say(text)));
  return h("ol", {}, items);
}

/** @param {(typeof TOUR)[number]} each */
function step({ address, link, text }) {
  return h("li", {}, h("a", { href: address }, t(link)), ": ", say(text));
}

/** @param {import("../lib/i18n.js").Text} text What stands before a first " – " is the term that it explains. */
function paragraph(text) {
  const [term, ...meaning] = say(text).split(" – ");
  return meaning.length ? h("p", {}, h("b", {}, term), ` – ${meaning.join(" – ")}`) : h("p", {}, term);
}
