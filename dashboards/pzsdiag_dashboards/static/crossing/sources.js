/** Says which of a crossing's sources is lost, for how long, and why. */

import { href } from "../lib/address.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { formatDuration, toMs } from "../lib/format.js";
import { say } from "../lib/i18n.js";
import { link } from "../live/link.js";
import { t } from "../texts/crossings.js";

const ASK_EVERY_MS = 5000;

/**
 * @param {Detail} detail
 * @param {AbortSignal} signal
 */
export function followSources({ id: crossing, points }, signal) {
  const sources = [...new Set(points.map(({ source }) => source))];
  /** @type {Map<string, Api<"Text"> | null>} */
  let causes = new Map();
  let askedAt = -Infinity;

  async function askWhy() {
    askedAt = performance.now();
    /** @type {Pick<Api<"Sources">, "sources">} */
    const answer = await get("sources", { crossing }, signal).catch(() => ({ sources: [] }));
    causes = new Map(answer.sources.map(({ id, reason }) => [id, reason]));
  }
  return {
    /** @param {Picture} picture */
    notices(picture) {
      const lost = sources.flatMap((source) => {
        const state = picture.point(`${source}.link`);
        return link.live && state?.value === 0 ? { source, since: toMs(state.time) } : [];
      });
      if (lost.length && performance.now() - askedAt > ASK_EVERY_MS) askWhy();
      return lost.map(({ source, since }) => {
        const text = t("sourceLost", { source, age: formatDuration((picture.now - since) / 1000) });
        const cause = causes.get(source);
        const why = cause && h("a", { href: href(["sources", source]) }, say(cause));
        return h("p", { class: "notice no-data" }, h("b", {}, text), " ", why);
      });
    },
  };
}
