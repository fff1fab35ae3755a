/** The top of every page: the menu, the lines watched, the site's time, the language and the user. */

import { helpButton } from "../help/panel.js";
import { send } from "../lib/api.js";
import { h, part } from "../lib/dom.js";
import { formatDate, formatTime } from "../lib/format.js";
import { openCommand } from "../lib/forms.js";
import { language, setLanguage } from "../lib/i18n.js";
import { chooseLines, myLines } from "../lib/my-lines.js";
import { patch } from "../lib/patch.js";
import { may, who } from "../lib/session.js";
import { lineName, site } from "../lib/site.js";
import { toastError } from "../lib/toast.js";
import { button } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { routes } from "../routes.js";
import { t } from "../texts/shell.js";
import { notificationState } from "./attention.js";
import { changePassword } from "./login.js";
import { locate } from "./router.js";
import { testSound } from "./sound.js";

export function drawHeader() {
  const other = language === "cs" ? "en" : "cs";
  patch(
    part("header"),
    button(t("skip"), () => part("page").focus(), { class: "skip", "data-offline": true }),
    h(
      "a",
      { class: "brand", href: "#/" },
      h("img", { src: "static/icon.svg", alt: "" }),
      h("span", {}, "pzsdiag"),
    ),
    h("nav", { class: "tabs", "aria-label": t("menu") }, menu()),
    link.lastLive > 0 && !link.needsLogin && site.lines.length > 1 && myLinesButton(),
    clock(),
    button(t("otherLanguage"), () => setLanguage(other), { lang: other, "data-offline": true }),
    helpButton(),
    who && userMenu(who),
  );
}

/** A phone shows only a part of the menu. */
export function revealMenuEntry() {
  part("header").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
}

function menu() {
  const current = locate()?.route.menu;
  if (site.empty && may("maintainer")) return menuWithNoSite(current);
  const entries = routes.filter(
    (route) =>
      route === routes.find(({ menu: key }) => key && key === route.menu) && may(route.role ?? "viewer"),
  );
  return entries.map(({ path, menu: key = "" }) =>
    h("a", { href: `#${path}`, "aria-current": key === current && "page" }, t(key)),
  );
}

/** @param {string | undefined} current */
function menuWithNoSite(current) {
  return [
    h("a", { href: "#/upload", "aria-current": current === "nav.passages" && "page" }, t("nav.upload")),
    may("admin") &&
      h("a", { href: "#/accounts", "aria-current": current === "nav.accounts" && "page" }, t("nav.accounts")),
  ];
}

function myLinesButton() {
  const { length } = myLines();
  const label = length ? `${t("myLines")} ${length}/${site.lines.length}` : t("myLines");
  return button(label, askForLines, { class: length ? "my-lines chosen" : "my-lines", "data-key": "lines" });
}

function askForLines() {
  const choices = site.lines.map(({ name, crossings }, index) =>
    h(
      "label",
      {},
      h("input", { type: "checkbox", name: index, value: name, checked: myLines().includes(name) }),
      ` ${lineName(name)} `,
      h("span", { class: "muted" }, `(${crossings})`),
    ),
  );
  openCommand({
    title: t("myLines"),
    confirm: t("save"),
    fields: [h("p", { class: "muted" }, t("myLines.meaning")), h("div", { class: "choices" }, choices)],
    run: async (values) => chooseLines(Object.values(values)),
  });
}

function notificationChoice() {
  const state = notificationState();
  return state === "default"
    ? button(t("notifications.default"), () => Notification.requestPermission())
    : h("p", { class: "muted" }, t(`notifications.${state}`));
}

/** It stops with the link, so a running clock means a live page. */
function clock() {
  if (!link.live) return h("span", { class: "clock" }, who && h("b", {}, "--:--:--"));
  const now = link.now();
  return h(
    "span",
    { class: "clock", title: site.timezone },
    h("span", {}, formatDate(now)),
    h("b", {}, formatTime(now)),
  );
}

/** @param {import("../lib/session.js").Who} user */
function userMenu({ name, role, kind, display_name: shown }) {
  const isPerson = kind === "user" || kind === "sign-on";
  const logOut = () => send("POST", "logout").then(() => link.restart(), toastError);
  const closing = { popovertarget: "user-menu", popovertargetaction: "hide" };
  return [
    h("button", { class: "user", popovertarget: "user-menu" }, isPerson ? shown || name : t("options"), " ▾"),
    h(
      "div",
      { id: "user-menu", popover: "auto" },
      h("p", { class: "muted" }, isPerson ? `${name}, ${t(`role.${role}`)}` : t("noAccounts")),
      button(t("sound.test"), testSound, { "data-offline": true }),
      notificationChoice(),
      kind === "user" && [
        button(t("password.change"), changePassword, closing),
        button(t("logOut"), logOut, closing),
      ],
    ),
  ];
}
