/** The line along the bottom of every page: the most urgent alarm, its source, and how many there are. */

import { acknowledge } from "../alarms/commands.js";
import { causeOf, openAlarms } from "../alarms/folding.js";
import { h, part, set } from "../lib/dom.js";
import { formatRecent } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { patch } from "../lib/patch.js";
import { may } from "../lib/session.js";
import { crossingTitle } from "../lib/site.js";
import { button, priorityBadge } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/alarms.js";

export function drawAlarmLine() {
  const line = set(part("alarm-line"), { hidden: link.needsLogin, "aria-label": t("nav.alarms") });
  if (!link.live) {
    set(line, { "data-state": link.lastLive ? "no-data" : "quiet" });
    return patch(line, h("span", { class: "text" }, link.lastLive ? t("line.unknown") : t("loading")));
  }
  const { stories, shown, unacknowledged, setAside } = openAlarms();
  const [first] = stories;
  set(line, { "data-state": unacknowledged ? "new" : first ? "acknowledged" : "quiet" });
  const counts = [
    shown.length > 0 && t("line.counts", { unacknowledged, open: shown.length }),
    setAside.length > 0 && t("line.setAside", { count: setAside.length }),
  ];
  return patch(
    line,
    first ? story(first) : h("span", { class: "text" }, t("none")),
    h("a", { class: "count", href: "#/alarms" }, counts.filter(Boolean).join(" · ")),
    unacknowledged > 0 && may("dispatcher") && button(t("acknowledge"), () => acknowledge(first)),
  );
}

/** @param {import("../alarms/folding.js").Alarm[]} alarms */
function story(alarms) {
  const [alarm] = alarms;
  return h(
    "a",
    { class: "text", href: causeOf(alarm), "aria-live": "assertive" },
    priorityBadge(alarm.priority),
    h("span", { class: "when" }, formatRecent(alarm.time, link.now())),
    h("b", {}, crossingTitle(alarm.subject)),
    h("b", { class: "title" }, say(alarm.title), alarms.length > 1 && ` +${alarms.length - 1}`),
    h("span", { class: "message" }, say(alarm.message)),
  );
}
