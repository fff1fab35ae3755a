/** What a reader must know before trusting any page. */

import { href } from "../lib/address.js";
import { h, part } from "../lib/dom.js";
import { formatDuration, formatTime } from "../lib/format.js";
import { patch } from "../lib/patch.js";
import { site } from "../lib/site.js";
import { link } from "../live/link.js";
import { t } from "../texts/shell.js";
import { isSoundBlocked } from "./sound.js";

const NAMED_AT_MOST = 4;

export function drawBanners() {
  const strip = [
    site.simulated && banner("simulated", t("simulated")),
    unsafeDesigns(),
    isSoundBlocked() && banner("muted-sound", h("button", { "data-offline": true }, t("sound.blocked"))),
  ];
  const grave = [
    !link.live && lost(),
    link.live && !link.recording && banner("unrecorded", t("notRecording")),
  ];
  patch(part("banners"), !link.needsLogin && [...grave, ...strip]);
}

function lost() {
  if (!link.lastLive) return banner("connecting", t("connecting"));
  // The age is kept out of the alert, which a screen reader would otherwise repeat each second.
  const age = h(
    "span",
    { "aria-hidden": "true" },
    ` (${formatDuration((link.now() - link.lastLive) / 1000)})`,
  );
  return banner("lost", t("lost", { time: formatTime(link.lastLive) }), age);
}

function unsafeDesigns() {
  const unsafe = site.crossings.filter((crossing) => crossing.unsafe);
  if (!unsafe.length) return null;
  const links = unsafe.slice(0, NAMED_AT_MOST).map(({ id }) => h("a", { href: href(["crossing", id]) }, id));
  const more = unsafe.length - links.length;
  const others = more > 0 && h("a", { href: href([], { show: "unsafe" }) }, `+${more}`);
  return banner("unsafe", `⚠ ${t("unsafeDesign")}:`, links, others);
}

/**
 * @param {string} kind
 * @param {...import("../lib/dom.js").Child} content
 */
function banner(kind, ...content) {
  const role = kind === "lost" || kind === "unrecorded" ? "alert" : "status";
  return h("p", { class: `banner ${kind}`, role, "data-key": kind }, ...content);
}
