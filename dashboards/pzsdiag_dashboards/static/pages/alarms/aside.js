/** What has been set aside for a time: shelved alarms and maintenance windows. */

import { openMaintenance } from "../../alarms/commands.js";
import { openAlarms } from "../../alarms/current.js";
import { storiesOf } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { maintenanceTable, shelfTable } from "../../alarms/tables.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { may } from "../../lib/session.js";
import { button, card } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { keepLoading } from "../../live/polling.js";
import { t } from "../../texts/alarms.js";
import { frame } from "./frame.js";

/** @param {View} view */
export async function render({ root, signal }) {
  // A shelf whose alarm has cleared is in no stream.
  const shelves = await keepLoading(() => get("shelves", {}, signal), signal, 2000);
  const body = h("div", { class: "stack" });
  const unfolded = new Set();
  const start = may("maintainer") && button(t("maintenance.open"), () => openMaintenance());
  fill(root, frame("aside", start), body);
  keepDrawing(() => {
    patch(
      body,
      shelves.staleNotice(),
      card(t("aside.alarms"), alarmList(storiesOf(openAlarms().setAside), unfolded)),
      card(t("aside.shelves"), shelfTable(shelves.answer.shelves)),
      card(t("aside.windows"), maintenanceTable(link.maintenance)),
    );
  }, signal);
}
