/** Words that many pages use. Every other table of texts falls back on this one. */

import { translator } from "../lib/i18n.js";

export const texts = {
  nothing: { en: "Nothing to show.", cs: "Žádné záznamy." },
  loading: { en: "Loading…", cs: "Načítání…" },
  more: { en: "Show more", cs: "Zobrazit další" },
  cancel: { en: "Cancel", cs: "Zrušit" },
  close: { en: "Close", cs: "Zavřít" },
  time: { en: "Time", cs: "Čas" },
  crossing: { en: "Crossing", cs: "Přejezd" },
  line: { en: "Line", cs: "Trať" },
  noLine: { en: "No line given", cs: "Trať neuvedena" },
  unsafeDesign: { en: "Unsafe design", cs: "Nevyhovující projekt" },
  name: { en: "Name", cs: "Jméno" },
  state: { en: "State", cs: "Stav" },
  note: { en: "Note", cs: "Poznámka" },
  noData: { en: "no data", cs: "bez dat" },
  verdict: { en: "Verdict", cs: "Výsledek" },
  "verdict.ok": { en: "ok", cs: "vyhovuje" },
  "verdict.undetermined": { en: "undetermined", cs: "nelze určit" },
  "verdict.violation": { en: "violation", cs: "nevyhovuje" },
  priority: { en: "Priority", cs: "Priorita" },
  "priority.1": {
    en: "Priority 1: road users may be in danger",
    cs: "Priorita 1: možné ohrožení silničního provozu",
  },
  "priority.2": { en: "Priority 2: needs attention soon", cs: "Priorita 2: vyžaduje brzký zásah" },
  "priority.3": { en: "Priority 3: for maintenance", cs: "Priorita 3: pro údržbu" },
  "role.viewer": { en: "viewer", cs: "pozorovatel" },
  "role.dispatcher": { en: "dispatcher", cs: "dispečer" },
  "role.maintainer": { en: "maintainer", cs: "udržující zaměstnanec" },
  "role.admin": { en: "administrator", cs: "správce" },
  "nav.overview": { en: "Overview", cs: "Přehled" },
  "nav.alarms": { en: "Alarms", cs: "Alarmy" },
  "nav.passages": { en: "Passages", cs: "Průjezdy" },
  "nav.findings": { en: "Findings", cs: "Nálezy" },
  "nav.events": { en: "Events", cs: "Události" },
  "nav.replay": { en: "Replay", cs: "Přehrávání" },
  "nav.trends": { en: "Trends", cs: "Trendy" },
  "nav.health": { en: "Health", cs: "Kondice" },
  "nav.accounts": { en: "Accounts", cs: "Účty" },
  "error.unreachable": { en: "The server does not answer.", cs: "Server neodpovídá." },
  "error.offline": {
    en: "Refused: there is no connection to the server.",
    cs: "Odmítnuto: není spojení se serverem.",
  },
  "error.page": { en: "This page cannot be shown", cs: "Stránku nelze zobrazit" },
  "error.address": { en: "There is no page at this address.", cs: "Na této adrese žádná stránka není." },
  "error.role": { en: "Your role does not allow this.", cs: "Vaše role to neumožňuje." },
};

export const t = translator(texts);
