/** Each site that came into force or was refused, with what it changed. */

import { h } from "../../lib/dom.js";
import { formatDateTime } from "../../lib/format.js";
import { say } from "../../lib/i18n.js";
import { personName } from "../../lib/session.js";
import { table } from "../../lib/widgets.js";
import { t } from "../../texts/system.js";

/** @typedef {Api<"SiteChange">} SiteChange */

const SIGNAL = "signal SIGHUP";

/** @param {SiteChange[]} history The newest first. */
export function historyTable(history) {
  return table(
    [
      { title: t("time"), class: "nowrap", cell: ({ time }) => formatDateTime(time) },
      {
        title: t("event"),
        cell: ({ kind }) => h("span", { class: kind === "refused" && "missing" }, t(`kind.${kind}`)),
      },
      {
        title: t("by"),
        cell: ({ kind, by }) =>
          kind !== "start" && (by === SIGNAL ? h("code", {}, "SIGHUP") : personName(by)),
      },
      { title: t("siteVersion"), class: "nowrap", cell: ({ version }) => h("code", {}, version) },
      { title: t("changes"), class: "wide", cell: changesOf },
    ],
    history,
  );
}

/** @param {SiteChange} change */
function changesOf({ kind, changes, unlisted, problems }) {
  if (kind === "refused") return problems.map((problem) => h("p", {}, say(problem)));
  if (!changes.length) return kind === "reload" && h("span", { class: "muted" }, t("changes.none"));
  return [...changes.map(entry), unlisted > 0 && h("p", {}, t("others", { count: unlisted }))];
}

/** @param {Api<"EntryChange">} change Tables and keys are named as the site file names them. */
function entry({ table: name, id, change, keys }) {
  const shown = (/** @type {string | null} */ value) => (value === null ? t("unset") : h("code", {}, value));
  const values = keys.map(({ key, before, after }) =>
    h("li", {}, key && [h("code", {}, key), ": "], shown(before), " → ", shown(after)),
  );
  const title = h("p", {}, `${t(`change.${change}`)} `, h("code", {}, `${name} ${id}`.trim()));
  return h("div", {}, title, values.length > 0 && h("ul", {}, values));
}
