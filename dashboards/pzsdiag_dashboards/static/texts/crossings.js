/** The overview, the line and the crossing. */

import { translator } from "../lib/i18n.js";
import { texts as alarms } from "./alarms.js";
import { texts as common } from "./common.js";
import { texts as points } from "./points.js";

export const texts = {
  "filter.all": { en: "All", cs: "Vše" },
  "filter.alarm": { en: "With an alarm", cs: "S alarmem" },
  "filter.no-data": { en: "No data", cs: "Bez dat" },
  "filter.unsafe": { en: "Unsafe design", cs: "Nevyhovující projekt" },
  "filter.maintenance": { en: "In maintenance", cs: "V údržbě" },
  attention: { en: "Needs attention", cs: "Vyžaduje pozornost" },
  type: { en: "Type", cs: "Typ" },
  noCrossings: { en: "No crossing matches.", cs: "Žádný přejezd neodpovídá." },
  unknownCrossing: { en: "There is no crossing {id}.", cs: "Přejezd {id} neexistuje." },
  lowerKm: { en: "Lower km", cs: "Nižší km" },
  higherKm: { en: "Higher km", cs: "Vyšší km" },

  designTable: { en: "Crossing table", cs: "Tabulka přejezdu" },
  inMaintenance: { en: "In maintenance until {time} ({by})", cs: "Probíhá údržba do {time} ({by})" },
  disabled: {
    en: "The crossing will not warn the road of a train.",
    cs: "Přejezd před vlakem nedá výstrahu.",
  },
  "disabled.since": { en: "Since {time}.", cs: "Trvá od {time}." },
  "disabled.seen": { en: "Since {time} or earlier.", cs: "Trvá nejméně od {time}." },
  sourceLost: {
    en: "The source {source} has been silent for {age}.",
    cs: "Zdroj dat {source} neodpovídá už {age}.",
  },
  "card.warning": { en: "Warning", cs: "Výstraha" },
  "card.states": { en: "States and commands", cs: "Stavy a povely" },
  "card.house": { en: "Power and relay house", cs: "Napájení a reléový domek" },
  "card.extras": { en: "Other points", cs: "Další body" },
  "timer.required": { en: "Required before a train: {time}", cs: "Požadováno před příjezdem vlaku: {time}" },
  "timer.reached": { en: "reached", cs: "splněno" },
  "battery.spent": { en: "none", cs: "vyčerpáno" },

  lastTrains: { en: "Last trains", cs: "Poslední vlaky" },
  noTrains: { en: "No train has been recorded yet.", cs: "Zatím nebyl zaznamenán žádný vlak." },
  measured: { en: "Warning", cs: "Výstraha" },
  required: { en: "Required", cs: "Požadováno" },
  speed: { en: "Speed", cs: "Rychlost" },
  search: { en: "Number, name, line or km", cs: "Číslo, název, trať nebo km" },
  "filter.fault": { en: "With a fault", cs: "S poruchou" },
  noTrouble: { en: "No crossing needs attention.", cs: "Žádný přejezd nevyžaduje pozornost." },
  tooManyToDraw: {
    en: "Up to {most} crossings are drawn. Choose yours under “My lines”.",
    cs: "Kreslí se nejvýše {most} přejezdů. Vyberte své v nabídce „Moje tratě“.",
  },
  "battery.left": { en: "battery time left, by design", cs: "na baterii podle projektu zbývá" },
  "fault.since": { en: "open for {age}", cs: "trvá {age}" },
  "fault.show": { en: "Open the fault", cs: "Přejít na poruchu" },
};

export const t = translator(texts, points, alarms, common);
