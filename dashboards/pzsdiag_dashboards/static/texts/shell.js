/** The header, the banners and the login form. */

import { translator } from "../lib/i18n.js";
import { texts as common } from "./common.js";

export const texts = {
  menu: { en: "Main menu", cs: "Hlavní nabídka" },
  skip: { en: "Skip to the content", cs: "Přejít na obsah" },
  otherLanguage: { en: "Česky", cs: "English" },
  options: { en: "Options", cs: "Volby" },
  noAccounts: {
    en: "No account exists, so nobody has to log in.",
    cs: "Neexistuje žádný účet, přihlášení se nevyžaduje.",
  },
  simulated: {
    en: "SIMULATED DATA: this is not a real railway",
    cs: "SIMULOVANÁ DATA: nejde o skutečný provoz",
  },
  connecting: { en: "Connecting to the server…", cs: "Připojování k serveru…" },
  lost: {
    en: "NO DATA: no connection to the server since {time}",
    cs: "BEZ DAT: není spojení se serverem od {time}",
  },
  "lost.never": {
    en: "NO DATA: this page has not yet had a live connection to the server",
    cs: "BEZ DAT: této stránce se zatím nepodařilo navázat živé spojení se serverem",
  },
  "lost.socket": {
    en: "NO DATA: the server answers, but no WebSocket gets through. A proxy in front of the server must pass WebSockets. Tell the administrator.",
    cs: "BEZ DAT: server odpovídá, ale spojení WebSocket neprochází. Proxy před serverem musí WebSocket propouštět. Ohlaste to správci.",
  },
  "sleep.unprotected": {
    en: "Without HTTPS the browser may put this tab to sleep while it is hidden, and then no alarm sounds. Keep it in view.",
    cs: "Bez HTTPS může prohlížeč tuto kartu uspat, když není vidět, a alarm pak nezazní. Nechte ji zobrazenou.",
  },
  "sleep.slept": {
    en: "The browser put this tab to sleep, so no alarm could sound. Keep it in view, or exempt it from sleep in the browser's settings.",
    cs: "Prohlížeč tuto kartu uspal, takže alarm nemohl zaznít. Nechte ji zobrazenou, nebo jí v nastavení prohlížeče uspávání zakažte.",
  },
  understood: { en: "Understood", cs: "Rozumím" },
  notRecording: {
    en: "NOT RECORDING: the server cannot write to its disk. The picture is live, but it is not being kept.",
    cs: "BEZ ZÁZNAMU: server nemůže zapisovat na disk. Zobrazení je aktuální, ale neukládá se.",
  },
  "sound.blocked": {
    en: "The browser blocks the alarm sound. Click to allow it.",
    cs: "Prohlížeč blokuje zvuk alarmů. Povolíte jej kliknutím.",
  },
  "sound.test": { en: "Test the sound", cs: "Zkouška zvuku" },
  login: { en: "Login", cs: "Přihlášení" },
  logIn: { en: "Log in", cs: "Přihlásit se" },
  logOut: { en: "Log out", cs: "Odhlásit se" },
  "login.signOn": { en: "Use single sign-on again", cs: "Znovu použít jednotné přihlášení" },
  "login.refused": { en: "Single sign-on was refused", cs: "Jednotné přihlášení bylo odmítnuto" },
  "login.tellAdmin": { en: "Give the administrator this reason:", cs: "Sdělte správci tento důvod:" },
  "login.wrong": { en: "The name or the password is wrong.", cs: "Nesprávné jméno nebo heslo." },
  "login.throttled": {
    en: "Too many attempts. Wait a while and try again.",
    cs: "Příliš mnoho pokusů. Zkuste to za chvíli.",
  },
  "login.blind": {
    en: "Until you log in, this screen neither shows nor sounds alarms.",
    cs: "Bez přihlášení toto pracoviště alarmy nezobrazuje ani nehlásí zvukem.",
  },
  password: { en: "Password", cs: "Heslo" },
  "password.change": { en: "Change password", cs: "Změnit heslo" },
  "password.current": { en: "Current password", cs: "Současné heslo" },
  "password.again": { en: "The same again", cs: "Nové heslo znovu" },
  "password.differs": { en: "The two new passwords differ.", cs: "Nová hesla se neshodují." },
  "password.wrong": { en: "The current password is wrong.", cs: "Současné heslo není správné." },
  "password.changed": { en: "The password is changed.", cs: "Heslo bylo změněno." },
  loggedOut: {
    en: "NO DATA since {time}: the session has ended. Log in again.",
    cs: "BEZ DAT od {time}: přihlášení vypršelo. Přihlaste se znovu.",
  },
  blind: { en: "NO DATA from crossings ({count}): {names}", cs: "BEZ DAT z přejezdů ({count}): {names}" },
  "blind.sources": { en: "NO DATA: a data source does not answer", cs: "BEZ DAT: zdroj dat neodpovídá" },
  "title.blind": { en: "NO DATA", cs: "BEZ DAT" },
  silence: { en: "Silence", cs: "Ztišit" },
  "peer.answers": { en: "Go to the other server", cs: "Přejít na druhý server" },
  "peer.silent": { en: "The other server has not answered either", cs: "Neodpověděl ani druhý server" },
  myLines: { en: "My lines", cs: "Moje tratě" },
  "myLines.meaning": {
    en: "This browser shows and sounds only the lines ticked. With none ticked, it watches all.",
    cs: "Tento prohlížeč zobrazuje a zvukem hlásí jen zaškrtnuté tratě. Není-li zaškrtnuta žádná, sleduje všechny.",
  },
  "notifications.default": { en: "Allow notifications", cs: "Povolit oznámení" },
  "notifications.granted": {
    en: "Priority 1 also shows as a notification.",
    cs: "Priorita 1 se zobrazí i jako oznámení.",
  },
  "notifications.denied": {
    en: "Notifications are blocked in the browser's settings.",
    cs: "Oznámení jsou zakázána v nastavení prohlížeče.",
  },
  "notifications.unavailable": { en: "Notifications need HTTPS.", cs: "Oznámení vyžadují HTTPS." },
};

export const t = translator(texts, common);
