/** The System page. */

import { translator } from "../lib/i18n.js";
import { texts as alarms } from "./alarms.js";
import { texts as common } from "./common.js";

export const texts = {
  reload: { en: "Reload the site", cs: "Znovu načíst konfiguraci" },
  "reload.meaning": {
    en: "The server reads its site files again, and goes on watching meanwhile. If they have an error, the present site stays in force.",
    cs: "Server znovu přečte soubory s konfigurací a mezitím dál sleduje provoz. Je-li v nich chyba, zůstane v platnosti dosavadní konfigurace.",
  },
  "reload.done": {
    en: "The site is reloaded. Entries changed: {count}.",
    cs: "Konfigurace je načtena. Změněných položek: {count}.",
  },
  troubles: { en: "The server's own alarms", cs: "Alarmy samotného serveru" },
  server: { en: "Server", cs: "Server" },
  release: { en: "Version of pzsdiag", cs: "Verze pzsdiag" },
  started: { en: "Running since", cs: "Běží od" },
  siteVersion: { en: "Site in force", cs: "Platná konfigurace" },
  crossings: { en: "Crossings", cs: "Přejezdy" },
  signOn: { en: "Single sign-on", cs: "Jednotné přihlášení" },
  address: { en: "Address", cs: "Adresa" },
  disk: { en: "Disk", cs: "Úložiště" },
  "disk.recording": { en: "Everything is being recorded.", cs: "Vše se zaznamenává." },
  "disk.short": {
    en: "Less than 1 GB is known to be free.",
    cs: "Volného místa je méně než 1 GB, nebo je nelze zjistit.",
  },
  "disk.failing": { en: "The journal cannot be written.", cs: "Do deníku nelze zapisovat." },
  "disk.folder": { en: "Data folder", cs: "Složka s daty" },
  "disk.free": { en: "Free", cs: "Volné místo" },
  "disk.of": { en: "{free} of {total}", cs: "{free} z {total}" },
  "disk.used": { en: "Taken by the records", cs: "Záznamy zabírají" },
  "disk.retention": { en: "Days kept", cs: "Uchovává se dnů" },
  archive: { en: "Archive", cs: "Archiv" },
  "archive.none": {
    en: "No archive is set up. The records are only on this disk.",
    cs: "Archiv není nastaven. Záznamy jsou jen na tomto disku.",
  },
  "archive.works": { en: "It takes the records.", cs: "Přijímá záznamy." },
  "archive.behind": {
    en: "It has not yet caught up since the start.",
    cs: "Od spuštění ještě nepřevzal všechny záznamy.",
  },
  "archive.caughtUp": { en: "Last complete", cs: "Naposledy úplný" },
  "archive.refused": { en: "Records refused", cs: "Odmítnuté záznamy" },
  recipients: { en: "Recipients", cs: "Příjemci oznámení" },
  "recipients.none": { en: "Nobody is sent any messages.", cs: "Oznámení se nikomu neposílají." },
  "recipients.waiting": { en: "waiting: {count}", cs: "ve frontě: {count}" },
  "recipients.noFailure": { en: "No failure is known.", cs: "Žádná chyba není známa." },
  pair: { en: "Pair of servers", cs: "Dvojice serverů" },
  "pair.none": { en: "This server works alone.", cs: "Tento server pracuje sám." },
  "pair.answers": { en: "The other server answers.", cs: "Druhý server odpovídá." },
  "pair.failure": { en: "The other server {cause}.", cs: "Druhý server {cause}." },
  "pair.unasked": {
    en: "The other server has not been asked yet.",
    cs: "Spojení s druhým serverem se teprve ověřuje.",
  },
  history: { en: "History of the site", cs: "Historie konfigurace" },
  event: { en: "Event", cs: "Událost" },
  by: { en: "By", cs: "Kdo" },
  changes: { en: "Changes", cs: "Změny" },
  "changes.none": { en: "Nothing changed.", cs: "Beze změny." },
  "kind.start": { en: "start", cs: "spuštění" },
  "kind.reload": { en: "reloaded", cs: "načtena" },
  "kind.refused": { en: "refused", cs: "odmítnuta" },
  "change.added": { en: "Added:", cs: "Přidáno:" },
  "change.removed": { en: "Removed:", cs: "Odebráno:" },
  "change.changed": { en: "Changed:", cs: "Změněno:" },
  unset: { en: "the default", cs: "výchozí hodnota" },
};

export const t = translator(texts, alarms, common);
