/** Words of the monthly page. */

import { translator } from "../../lib/i18n.js";
import { texts as common } from "../../texts/common.js";

export const texts = {
  title: { en: "Monthly summary", cs: "Měsíční přehled" },
  lines: { en: "Lines", cs: "Tratě" },
  district: { en: "all lines", cs: "všechny tratě" },
  crossings: { en: "Crossings", cs: "Přejezdy" },
  madeBy: { en: "Made by", cs: "Zpracoval(a)" },
  approvedBy: { en: "Approved by", cs: "Schválil(a)" },
  simulated: { en: "The data is simulated.", cs: "Data jsou simulovaná." },
  unfinished: { en: "The month is counted up to {time}.", cs: "Měsíc je spočten do {time}." },
  withWhole: {
    en: "It is compared with the whole month before.",
    cs: "Porovnává se s celým předchozím měsícem.",
  },
  uncounted: { en: "Nothing of this month is counted yet.", cs: "Z tohoto měsíce zatím není nic spočteno." },
  unobserved: { en: "The month before was not observed.", cs: "Předchozí měsíc nebyl sledován." },
  before: { en: "Month before", cs: "Předchozí měsíc" },
  brackets: { en: "In brackets: the month before.", cs: "V závorce je předchozí měsíc." },
  trains: { en: "Trains", cs: "Vlaky" },
  "trains.more": {
    en: "{violating} with a violation, {undetermined} undetermined",
    cs: "s porušením {violating}, neurčeno {undetermined}",
  },
  observed: { en: "Observed time", cs: "Sledovaná doba" },
  "observed.more": { en: "with the data to judge a train", cs: "s daty pro posouzení vlaku" },
  violations: { en: "Violations", cs: "Porušení" },
  "violations.more": { en: "{count} of priority 1", cs: "z toho priority 1: {count}" },
  urgent: { en: "Of priority 1", cs: "Priorita 1" },
  closure: { en: "Mean closure", cs: "Průměrné uzavření" },
  longest: { en: "longest {time}", cs: "nejdéle {time}" },
  acknowledge: { en: "Time to acknowledge", cs: "Doba do potvrzení" },
  "acknowledge.more": {
    en: "median; {open} of {count} alarms unacknowledged",
    cs: "medián; alarmů {count}, nepotvrzených {open}",
  },
  repair: { en: "Time to repair", cs: "Doba do opravy" },
  "repair.more": {
    en: "median; {closed} faults closed, {open} open",
    cs: "medián; poruch uzavřeno {closed}, otevřených {open}",
  },
  trainsByDay: { en: "Trains by day", cs: "Vlaky po dnech" },
  violationsByDay: { en: "Violations by day", cs: "Porušení po dnech" },
  byKind: { en: "Violations by kind", cs: "Porušení podle druhu" },
  comparison: { en: "Comparison", cs: "Srovnání" },
  kind: { en: "Kind", cs: "Druh" },
  commonest: { en: "Commonest violation", cs: "Nejčastější porušení" },
  noViolations: { en: "No violation was found.", cs: "Nebylo zjištěno žádné porušení." },
  worst: { en: "The worst crossings", cs: "Nejhorší přejezdy" },
  noWorst: { en: "No crossing stands out.", cs: "Žádný přejezd nevybočuje." },
};

export const t = translator(texts, common);
