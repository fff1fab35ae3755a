/** Logging in, and changing one's own password. */

import { ApiError, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { closeDialogs, commandForm, newPasswordField, openCommand } from "../lib/forms.js";
import { say } from "../lib/i18n.js";
import { cameThroughProxy, turnedAway } from "../lib/session.js";
import { setTitle } from "../lib/title.js";
import { toast } from "../lib/toast.js";
import { button, field } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/shell.js";
import { clearPage } from "./router.js";

/** The address stays as it is, so that a link from a notification opens after the login. */
export function showLogin() {
  closeDialogs();
  setTitle({ page: t("login") });
  const signOn = button(t("login.signOn"), () => location.reload(), { class: "primary" });
  // No password can outweigh a refused sign-on, so none is asked for.
  const ways = turnedAway ? [refusal(turnedAway), signOn] : [cameThroughProxy && signOn, passwordForm()];
  const card = h("div", { class: "card login" }, ways, h("p", { class: "muted" }, t("login.blind")));
  clearPage().append(card);
  card.querySelector("input")?.focus();
}

/** @param {import("../lib/i18n.js").Text} reason */
function refusal(reason) {
  return [
    h("h2", {}, t("login.refused")),
    h("p", {}, t("login.tellAdmin")),
    h("p", { class: "notice bad" }, say(reason)),
  ];
}

function passwordForm() {
  const name = h("input", { name: "name", required: true, autocomplete: "username", autocapitalize: "none" });
  return commandForm({
    title: t("login"),
    confirm: t("logIn"),
    fields: [field(t("name"), name), field(t("password"), knownPassword("password"))],
    run: (credentials) => send("POST", "login", credentials).then(() => link.restart()),
    refusals: { 401: t("login.wrong"), 429: t("login.throttled") },
  });
}

export function changePassword() {
  openCommand({
    title: t("password.change"),
    fields: [
      field(t("password.current"), knownPassword("current")),
      newPasswordField(),
      field(
        t("password.again"),
        h("input", { name: "again", type: "password", autocomplete: "new-password" }),
      ),
    ],
    async run({ current, password, again }) {
      if (password !== again) throw new ApiError(400, t("password.differs"));
      await send("POST", "me/password", { current, password });
      toast(t("password.changed"));
    },
    refusals: { 403: t("password.wrong"), 429: t("login.throttled") },
  });
}

/** @param {string} name */
function knownPassword(name) {
  return h("input", { name, type: "password", required: true, autocomplete: "current-password" });
}
