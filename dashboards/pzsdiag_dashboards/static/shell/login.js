/** Logging in, and changing one's own password. */

import { ApiError, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { closeDialogs, commandForm, newPasswordField, openCommand } from "../lib/forms.js";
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
  const name = h("input", { name: "name", required: true, autocomplete: "username", autocapitalize: "none" });
  const form = commandForm({
    title: t("login"),
    confirm: t("logIn"),
    fields: [
      turnedAway && h("p", { class: "notice bad" }, turnedAway),
      field(t("name"), name),
      field(t("password"), knownPassword("password")),
    ],
    run: (credentials) => send("POST", "login", credentials).then(() => link.restart()),
    refusals: { 401: t("login.wrong"), 429: t("login.throttled") },
  });
  setTitle({ page: t("login") });
  const signOn = cameThroughProxy && button(t("login.signOn"), () => location.reload(), { class: "primary" });
  clearPage().append(
    h("div", { class: "card login" }, signOn, form, h("p", { class: "muted" }, t("login.blind"))),
  );
  name.focus();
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
