/** Words of the passage page and of the timing diagram's controls. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";
import { texts as records } from "./records.js";

export const texts = {
  cause: { en: "likely cause", cs: "pravděpodobná příčina" },
  difference: { en: "First difference", cs: "První odchylka" },
  afterArrival: { en: "after the arrival", cs: "po příjezdu vlaku" },
  advice: { en: "What to look at:", cs: "Co prověřit:" },
  commands: { en: "Operator's commands in force: {commands}.", cs: "Platné povely: {commands}." },
  ended: { en: "ended {time}", cs: "skončilo {time}" },
  lasts: { en: "still holds", cs: "stále trvá" },
  earlierSite: {
    en: "The site has changed since. This is shown against version {version}, which judged it.",
    cs: "Konfigurace se mezitím změnila. Zobrazeno podle verze {version}, podle níž se vyhodnocovalo.",
  },
  movement: { en: "Kind of movement", cs: "Druh jízdy" },
  direction: { en: "Direction", cs: "Směr" },
  rising: { en: "toward rising km", cs: "ve směru staničení" },
  falling: { en: "toward falling km", cs: "proti směru staničení" },
  arrival: { en: "At the road", cs: "Příjezd na přejezd" },
  cleared: { en: "Road clear", cs: "Uvolnění přejezdu" },
  "atLeast.about": {
    en: "The record does not time the arrival exactly. “At least” holds for a train at the permitted speed; a slower one had more warning.",
    cs: "Záznam neurčuje příjezd přesně. „Nejméně“ platí pro vlak jedoucí dovolenou rychlostí; před pomalejším trvala výstraha déle.",
  },
  "train.previous": { en: "‹ Previous train", cs: "‹ Předchozí vlak" },
  "train.next": { en: "Next train ›", cs: "Další vlak ›" },
  compare: { en: "Lay over a normal passage", cs: "Porovnat s běžným průjezdem" },
  "compare.which": { en: "{time}, warning {warning}", cs: "{time}, výstraha {warning}" },
  "compare.none": {
    en: "No passage of the same approach nearby is in order, so there is none to compare with.",
    cs: "Pro porovnání není nablízku žádný vyhovující průjezd ze stejného přibližovacího úseku.",
  },
  "compare.align": { en: "Shared moment", cs: "Společný okamžik" },
  "compare.start": { en: "aligned at the start", cs: "zarovnat na začátek jízdy" },
  "compare.arrival": { en: "aligned at the arrival", cs: "zarovnat na příjezd" },
  "upload.notice": {
    en: "From uploaded files, not from the server's journal.",
    cs: "Z nahraných souborů, nikoli z deníku serveru.",
  },
  "upload.back": { en: "Back to the files", cs: "Zpět k souborům" },
  closure: { en: "Closure", cs: "Doba uzavření" },
  axles: { en: "Axles", cs: "Nápravy" },
  checks: { en: "Checks", cs: "Kontroly" },
  check: { en: "Check", cs: "Kontrola" },
  measured: { en: "Measured", cs: "Naměřeno" },
  spread: { en: "True value within", cs: "Skutečná hodnota v rozmezí" },
  limit: { en: "Limit", cs: "Mez" },

  everyPoint: { en: "All points", cs: "Všechny body" },
  noLanes: { en: "Nothing was recorded here.", cs: "Zde nebylo nic zaznamenáno." },
  cursor: { en: "Cursor {name}", cs: "Kurzor {name}" },
  "cursor.previous": { en: "Cursor {name} to the previous change", cs: "Kurzor {name} na předchozí změnu" },
  "cursor.next": { en: "Cursor {name} to the next change", cs: "Kurzor {name} na další změnu" },
  "cursor.unset": { en: "click in the diagram", cs: "klepněte do diagramu" },
  "cursor.clear": { en: "Remove the cursors", cs: "Odebrat kurzory" },
  help: {
    en: "Drag to move; pinch or Ctrl + wheel to zoom. Keys: ← → + − 0; A and B take a cursor, and ← → then move it from change to change (with Shift, freely).",
    cs: "Tažením posunete, dvěma prsty nebo Ctrl + kolečkem přiblížíte. Klávesy: ← → + − 0; A a B vyberou kurzor a ← → jej pak posouvají po změnách (se Shiftem volně).",
  },
};

export const t = translator(texts, records, common);
