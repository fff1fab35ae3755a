/** What has been set aside for a time: shelved alarms and maintenance windows. */

import { closeMaintenance, openMaintenance, unshelve } from "../../alarms/commands.js";
import { openAlarms, storiesOf } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { get } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { formatRecent } from "../../lib/format.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { may } from "../../lib/session.js";
import { ruleTitle } from "../../lib/site.js";
import { button, card, subjectLink, table } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { t } from "../../texts/alarms.js";
import { frame } from "./frame.js";

/** @typedef {{rule: string, subject: string, alarm: string, until: string, by: string, note: string}} Shelf */

/** A shelf whose alarm has cleared is in no stream, so the shelves are asked for. */
const SHELVES_EVERY_MS = 2000;

/** @param {import("../../routes.js").View} view */
export async function render({ root, signal }) {
  /** @type {Shelf[]} */
  let shelves = [];
  const loadShelves = async () => ({ shelves } = await get("shelves", {}, signal));
  await loadShelves();
  const body = h("div", { class: "stack" });
  const unfolded = new Set();
  fill(
    root,
    frame("aside", may("maintainer") && button(t("maintenance.open"), () => openMaintenance())),
    body,
  );
  // A failure needs no message of its own: the banner tells of a lost server.
  keepDrawing(() => loadShelves().catch(() => null), signal, SHELVES_EVERY_MS);
  keepDrawing(() => {
    patch(
      body,
      card(t("aside.alarms"), alarmList(storiesOf(openAlarms().setAside), unfolded)),
      card(t("aside.shelves"), shelfTable(shelves)),
      card(t("aside.windows"), windowTable()),
    );
  }, signal);
}

/** @param {Shelf[]} shelves */
function shelfTable(shelves) {
  return table(
    [
      { title: t("subject"), cell: ({ subject }) => subjectLink(subject) },
      { title: t("rule"), cell: ({ rule }) => ruleTitle(rule) },
      ...terms(),
      {
        title: "",
        class: "number",
        cell: ({ alarm }) => may("dispatcher") && button(t("unshelve"), () => unshelve([alarm])),
      },
    ],
    shelves,
  );
}

function windowTable() {
  const end = (/** @type {string} */ crossing) =>
    button(t("maintenance.close"), () => closeMaintenance(crossing));
  return table(
    [
      { title: t("crossing"), cell: ({ crossing }) => subjectLink(crossing) },
      ...terms(),
      { title: "", class: "number", cell: ({ crossing }) => may("maintainer") && end(crossing) },
    ],
    link.maintenance,
  );
}

/** @returns {import("../../lib/widgets.js").Column<{until: string, by: string, note: string}>[]} */
function terms() {
  return [
    { title: t("until"), class: "nowrap", cell: ({ until }) => formatRecent(until, link.now()) },
    { title: t("user"), cell: ({ by }) => by },
    { title: t("note"), class: "wide", cell: ({ note }) => note },
  ];
}
