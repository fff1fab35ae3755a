/** Starts the dashboard, and draws it afresh when the address, the user, the language, the lines or the site change. */

import { drawHelp } from "./help/panel.js";
import { closeDialogs } from "./lib/forms.js";
import { language } from "./lib/i18n.js";
import { myLines } from "./lib/my-lines.js";
import { keepDrawing } from "./lib/patch.js";
import { writeMargins } from "./lib/print.js";
import { turnedAway, who } from "./lib/session.js";
import { site } from "./lib/site.js";
import { link } from "./live/link.js";
import { drawAlarmLine } from "./shell/alarm-line.js";
import { startAttention } from "./shell/attention.js";
import { drawBanners } from "./shell/banners.js";
import { drawHeader, revealMenuEntry } from "./shell/header.js";
import { showLogin } from "./shell/login.js";
import { refuseClicksWhileLost } from "./shell/refusal.js";
import { failure, showPage } from "./shell/router.js";

let shown = "";
let wasLive = false;

function update() {
  const { live, needsLogin } = link;
  document.documentElement.lang = language;
  const connection = live ? "live" : "lost";
  document.body.dataset.link = needsLogin ? "login" : connection;
  drawHeader();
  drawBanners();
  drawAlarmLine();
  drawHelp();

  if (live && !wasLive && failure) {
    // A browser never asks again for a module that once failed to load.
    if (failure === "module") location.reload();
    shown = "";
  }
  wasLive = live;
  const wanted = JSON.stringify(
    needsLogin ? [language, turnedAway] : [language, who, site.revision, myLines()],
  );
  if (wanted !== shown && (live || needsLogin)) {
    shown = wanted;
    revealMenuEntry();
    if (needsLogin) showLogin();
    else showPage();
  }
}

addEventListener("hashchange", () => {
  closeDialogs();
  if (!link.needsLogin) shown = "";
  update();
});
addEventListener("beforeprint", () => writeMargins(link.now()));
refuseClicksWhileLost();
startAttention();
keepDrawing(update);
