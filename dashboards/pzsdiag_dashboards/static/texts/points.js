/** The names of the elements of the track, of their points, and of the states that they show. */

import { say, translator } from "../lib/i18n.js";
import { site } from "../lib/site.js";
import { texts as common } from "./common.js";

export const texts = {
  drawing: { en: "Track diagram", cs: "Reliéf kolejiště" },
  legend: { en: "Legend", cs: "Legenda" },
  "legend.overlap": { en: "overlapping sections", cs: "překlenuté úseky" },
  "legend.red": { en: "red lights", cs: "červená světla" },
  "legend.white": { en: "positive signal", cs: "pozitivní signál" },
  "caption.lost": { en: "No data (longest {age}): {names}", cs: "Bez dat (nejdéle {age}): {names}" },
  "caption.routes": { en: "Locked routes: {names}", cs: "Závěr cesty: {names}" },

  "kind.section": { en: "Section", cs: "Úsek" },
  "kind.crossing": { en: "Crossing", cs: "Přejezd" },
  "kind.equipment": { en: "Lights and barriers", cs: "Výstražníky a závory" },
  "kind.barrier": { en: "Barrier", cs: "Závora" },
  "kind.signal": { en: "Signal", cs: "Návěstidlo" },
  "kind.indicator": { en: "Indicator", cs: "Přejezdník" },
  "kind.switch": { en: "Switch", cs: "Výhybka" },

  "aspect.no-data": { en: "no data", cs: "bez dat" },
  "aspect.unwatched": { en: "not monitored", cs: "nesledováno" },
  "aspect.free": { en: "free", cs: "volný" },
  "aspect.occupied": { en: "occupied", cs: "obsazený" },
  "aspect.train-route": { en: "train route", cs: "závěr vlakové cesty" },
  "aspect.shunt-route": { en: "shunting route", cs: "závěr posunové cesty" },
  "aspect.stop": { en: "stop", cs: "stůj" },
  "aspect.proceed": { en: "proceed", cs: "jízda dovolena" },
  "aspect.shunt": { en: "shunting allowed", cs: "posun dovolen" },
  "aspect.call-on": { en: "call-on (PN)", cs: "přivolávací návěst (PN)" },
  "aspect.shows-open": { en: "“crossing open”", cs: "„otevřený přejezd“" },
  "aspect.shows-closed": { en: "“crossing closed”", cs: "„uzavřený přejezd“" },
  "aspect.plus": { en: "plus (+)", cs: "poloha plus (+)" },
  "aspect.minus": { en: "minus (−)", cs: "poloha minus (−)" },
  "aspect.not-plus": { en: "not in plus", cs: "není v poloze plus" },
  "aspect.not-minus": { en: "not in minus", cs: "není v poloze minus" },
  "aspect.up": { en: "up", cs: "v horní poloze" },
  "aspect.down": { en: "down", cs: "v dolní poloze" },
  "aspect.not-up": { en: "not up", cs: "není v horní poloze" },
  "aspect.not-down": { en: "not down", cs: "není v dolní poloze" },
  "aspect.between": { en: "in mid-travel", cs: "v mezipoloze" },
  "aspect.contradiction": { en: "reports both ends", cs: "hlásí obě polohy" },
  "aspect.open": { en: "open", cs: "otevřen" },
  "aspect.warning": { en: "warning", cs: "výstraha" },
  "aspect.dark": { en: "warning, LIGHTS DARK", cs: "výstraha, NESVÍTÍ" },
  "aspect.closed": { en: "closed", cs: "uzavřen" },
  "legend.ended": {
    en: "the cause has ended, and the alarm waits to be acknowledged",
    cs: "příčina pominula, alarm čeká na potvrzení",
  },
  "legend.fault": {
    en: "open fault; Op: trains run with caution",
    cs: "otevřená porucha; Op: jízda se zvýšenou opatrností",
  },
  "legend.disabled": {
    en: "will not warn: switched out, opened in an emergency, or in a traffic pause",
    cs: "nedá výstrahu: vypnut z činnosti, nouzově otevřen nebo v dopravním klidu",
  },
  "legend.maintenance": { en: "in maintenance", cs: "probíhá údržba" },
  "legend.treadle": {
    en: "treadle; an arrow is the one way that it senses",
    cs: "bodový spouštěcí prvek; šipka je směr, který snímá",
  },
  "kind.treadle": { en: "Treadle", cs: "Bodový prvek" },
  "barriers.common": { en: "barriers (one contact for all)", cs: "závory (společná kontrola)" },
  "aspect.idle": { en: "idle", cs: "v klidu" },
  "aspect.operated": { en: "operated", cs: "ovlivněn" },
  "mark.maintenance": { en: "maint.", cs: "údržba" },
  "mark.failure": { en: "fail.", cs: "por." },
  "mark.emergency": { en: "emerg.", cs: "nouz." },
  "mark.emergency_open": { en: "OPEN", cs: "N.OT." },
  "mark.switched_out": { en: "OFF", cs: "VYP." },
  "mark.dark": { en: "dark", cs: "nesvítí" },
  "mark.manual_close": { en: "manual", cs: "ručně" },
  "mark.traffic_pause": { en: "PAUSE", cs: "KLID" },
};

export const t = translator(texts, common);

/** @param {string} role Such as `mains` or `barrier.A.up`. A role that no rule knows stays as it is. */
export function roleName(role) {
  return isKnownRole(role) ? say(site.roles[keyOf(role)]).replace("{id}", () => role.split(".")[1]) : role;
}

/** @param {string} role */
export function isKnownRole(role) {
  return Object.hasOwn(site.roles, keyOf(role));
}

/** @param {string} role Its unit, its group and its alarming value; undefined for a role that no rule knows. */
export function roleFacts(role) {
  return isKnownRole(role) ? site.role_facts[keyOf(role)] : undefined;
}

/** @param {string} role */
function keyOf(role) {
  return Object.hasOwn(site.roles, role) ? role : role.replace(/\.[^.]+\./, ".");
}
