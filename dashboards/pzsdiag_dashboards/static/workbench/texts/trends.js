/** Words of the trends and of the health list. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";
import { texts as records } from "./records.js";

export const texts = {
  key: {
    en: "Drag across a chart to zoom in, or click a day. Eight days or fewer show single trains, and a click opens one.",
    cs: "Tažením přes graf nebo klepnutím na den jej přiblížíte. Při nejvýše osmi dnech ukazuje jednotlivé vlaky a klepnutí vlak otevře.",
  },
  "key.cut": { en: "▲ off the scale", cs: "▲ mimo stupnici" },
  "key.marks": { en: "⚑ fault, ✓ its repair", cs: "⚑ porucha, ✓ její oprava" },
  "key.past": { en: "past the limit", cs: "za mezí" },
  "key.trains": { en: "Dots: single trains.", cs: "Body: jednotlivé vlaky." },
  daysPast: { en: "days past the limit: {count}", cs: "dní za mezí: {count}" },
  like: { en: "Compare with", cs: "Porovnat s" },
  "like.same": { en: "Of the same type", cs: "Stejného typu" },
  "like.rest": { en: "Others", cs: "Ostatní" },
  "like.nearest": { en: "Compare with its like, {id}", cs: "Porovnat s podobným {id}" },
  "mark.fault": { en: "fault: {title}", cs: "porucha: {title}" },
  "mark.repair": { en: "repaired: {title}", cs: "opraveno: {title}" },
  history: { en: "History", cs: "Vývoj" },
  days: { en: "{count} days", cs: "{count} dní" },
  noFigures: {
    en: "There are no figures for this period yet.",
    cs: "Za toto období zatím nejsou žádné hodnoty.",
  },
  searching: { en: "The search for drifts is still running.", cs: "Vyhledávání trendů ještě probíhá." },
  drifting: { en: "drifting", cs: "zhoršuje se" },
  limit: { en: "limit {value}", cs: "mez {value}" },
  offScale: { en: "limit {value}, off the scale", cs: "mez {value}, mimo stupnici" },
  "key.low": {
    en: "Dots: the lowest of each day. Bars: its whole range.",
    cs: "Body: nejnižší hodnota dne. Úsečky: celé denní rozpětí.",
  },
  "key.typical": {
    en: "Dots: the typical value of each day. Bars: its whole range.",
    cs: "Body: typická hodnota dne. Úsečky: celé denní rozpětí.",
  },
  relays: {
    en: "Delays of relays that do not drift ({count})",
    cs: "Zpoždění relé, která se nezhoršují ({count})",
  },
  figures: { en: "Daily figures", cs: "Denní hodnoty" },
  day: { en: "Day", cs: "Den" },
  samples: { en: "Samples", cs: "Měření" },
  low: { en: "Lowest", cs: "Nejnižší" },
  typical: { en: "Typical", cs: "Typická" },
  high: { en: "Highest", cs: "Nejvyšší" },

  "health.title": { en: "Crossings that need a visit", cs: "Přejezdy, které potřebují prohlídku" },
  "health.about": {
    en: "Ranked by faults that still hold, drifts toward a limit, and the violations of the last 7 days that no repair has followed.",
    cs: "Řazeno podle trvajících poruch, trendů směřujících k mezi a porušení za posledních 7 dní, po nichž nepřišla oprava.",
  },
  "health.none": { en: "No crossing needs a visit.", cs: "Žádný přejezd prohlídku nepotřebuje." },
  "health.count": { en: "Shown: {shown} of {total}.", cs: "Zobrazeno: {shown} z {total}." },
  urgency: { en: "Visit", cs: "Prohlídka" },
  "urgency.now": { en: "now", cs: "ihned" },
  "urgency.soon": { en: "soon", cs: "brzy" },
  "urgency.routine": { en: "next round", cs: "při údržbě" },
  reasons: { en: "Why", cs: "Důvody" },
  since: { en: "since {time}", cs: "od {time}" },
  repeats: { en: "{count}×, last {time}", cs: "{count}×, naposledy {time}" },
};

export const t = translator(texts, records, common);
