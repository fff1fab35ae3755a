/** Words of the passage page and of the timing diagram's controls. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";
import { texts as records } from "./records.js";

export const texts = {
  cause: { en: "likely cause", cs: "pravděpodobná příčina" },
  advice: { en: "What to look at:", cs: "Co prověřit:" },
  commands: { en: "Operator's commands in force: {commands}.", cs: "Platné povely obsluhy: {commands}." },
  unsafe: { en: "The design is unsafe here.", cs: "Projekt zde nevyhovuje." },
  ended: { en: "ended {time}", cs: "skončilo {time}" },
  lasts: { en: "still holds", cs: "stále trvá" },
  earlierSite: {
    en: "The site has changed since. This is shown against version {version}, which judged it.",
    cs: "Konfigurace se mezitím změnila. Zobrazeno podle verze {version}, podle níž se vyhodnocovalo.",
  },
  direction: { en: "Direction", cs: "Směr" },
  rising: { en: "toward rising km", cs: "ve směru staničení" },
  falling: { en: "toward falling km", cs: "proti směru staničení" },
  arrival: { en: "At the road", cs: "Příjezd na přejezd" },
  closure: { en: "Closure", cs: "Doba uzavření" },
  axles: { en: "Axles", cs: "Nápravy" },
  checks: { en: "Checks", cs: "Kontroly" },
  check: { en: "Check", cs: "Kontrola" },
  measured: { en: "Measured", cs: "Naměřeno" },
  range: { en: "True value within", cs: "Skutečná hodnota v rozmezí" },
  limit: { en: "Limit", cs: "Mez" },

  zoomIn: { en: "Zoom in", cs: "Přiblížit" },
  zoomOut: { en: "Zoom out", cs: "Oddálit" },
  earlier: { en: "Earlier", cs: "Dříve" },
  later: { en: "Later", cs: "Později" },
  whole: { en: "Reset", cs: "Výchozí pohled" },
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
