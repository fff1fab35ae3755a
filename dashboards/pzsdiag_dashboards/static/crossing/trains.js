/** A crossing's last trains, each with its measured warning beside the required one. */

import { href } from "../lib/address.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { formatRecent, toMs } from "../lib/format.js";
import { approachText, outcomeOf, requiredText, speedText, warningText } from "../lib/passages.js";
import { toastError } from "../lib/toast.js";
import { table } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/crossings.js";
import { originOfRequired } from "./road-view.js";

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
    /** @param {Detail} detail */
    table: (detail) =>
      table(columns(detail), keep([...newest, ...streamed]), t(loaded ? "noTrains" : "loading")),
  };
}

/**
 * @param {Detail} detail
 * @returns {Column<Passage>[]}
 */
function columns(detail) {
  return [
    { title: t("time"), class: "nowrap", cell: linkTo },
    { title: t("approach"), class: "extra", cell: way },
    { title: t("measured"), class: "number", cell: (train) => h("b", {}, warningText(train)) },
    { title: t("required") + originOfRequired(detail), class: "number", cell: requiredText },
    { title: t("speed"), class: "number extra", cell: speedText },
    { title: t("verdict"), cell: (train) => outcomeOf(train, { brief: true }) },
  ];
}

/** @param {Passage} passage */
function linkTo(passage) {
  return h("a", { href: href(["passage", passage.id]) }, formatRecent(passage.time, link.now()));
}

/** @param {Passage} passage */
function way(passage) {
  const arrow = passage.direction ? { rising: "→\u00a0", falling: "←\u00a0" }[passage.direction] : "";
  return arrow + approachText(passage);
}
