/** The administrator's page: accounts, and read-only tokens for other programs. */

import { get, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { formatDateTime } from "../lib/format.js";
import { newPasswordField, openCommand } from "../lib/forms.js";
import { ROLES, who } from "../lib/session.js";
import { button, card, field, heading, select, table } from "../lib/widgets.js";
import { link } from "../live/link.js";
import { t } from "../texts/accounts.js";

/** @typedef {Api<"Token"> & Partial<Api<"User">>} Entry */
/** @typedef {(method: "POST" | "PATCH" | "DELETE", path: string, body?: object) => Promise<void>} Change */

/** @param {View} view */
export async function render({ root, signal }) {
  /** @param {{name: string, token?: string}} [made] The answer to the last change. */
  async function draw(made) {
    const [{ users }, { tokens }] = await Promise.all([get("users", {}, signal), get("tokens", {}, signal)]);
    const secret =
      made?.token &&
      h("p", { class: "notice" }, t("token.once", { name: made.name }), h("code", {}, made.token));
    fill(
      root,
      heading(
        t("nav.accounts"),
        button(t("user.add"), () => addUser(change)),
        button(t("token.add"), () => addToken(change)),
      ),
      card(
        t("users"),
        table(userColumns(change), users, t(who?.kind === "sign-on" ? "user.signOn" : "user.none")),
      ),
      card(
        t("tokens"),
        h("p", { class: "muted" }, t("token.meaning")),
        secret,
        table(columns("tokens", change), tokens),
      ),
    );
  }
  /** @type {Change} */
  async function change(method, path, body) {
    const answer = await send(method, path, body);
    // The change may have ended this very session: the first account, or one's own password or role.
    await draw(answer).catch(() => link.restart());
  }
  await draw();
}

/** @param {Change} change */
function userColumns(change) {
  const [name, ...others] = columns("users", change);
  return [
    name,
    { title: t("displayName"), cell: (/** @type {Entry} */ user) => user.display_name },
    { title: t("role"), cell: (/** @type {Entry} */ { role }) => t(`role.${role}`) },
    ...others,
  ];
}

/**
 * @param {"users" | "tokens"} kind
 * @param {Change} change
 * @returns {Column<Entry>[]}
 */
function columns(kind, change) {
  /** @param {Entry} entry */
  const commands = (entry) => {
    const path = `${kind}/${encodeURIComponent(entry.name)}`;
    const remove = () =>
      openCommand({
        title: t("remove"),
        fields: [h("p", {}, t("remove.meaning", { name: entry.name }))],
        run: () => change("DELETE", path),
        refusals: { 409: t("user.lastAdmin") },
      });
    return [
      kind === "users" && button(t("edit"), () => editUser(entry, path, change)),
      " ",
      button(t("remove"), remove),
    ];
  };
  return [
    { title: t("name"), cell: ({ name }) => name },
    { title: t("created"), cell: ({ created }) => formatDateTime(created) },
    { title: "", class: "number", cell: commands },
  ];
}

/** @param {Change} change */
function addUser(change) {
  const first = who?.kind === "local";
  openCommand({
    title: t("user.add"),
    fields: [
      first && h("p", { class: "notice" }, t("user.first")),
      nameField(),
      displayNameField(),
      roleField(first ? "admin" : "dispatcher"),
      newPasswordField(),
    ],
    run: (values) => change("POST", "users", values),
  });
}

/**
 * @param {Entry} user
 * @param {string} path
 * @param {Change} change
 */
function editUser(user, path, change) {
  openCommand({
    title: user.name,
    confirm: t("save"),
    fields: [
      displayNameField(user.display_name),
      roleField(user.role),
      newPasswordField(false),
      h("p", { class: "muted" }, t("user.keepPassword")),
    ],
    run: ({ role, password, display_name: shown }) =>
      change("PATCH", path, {
        role: role === user.role ? null : role,
        password: password || null,
        display_name: shown === user.display_name ? null : shown,
      }),
    refusals: { 409: t("user.lastAdmin") },
  });
}

/** @param {Change} change */
function addToken(change) {
  openCommand({
    title: t("token.add"),
    fields: [nameField()],
    run: (values) => change("POST", "tokens", values),
  });
}

function nameField() {
  return field(t("name"), h("input", { name: "name", required: true, autocomplete: "off" }));
}

function displayNameField(value = "") {
  return field(
    t("displayName.optional"),
    h("input", { name: "display_name", value, maxlength: 100, autocomplete: "off" }),
  );
}

/** @param {string | undefined} chosen */
function roleField(chosen) {
  return field(
    t("role"),
    select(
      { name: "role" },
      ROLES.map((role) => [role, t(`role.${role}`)]),
      chosen,
    ),
  );
}
