/** Every alarm that there has been, with who acknowledged it and what they noted. */

import { pastAlarmList } from "../../alarms/list.js";
import { fill } from "../../lib/dom.js";
import { filterIn } from "../../lib/filters.js";
import { exportButtons, pagedList } from "../../lib/lists.js";
import { ALARM_FILTERS, alarmFilterForm, frame } from "./frame.js";

/** @param {View} view */
export async function render({ root, query, signal }) {
  const filter = filterIn(query, ALARM_FILTERS);
  const form = alarmFilterForm(["alarms", "history"], filter);
  const list = await pagedList("alarms", filter, signal, (alarms) =>
    pastAlarmList(alarms.map((one) => [one])),
  );
  fill(root, frame("history", exportButtons("alarms", form)), form, list);
}
