/** The top of every page: the menu, the site's time, the language and the user. */

import { send } from "../lib/api.js";
import { h, part } from "../lib/dom.js";
import { formatDate, formatTime } from "../lib/format.js";
import { language, setLanguage } from "../lib/i18n.js";
import { patch } from "../lib/patch.js";
import { may, who } from "../lib/session.js";
import { site } from "../lib/site.js";
import { toastError } from "../lib/toast.js";
import { button } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { routes } from "../routes.js";
import { t } from "../texts/shell.js";
import { changePassword } from "./login.js";
import { locate } from "./router.js";
import { testSound } from "./sound.js";

export function drawHeader() {
  const other = language === "cs" ? "en" : "cs";
  patch(
    part("header"),
    button(t("skip"), () => part("page").focus(), { class: "skip", "data-offline": true }),
    h("a", { class: "brand", href: "#/" }, h("img", { src: "static/icon.svg", alt: "" }), "pzsdiag"),
    h("nav", { class: "tabs", "aria-label": t("menu") }, menu()),
    clock(),
    button(t("otherLanguage"), () => setLanguage(other), { lang: other, "data-offline": true }),
    who && userMenu(who),
  );
}

function menu() {
  const current = locate()?.route.menu;
  const entries = routes.filter(
    (route) =>
      route === routes.find(({ menu: key }) => key && key === route.menu) && may(route.role ?? "viewer"),
  );
  return entries.map(({ path, menu: key = "" }) =>
    h("a", { href: `#${path}`, "aria-current": key === current && "page" }, t(key)),
  );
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
function userMenu({ name, role, kind }) {
  const logOut = () => send("POST", "logout").then(() => link.restart(), toastError);
  const closing = { popovertarget: "user-menu", popovertargetaction: "hide" };
  return [
    h("button", { class: "user", popovertarget: "user-menu" }, kind === "user" ? name : t("options"), " ▾"),
    h(
      "div",
      { id: "user-menu", popover: "auto" },
      h("p", { class: "muted" }, kind === "user" ? `${name}, ${t(`role.${role}`)}` : t("noAccounts")),
      button(t("sound.test"), testSound),
      kind === "user" && [
        button(t("password.change"), changePassword, closing),
        button(t("logOut"), logOut, closing),
      ],
    ),
  ];
}
