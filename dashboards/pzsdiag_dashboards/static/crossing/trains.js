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
  return [
    { title: t("atTheRoad"), class: "nowrap", cell: linkTo },
    { title: t("approach"), class: "extra", cell: way },
    { title: t("measured"), class: "number", cell: (train) => h("b", {}, seconds(train.warning_s, train)) },
    { title: t("required"), class: "number", cell: (train) => seconds(train.required_s, train) },
    { title: t("speed"), class: "number extra", cell: (train) => formatQuantity(train.speed_kmh, "km/h", 0) },
    { title: t("verdict"), cell: outcome },
  ];
}

/** @param {Passage} passage */
function linkTo({ id, arrival, time }) {
  return h("a", { href: href(["passage", id]) }, formatRecent(arrival ?? time, link.now()));
}

/** @param {Passage} passage */
function way({ direction, approach }) {
  const arrow = { rising: "→ ", falling: "← " }[direction ?? ""] ?? "";
  return arrow + (approach ?? t("shunting"));
}

/**
 * A near miss gets the digits that show it.
 * @param {number | null} value
 * @param {Passage} passage
 */
function seconds(value, { warning_s: measured, required_s: required }) {
  const near = measured !== null && required !== null && Math.abs(measured - required) < 0.1;
  return formatQuantity(value, "s", near ? 3 : 1);
}

/** @param {Passage} passage A train that has not yet crossed the road has passed no test. */
function outcome({ end, arrival, verdict }) {
  const remark = verdict !== "violation" && !end ? "underWay" : verdict === "ok" && !arrival && "noArrival";
  return remark ? h("span", { class: "badge muted" }, t(remark)) : verdictBadge(verdict);
}
