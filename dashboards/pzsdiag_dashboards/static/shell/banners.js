/** What a reader must know before trusting any page. */

import { acknowledge, acknowledgeDesigns, shelve } from "../alarms/commands.js";
import { openAlarms } from "../alarms/current.js";
import { isWaiting } from "../alarms/folding.js";
import { tourButton } from "../help/panel.js";
import { href } from "../lib/address.js";
import { h, part } from "../lib/dom.js";
import { formatDuration, formatTime } from "../lib/format.js";
import { isMine } from "../lib/my-lines.js";
import { patch } from "../lib/patch.js";
import { may } from "../lib/session.js";
import { lineName, linesOf, site } from "../lib/site.js";
import { button } from "../lib/widgets.js";
import { dismissSleepWarning, sleepWarning } from "../live/awake.js";
import { link } from "../live/link.js";
import { otherServer } from "../live/peer.js";
import { t } from "../texts/shell.js";
import { isOutageSounding, silenceOutage } from "./attention.js";
import { isSoundBlocked } from "./sound.js";

const NAMED_AT_MOST = 4;
const GRAVE = ["lost", "blind", "unrecorded"];

export function drawBanners() {
  if (link.needsLogin) return patch(part("banners"), link.lastLive > 0 && loggedOut());
  const allowSound =
    !site.empty &&
    isSoundBlocked() &&
    h("button", { class: "sound", "data-offline": true }, t("sound.blocked"));
  return patch(
    part("banners"),
    link.live ? [lostLinks(), !link.recording && banner("unrecorded", t("notRecording"))] : lostServer(),
    // A demo greets its visitor with one banner.
    site.simulated && banner("simulated", t("simulated"), tourButton(), allowSound),
    unsafeDesigns(),
    mayBeAsleep(),
    !site.simulated && allowSound && banner("muted-sound", allowSound),
  );
}

function loggedOut() {
  return banner("lost", t("loggedOut", { time: formatTime(link.lastLive) }), silenceButton());
}

function lostServer() {
  if (!link.lastLive && !link.lostForMs()) return banner("connecting", t("connecting"));
  // The age is kept out of the alert, which a screen reader would otherwise repeat each second.
  const age = h("span", { "aria-hidden": "true" }, ` (${formatDuration(link.lostForMs() / 1000)})`);
  const other = otherServer();
  // The page does not move by itself: the other server may ask for a login, and would then be silent.
  const move =
    other &&
    h(
      "a",
      { class: other.answers && "button", href: other.address, "data-offline": true, "data-key": "peer" },
      t(other.answers ? "peer.answers" : "peer.silent"),
    );
  return banner("lost", whyLost(), age, move, silenceButton());
}

function whyLost() {
  if (link.socketBlocked) return t("lost.socket");
  return link.lastLive ? t("lost", { time: formatTime(link.lastLive) }) : t("lost.never");
}

function mayBeAsleep() {
  const warning = sleepWarning();
  const dismiss = () => button(t("understood"), dismissSleepWarning, { "data-offline": true });
  return warning && banner("asleep", t(`sleep.${warning}`), dismiss());
}

function silenceButton() {
  return (
    isOutageSounding() && button(t("silence"), silenceOutage, { "data-offline": true, "data-key": "mute" })
  );
}

function lostLinks() {
  const { lostLinks: alarms } = openAlarms();
  if (!alarms.length) return null;
  const crossings = [...new Set(alarms.flatMap((alarm) => alarm.crossings))];
  const lines = linesOf({ crossings }).map(lineName);
  const named = crossings.length <= NAMED_AT_MOST ? crossings : lines;
  const names = named.slice(0, NAMED_AT_MOST).join(", ") + (named.length > NAMED_AT_MOST ? "…" : "");
  const text = crossings.length ? t("blind", { count: crossings.length, names }) : t("blind.sources");
  return banner(
    "blind",
    h("a", { href: href(["alarms"], { rule: "link-lost" }) }, text),
    may("dispatcher") && [
      button(t("shelve"), () => shelve(alarms)),
      alarms.some(isWaiting) && button(t("acknowledge"), () => acknowledge(alarms)),
    ],
  );
}

function unsafeDesigns() {
  const ids = site.crossings
    .filter(({ id, line, unsafe }) => unsafe && isMine(line) && !link.acknowledgedDesigns.has(id))
    .map(({ id }) => id);
  if (!ids.length) return null;
  const links = ids.slice(0, NAMED_AT_MOST).map((id) => h("a", { href: href(["crossing", id]) }, id));
  const more = ids.length - links.length;
  return banner(
    "unsafe",
    `⚠ ${t("unsafeDesign")}:`,
    links,
    more > 0 && h("a", { href: href([], { show: "unsafe" }) }, `+${more}`),
    may("dispatcher") &&
      button(t("design.acknowledge"), () => acknowledgeDesigns(ids), { "data-key": "ack" }),
  );
}

/**
 * @param {string} kind
 * @param {...Child} content
 */
function banner(kind, ...content) {
  const role = GRAVE.includes(kind) ? "alert" : "status";
  return h("p", { class: `banner ${kind}`, role, "data-key": kind }, ...content);
}
