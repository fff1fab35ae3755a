/** From one passage to the others of its crossing: the train before, the train after, and a normal one. */

import { href } from "../lib/address.js";
import { h } from "../lib/dom.js";
import { formatDateTime } from "../lib/format.js";
import { warningText } from "../lib/passages.js";
import { linkButton, select } from "../lib/widgets.js";
import { t } from "./texts/story.js";

/**
 * @param {Api<"Neighbours">} neighbours
 * @param {string | null} upload
 */
export function steps(neighbours, upload) {
  const links = /** @type {const} */ (["previous", "next"]).map((which) => {
    const passage = neighbours[which];
    if (!passage) return h("button", { disabled: true }, t(`train.${which}`));
    const address = href(["passage", passage.id], { upload });
    return linkButton(t(`train.${which}`), address, { title: formatDateTime(passage.time) });
  });
  return h("div", { class: "toolbar" }, links);
}

/**
 * The switch that lays the passage over a normal one. An address that names another keeps it.
 * @param {Api<"Passage"> | null} normal
 * @param {{over: string | null, align: string | null}} chosen
 * @param {import("./diagram/viewer.js").Viewer} viewer
 * @param {string | null} upload
 */
export function comparer(normal, chosen, viewer, upload) {
  const other = chosen.over ?? normal?.id;
  if (!other) return h("p", { class: "muted help" }, t("compare.none"));
  const box = h("input", { type: "checkbox", checked: Boolean(chosen.over), onchange: apply });
  const moments = ["start", "arrival"].map((name) => [name, t(`compare.${name}`)]);
  const look = { "aria-label": t("compare.align"), hidden: !chosen.over, onchange: apply };
  const align = select(look, moments, chosen.align);
  function apply() {
    align.hidden = !box.checked;
    viewer.compare(box.checked && other ? { over: other, align: align.value } : { over: null, align: null });
  }
  const name =
    normal?.id === other
      ? t("compare.which", { time: formatDateTime(normal.time), warning: warningText(normal) })
      : t("passage");
  const link = h("a", { href: href(["passage", other], { upload }) }, name);
  return h("div", { class: "toolbar compare" }, h("label", {}, box, ` ${t("compare")}`), link, align);
}
