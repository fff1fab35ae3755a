/** The administrator's page: the release, the site in force with its history, and the server's own health. */

import { storiesOf } from "../../alarms/folding.js";
import { alarmList } from "../../alarms/list.js";
import { get, send } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { formatDateTime, formatNumber, formatQuantity } from "../../lib/format.js";
import { openCommand } from "../../lib/forms.js";
import { say } from "../../lib/i18n.js";
import { keepDrawing, patch } from "../../lib/patch.js";
import { toast } from "../../lib/toast.js";
import { button, card, heading } from "../../lib/widgets.js";
import { keepLoading } from "../../live/polling.js";
import { t } from "../../texts/system.js";
import { historyTable } from "./history.js";

/** @typedef {Api<"System">} System */

const REDRAW_MS = 500;
const LITTLE_ROOM_BYTES = 1e9;

/** @param {View} view */
export async function render({ root, signal }) {
  /** @returns {Promise<System>} */
  const load = () => get("system", {}, signal);
  const polled = await keepLoading(load, signal);
  const body = h("div", { class: "stack system" });
  const reloadButton = button(t("reload"), () => reload(polled.expire), { class: "primary" });
  fill(root, heading(t("nav.system"), reloadButton), body);
  const unfolded = new Set();
  function draw() {
    const system = polled.answer;
    const parts = [server(system), disk(system), archive(system), recipients(system), pair(system)];
    patch(
      body,
      polled.staleNotice(),
      system.troubles.length > 0 && card(t("troubles"), alarmList(storiesOf(system.troubles), unfolded)),
      h("div", { class: "parts" }, parts),
      card(t("history"), historyTable(system.site.history)),
    );
  }
  keepDrawing(draw, signal, REDRAW_MS);
}

/** @param {() => void} changed */
function reload(changed) {
  openCommand({
    title: t("reload"),
    fields: [h("p", {}, t("reload.meaning"))],
    async run() {
      /** @type {Api<"SiteChange">} */
      const { changes, unlisted } = await send("POST", "site/reload").finally(changed);
      toast(t("reload.done", { count: changes.length + unlisted }));
    },
  });
}

/** @param {System} system */
function server({ version, started, site, sign_on: signOn }) {
  return card(
    t("server"),
    facts(
      [t("release"), version],
      [t("started"), formatDateTime(started)],
      [t("siteVersion"), h("code", {}, site.version)],
      [t("crossings"), site.crossings],
      [t("nav.sources"), site.sources],
      [t("signOn"), t(signOn ? "yes" : "no")],
    ),
  );
}

/** @param {System} system */
function disk({
  disk: { folder, free_bytes: free, total_bytes: total, stores, recording, retention_days: days },
}) {
  const isShort = free === null || free < LITTLE_ROOM_BYTES;
  const trouble = recording ? isShort && t("disk.short") : t("disk.failing");
  return card(
    t("disk"),
    verdict(trouble, t("disk.recording")),
    facts(
      [t("disk.folder"), h("code", {}, folder)],
      [t("disk.free"), t("disk.of", { free: size(free), total: size(total) })],
      [t("disk.used"), size(Object.values(stores).reduce((sum, bytes) => sum + bytes, 0))],
      [t("disk.retention"), formatNumber(days)],
    ),
  );
}

/** @param {System} system */
function archive({ archive: state }) {
  if (!state) return absent("archive");
  const { url, caught_up: caughtUp, failure, refused } = state;
  return card(
    t("archive"),
    verdict(failure ? say(failure) : !caughtUp && t("archive.behind"), t("archive.works")),
    facts(
      [t("address"), h("code", {}, url)],
      [t("archive.caughtUp"), caughtUp ? formatDateTime(caughtUp) : "–"],
      [t("archive.refused"), refused],
    ),
  );
}

/** @param {System} system */
function recipients({ recipients: queues }) {
  if (!queues.length) return absent("recipients");
  const rows = queues.map(({ name, waiting, failure }) => [
    facts([h("code", {}, name), t("recipients.waiting", { count: waiting })]),
    verdict(failure && say(failure), t("recipients.noFailure")),
  ]);
  return card(t("recipients"), rows);
}

/** @param {System} system */
function pair({ pair: state }) {
  if (!state) return absent("pair");
  const { url, answers, failure } = state;
  const trouble = failure ? t("pair.failure", { cause: say(failure) }) : !answers && t("pair.unasked");
  return card(t("pair"), verdict(trouble, t("pair.answers")), facts([t("address"), h("code", {}, url)]));
}

/** @param {"archive" | "recipients" | "pair"} name */
function absent(name) {
  return card(t(name), h("p", { class: "muted" }, t(`${name}.none`)));
}

/** @type {(trouble: string | false | null, otherwise: string) => HTMLElement} */
function verdict(trouble, otherwise) {
  return trouble ? h("p", { class: "notice bad" }, trouble) : h("p", { class: "sound" }, `✓ ${otherwise}`);
}

/** @param {...[Child, Child]} rows */
function facts(...rows) {
  return h(
    "dl",
    {},
    rows.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

/** @param {number | null} bytes */
function size(bytes) {
  if (bytes === null) return "–";
  return bytes < 1e9 ? formatQuantity(bytes / 1e6, "MB", 1) : formatQuantity(bytes / 1e9, "GB", 1);
}
