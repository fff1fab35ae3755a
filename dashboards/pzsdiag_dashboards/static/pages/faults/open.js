/** The faults that are not yet repaired, or whose measure is not yet lifted. */

import { faultTable } from "../../faults/parts.js";
import { fill, h } from "../../lib/dom.js";
import { toMs } from "../../lib/format.js";
import { concernsMe } from "../../lib/my-lines.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { link } from "../../live/link.js";
import { t } from "../../texts/faults.js";
import { frame } from "./frame.js";

/** @param {View} view */
export function render({ root, signal }) {
  const list = h("div", { class: "stack" });
  fill(root, frame("open"), list);
  keepDrawing(() => {
    const faults = [...link.faults.values()].sort(
      (a, b) => a.priority - b.priority || toMs(b.time) - toMs(a.time),
    );
    const mine = faults.filter(({ crossing }) => concernsMe({ crossings: [crossing] }));
    const others = faults.filter((fault) => !mine.includes(fault));
    patch(
      list,
      !link.live && h("p", { class: "notice no-data", "data-key": "unknown" }, t("list.unknown")),
      (link.live || mine.length > 0) && faultTable(mine, { empty: t("faults.none") }),
      others.length > 0 && [h("h2", {}, t("otherLines")), faultTable(others)],
    );
  }, signal);
}
