/** The alarm list: everything that is active or waits to be acknowledged. */

import { acknowledge } from "../../alarms/commands.js";
import { openAlarms } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { fill, h } from "../../lib/dom.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { may } from "../../lib/session.js";
import { button } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { t } from "../../texts/alarms.js";
import { frame } from "./frame.js";

/** @param {import("../../routes.js").View} view */
export function render({ root, signal }) {
  const all = button(t("acknowledgeAll"), () => acknowledge(openAlarms().shown));
  const list = h("div");
  const unfolded = new Set();
  fill(root, frame("open", all), list);
  keepDrawing(() => {
    const { stories, unacknowledged } = openAlarms();
    all.hidden = !may("dispatcher");
    all.disabled = unacknowledged === 0;
    const unknown =
      !link.live && h("p", { class: "notice no-data", "data-key": "unknown" }, t("list.unknown"));
    patch(list, unknown, (link.live || stories.length > 0) && alarmList(stories, unfolded));
  }, signal);
}
