/** The pages of the sources of data. */

import { translator } from "../lib/i18n.js";
import { texts as common } from "./common.js";

export const texts = {
  "sources.none": { en: "No source matches.", cs: "Ve výběru není žádný zdroj dat." },
  "sources.search": { en: "Name, address or crossing", cs: "Název, adresa nebo přejezd" },
  "sources.shown": {
    en: "Shown: {shown} of {total}, those in trouble first.",
    cs: "Zobrazeno {shown} z {total}, nejprve ty s potížemi.",
  },
  "sources.all": { en: "All sources", cs: "Všechny zdroje dat" },
  "source.one": { en: "Source", cs: "Zdroj dat" },
  "source.title": { en: "Source {id}", cs: "Zdroj dat {id}" },
  "source.down": { en: "outage", cs: "výpadek" },
  "source.connecting": { en: "connecting", cs: "připojuje se" },
  "source.troubled": { en: "answers, with faults", cs: "odpovídá se závadami" },
  "source.up": { en: "answers", cs: "odpovídá" },
  "source.connection": { en: "Connection", cs: "Spojení" },
  "source.since": { en: "since {time}", cs: "od {time}" },
  "source.cause": { en: "Cause", cs: "Příčina" },
  "source.crossings": { en: "Crossings", cs: "Přejezdy" },
  "source.moreCrossings": { en: "and {count} more", cs: "a další ({count})" },
  "source.address": { en: "Address", cs: "Adresa" },
  "source.period": { en: "Read", cs: "Čtení" },
  "source.polled": { en: "every {period}", cs: "po {period}" },
  "source.subscribed": { en: "by subscription", cs: "odběrem změn" },
  "source.reply": { en: "Reply time", cs: "Odezva" },
  "source.slowest": { en: "at most {time}", cs: "nejvýše {time}" },
  "source.late": { en: "Late polls", cs: "Opožděná čtení" },
  "source.of": { en: "{part} of {whole}", cs: "{part} z {whole}" },
  "source.troubledPoints": {
    en: "Points with a fault: {part} of {whole}",
    cs: "Body se závadou: {part} z {whole}",
  },
  "source.lastOutage": { en: "Last outage", cs: "Poslední výpadek" },
  "source.outages": { en: "Recent outages", cs: "Poslední výpadky" },
  "source.noOutages": {
    en: "None since the server began to read this source.",
    cs: "Žádný od chvíle, kdy server začal tento zdroj dat číst.",
  },
  "source.began": { en: "Began", cs: "Začátek" },
  "source.lasted": { en: "Lasted", cs: "Trvání" },
  "source.lasting": { en: "still lasts", cs: "trvá" },
  "source.points": { en: "Points", cs: "Body" },
  "source.point": { en: "Point", cs: "Bod" },
  "source.value": { en: "Value", cs: "Hodnota" },
  "source.raw": { en: "Raw value", cs: "Surová hodnota" },
  "source.readFrom": { en: "Read from", cs: "Čte se z" },
  "source.decoding": { en: "Decoding", cs: "Převod" },
};

export const t = translator(texts, common);
