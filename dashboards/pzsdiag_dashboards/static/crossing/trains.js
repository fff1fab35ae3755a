/** A crossing's last trains, each with its measured warning beside the required one. */

import { href } from "../lib/address.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { formatQuantity, formatRecent, toMs } from "../lib/format.js";
import { toastError } from "../lib/toast.js";
import { table, verdictBadge } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/crossings.js";

/**
 * @typedef {{id: string, crossing: string, approach: string | null, time: string, arrival: string | null,
 *   end: string | null, direction: string | null, verdict: "ok" | "undetermined" | "violation",
 *   warning_s: number | null, required_s: number | null, speed_kmh: number | null}} Passage
 */

const SHOWN = 8;

/**
 * Hand `read` the messages of a feed that covers the crossing.
 * @param {string} crossing
 * @param {AbortSignal} signal
 */
export function followTrains(crossing, signal) {
  /** @type {Passage[]} */
  let newest = [];
  /** @type {Passage[]} Those streamed since the snapshot, which are never older than the list asked for then. */
  let streamed = [];
  let loaded = false;

  /** @param {Passage[]} passages Of two with one id, the later stands. */
  function keep(passages) {
    const latest = [...new Map(passages.map((passage) => [passage.id, passage])).values()];
    return latest.sort((a, b) => toMs(b.time) - toMs(a.time)).slice(0, SHOWN);
  }
  async function load() {
    streamed = [];
    const { passages } = await get("passages", { crossing, order: "desc", limit: SHOWN }, signal);
    [newest, loaded] = [passages, true];
  }
  return {
    /** @param {{type: string, passages?: Passage[]}} message */
    read({ type, passages = [] }) {
      if (type === "snapshot") load().catch(toastError);
      streamed = keep([...streamed, ...passages.filter((passage) => passage.crossing === crossing)]);
    },
    table: () => table(columns(), keep([...newest, ...streamed]), t(loaded ? "noTrains" : "loading")),
  };
}

/** @returns {import("../lib/widgets.js").Column<Passage>[]} */
function columns() {
  /** @param {Passage} passage */
  const when = ({ id, arrival, time }) =>
    h("a", { href: href(["passage", id]) }, formatRecent(arrival ?? time, link.now()));
  /** @param {Passage} passage A train that has not yet cleared the road has passed no test. */
  const outcome = ({ end, verdict }) =>
    end || verdict === "violation"
      ? verdictBadge(verdict)
      : h("span", { class: "badge muted" }, t("underWay"));
  /** @param {Passage} passage */
  const way = ({ direction, approach }) =>
    `${{ rising: "→ ", falling: "← " }[direction ?? ""] ?? ""}${approach ?? t("shunting")}`;
  return [
    { title: t("time"), class: "nowrap", cell: when },
    { title: t("approach"), cell: way },
    {
      title: t("measured"),
      class: "number",
      cell: ({ warning_s }) => h("b", {}, formatQuantity(warning_s, "s", 1)),
    },
    { title: t("required"), class: "number", cell: ({ required_s }) => formatQuantity(required_s, "s", 1) },
    { title: t("speed"), class: "number", cell: ({ speed_kmh }) => formatQuantity(speed_kmh, "km/h", 0) },
    { title: t("verdict"), cell: outcome },
  ];
}
