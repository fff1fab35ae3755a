/** Reaches a person who is not looking at the page: by sound, the tab's title and a notification. */

import { announcementOf, Announcer } from "../alarms/announcer.js";
import { openAlarms } from "../alarms/current.js";
import { isWaiting } from "../alarms/folding.js";
import { causeOf } from "../alarms/list.js";
import { say } from "../lib/i18n.js";
import { crossingTitle } from "../lib/site.js";
import { setTitle } from "../lib/title.js";
import { priorityMark } from "../lib/widgets.js";
import { stayAwake } from "../live/awake.js";
import { link } from "../live/link.js";
import { t } from "../texts/shell.js";
import { allowSoundOnFirstTouch, isSoundBlocked, play } from "./sound.js";

/** A reload of the site breaks the link for a moment, and is not worth a sound. */
const GRACE_MS = 5000;
const CHECK_MS = 500;
const NOTIFIED_AT_MOST = 3;

const announcer = new Announcer();
/** @type {Map<string, Notification | null>} By the announcement that heads a row. */
const notifications = new Map();
/** The `link.lastLive` of the outage that somebody has silenced. */
let silenced = -1;

export function startAttention() {
  allowSoundOnFirstTouch();
  stayAwake();
  // The timers of a tab in the background may run only once a minute; its messages are not held back.
  link.onmessage = attend;
  setInterval(attend, CHECK_MS);
}

export function isOutageSounding() {
  return link.lostForMs() > GRACE_MS && silenced !== link.lastLive;
}

export function silenceOutage() {
  silenced = link.lastLive;
}

/** Browsers offer notifications only over HTTPS and on the local computer. */
export function notificationState() {
  return isSecureContext && "Notification" in window ? Notification.permission : "unavailable";
}

function attend() {
  const { stories, waiting, lostLinks, measuresToLift } = openAlarms();
  const urgent = stories.filter((story) => story.some((alarm) => alarm.priority === 1 && isWaiting(alarm)));
  const heads = urgent.map(([head]) => head);
  const blind = link.lostForMs() > 0 || lostLinks.length > 0;
  const alerts = [heads.length > 0 && headline(heads[0]), blind && t("title.blind")];
  setTitle({ alert: alerts.filter(Boolean).join(" – ") });
  notify(heads);
  if (isSoundBlocked()) return;
  // Nobody can acknowledge on a lost server, so silencing the outage silences its last alarms too.
  const audible = link.live || silenced !== link.lastLive ? waiting : [];
  const tone = announcer.next(audible, isOutageSounding(), performance.now(), measuresToLift);
  if (tone) play(tone);
}

/** @param {Api<"Alarm">} alarm */
function headline({ priority, subject, title }) {
  return `${priorityMark(priority)} ${crossingTitle(subject)}: ${say(title)}`;
}

/** @param {Api<"Alarm">[]} alarms Each has a notification until it is acknowledged. */
function notify(alarms) {
  const wanted = new Map(alarms.slice(0, NOTIFIED_AT_MOST).map((alarm) => [announcementOf(alarm), alarm]));
  for (const [key, shown] of notifications) {
    if (wanted.has(key)) continue;
    notifications.delete(key);
    shown?.close();
  }
  if (notificationState() !== "granted") return;
  for (const [key, alarm] of wanted) {
    if (!notifications.has(key)) notifications.set(key, openNotification(key, alarm));
  }
}

/**
 * @param {string} tag Several tabs then show one notification between them.
 * @param {Api<"Alarm">} alarm
 */
function openNotification(tag, alarm) {
  const body = say(alarm.action ?? alarm.message);
  try {
    const shown = new Notification(headline(alarm), { tag, body, requireInteraction: true });
    shown.onclick = () => {
      focus();
      location.hash = causeOf(alarm);
    };
    return shown;
  } catch {
    // Browsers on phones grant the permission, and then refuse a notification that a page makes itself.
    return null;
  }
}
