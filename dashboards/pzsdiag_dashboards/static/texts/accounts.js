/** The page of accounts and tokens. */

import { translator } from "../lib/i18n.js";
import { texts as common } from "./common.js";

export const texts = {
  users: { en: "Users", cs: "Uživatelé" },
  tokens: { en: "Tokens", cs: "Tokeny" },
  role: { en: "Role", cs: "Role" },
  displayName: { en: "Shown as", cs: "Zobrazované jméno" },
  "displayName.optional": {
    en: "Full name, as pages show it (optional)",
    cs: "Celé jméno, jak se bude zobrazovat (nepovinné)",
  },
  "user.signOn": {
    en: "There is no account of this server's own. People sign on through the proxy.",
    cs: "Server nemá žádný vlastní účet. Uživatelé se přihlašují přes proxy.",
  },
  created: { en: "Created", cs: "Vytvořeno" },
  edit: { en: "Edit", cs: "Upravit" },
  remove: { en: "Remove", cs: "Odebrat" },
  "remove.meaning": { en: "{name} loses access at once.", cs: "{name} okamžitě ztratí přístup." },
  "user.add": { en: "Add a user", cs: "Přidat uživatele" },
  "user.none": {
    en: "There is no account. The server listens on this computer only, and asks nobody to log in.",
    cs: "Neexistuje žádný účet. Server naslouchá jen na tomto počítači a přihlášení nevyžaduje.",
  },
  "user.first": {
    en: "From the first account on, everybody has to log in. Make it an administrator's.",
    cs: "Od založení prvního účtu se musí přihlašovat všichni. Založte jej pro správce.",
  },
  "user.keepPassword": {
    en: "Leave the password empty to keep it.",
    cs: "Necháte-li heslo prázdné, nezmění se.",
  },
  "user.lastAdmin": { en: "One administrator has to remain.", cs: "Alespoň jeden správce musí zůstat." },
  "token.add": { en: "Add a token", cs: "Přidat token" },
  "token.meaning": {
    en: "A token lets another program read the API. It can change nothing.",
    cs: "Token umožňuje jinému programu číst API. Nic měnit nemůže.",
  },
  "token.once": {
    en: "Copy the token for {name} now; it is not shown again: ",
    cs: "Token pro {name} si zkopírujte nyní, znovu se nezobrazí: ",
  },
};

export const t = translator(texts, common);
