/** Words of the replay. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";
import { texts as records } from "./records.js";

export const texts = {
  banner: { en: "REPLAY – not the live picture", cs: "ZÁZNAM – nejde o aktuální stav" },
  watermark: { en: "REPLAY", cs: "ZÁZNAM" },
  live: { en: "Back to live", cs: "Zpět na aktuální stav" },
  play: { en: "Play", cs: "Přehrát" },
  pause: { en: "Pause", cs: "Pozastavit" },
  previous: { en: "‹ Event", cs: "‹ Událost" },
  next: { en: "Event ›", cs: "Událost ›" },
  "previous.long": { en: "Previous event", cs: "Předchozí událost" },
  "next.long": { en: "Next event", cs: "Další událost" },
  pace: { en: "Speed of replay", cs: "Rychlost přehrávání" },
  position: { en: "Position in the replay", cs: "Pozice v záznamu" },
  place: { en: "Crossing or line", cs: "Přejezd nebo trať" },
  wholeLine: { en: "Line {name}", cs: "Trať {name}" },
  recent: { en: "Latest events", cs: "Poslední události" },
  noEvents: { en: "No event yet.", cs: "Zatím žádná událost." },
  unrecorded: { en: "Nothing was recorded in this interval.", cs: "V tomto období nebylo nic zaznamenáno." },
  cut: {
    en: "The interval has too many events for one replay; this one ends at {time}.",
    cs: "Období má na jedno přehrání příliš mnoho událostí; toto končí v {time}.",
  },
  goOn: { en: "Go on from there", cs: "Pokračovat odtud" },
};

export const t = translator(texts, records, common);
