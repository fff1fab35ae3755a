/** Words of the lists, the filters and the report form. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";

export const texts = {
  "nav.diagram": { en: "Timing diagram", cs: "Časový diagram" },
  "nav.report": { en: "Report", cs: "Protokol" },
  records: { en: "Records", cs: "Záznamy" },
  clear: { en: "Clear filters", cs: "Zrušit filtry" },
  noCrossing: { en: "The site has no crossing.", cs: "Konfigurace neobsahuje žádný přejezd." },
  noMatch: { en: "Nothing matches these filters.", cs: "Těmto filtrům nic neodpovídá." },
  newest: { en: "Newest", cs: "Nejnovější" },
  newer: { en: "‹ Newer", cs: "‹ Novější" },
  older: { en: "Older ›", cs: "Starší ›" },
  pages: { en: "Pages", cs: "Stránky" },
  export: { en: "Export {format}", cs: "Export {format}" },
  exportHint: {
    en: "The whole filtered list, up to 100,000 rows",
    cs: "Celý filtrovaný seznam, nejvýše 100 000 řádků",
  },
  rule: { en: "Rule", cs: "Pravidlo" },
  point: { en: "Point", cs: "Bod" },
  uncertainty: { en: "Uncertainty", cs: "Nejistota" },
  baseline: { en: "first value", cs: "výchozí stav" },
  subject: { en: "Subject", cs: "Objekt" },
  finding: { en: "Finding", cs: "Nález" },
  passage: { en: "Passage", cs: "Průjezd" },
  speed: { en: "Speed", cs: "Rychlost" },
  warning: { en: "Warning", cs: "Výstraha" },
  required: { en: "Required", cs: "Požadováno" },
  margin: { en: "Margin", cs: "Rezerva" },
  "report.about": {
    en: "One printable page about a crossing over up to 93 days: design values, findings with their diagrams and events, and how much of the time was observed. For one incident, use Report on its own page.",
    cs: "Tisknutelný protokol o přejezdu za období až 93 dní: hodnoty podle projektu, nálezy s diagramy a událostmi a podíl sledované doby. Protokol o jedné události otevřete na její stránce.",
  },
  "report.open": { en: "Open for printing", cs: "Otevřít k tisku" },
  "report.save": { en: "Save as a file", cs: "Uložit do souboru" },
  "report.language": { en: "Language", cs: "Jazyk" },
};

export const t = translator(texts, common);
