/** The alarm list: everything that is active or waits to be acknowledged. */

import { acknowledge } from "../../alarms/commands.js";
import { openAlarms } from "../../alarms/current.js";
import { isWaiting, storiesOf } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { fill, h } from "../../lib/dom.js";
import { filterIn, folded } from "../../lib/filters.js";
import { toMs } from "../../lib/format.js";
import { exportButtons } from "../../lib/lists.js";
import { concernsMe } from "../../lib/my-lines.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { may } from "../../lib/session.js";
import { linesOf } from "../../lib/site.js";
import { button } from "../../lib/widgets.js";
import { link } from "../../live/link.js";
import { t } from "../../texts/alarms.js";
import { ALARM_FILTERS, alarmFilterForm, frame } from "./frame.js";

/** @type {Record<string, (alarm: Api<"Alarm">, wanted: string) => boolean>} As the API reads these filters. */
const MATCHES = {
  line: (alarm, line) => linesOf(alarm).includes(line),
  crossing: ({ crossings }, id) => crossings.includes(id),
  priority: ({ priority }, wanted) => String(priority) === wanted,
  rule: ({ rule }, wanted) => rule === wanted,
  acknowledged: ({ acknowledged }, wanted) => String(acknowledged) === wanted,
  from: ({ time }, from) => toMs(time) >= toMs(from),
  to: ({ time }, to) => toMs(time) < toMs(to),
};

/** @param {View} view */
export function render({ root, query, signal }) {
  const filter = filterIn(query, ALARM_FILTERS);
  const form = alarmFilterForm(["alarms"], filter);
  /** @param {Api<"Alarm">} alarm */
  const matches = (alarm) =>
    Object.entries(filter).every(([name, wanted]) => !wanted || MATCHES[name](alarm, wanted));
  const all = button(t("acknowledgeAll"), () => acknowledge(openAlarms().mine.filter(matches)));
  const list = h("div", { class: "stack" });
  const unfolded = new Set();
  fill(
    root,
    frame("open", may("dispatcher") && all, exportButtons("alarms", form, { open: true }), folded(form)),
    list,
  );
  keepDrawing(() => {
    const { shown } = openAlarms();
    const found = shown.filter(matches);
    const [mine, others] = [found.filter(concernsMe), found.filter((alarm) => !concernsMe(alarm))];
    const hidden = shown.length - found.length;
    all.disabled = !mine.some(isWaiting);
    patch(
      list,
      !link.live && h("p", { class: "notice no-data", "data-key": "unknown" }, t("list.unknown")),
      hidden > 0 &&
        h("p", { "data-key": "hidden" }, h("a", { href: "#/alarms" }, t("list.hidden", { count: hidden }))),
      (link.live || mine.length > 0) && alarmList(storiesOf(mine), unfolded, t(hidden ? "nothing" : "none")),
      others.length > 0 && [h("h2", {}, t("otherLines")), alarmList(storiesOf(others), unfolded)],
    );
  }, signal);
}
