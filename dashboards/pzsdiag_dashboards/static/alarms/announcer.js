/** Decides what is to be heard now. It plays nothing, and reads no clock. */

import { isLostLink } from "./folding.js";

/** @typedef {"urgent" | "blind" | "chime"} Tone */

const REPEAT_MS = { urgent: 2000, blind: 10_000 };
/** No tone starts while another is playing. */
const GAP_MS = 1000;

/** @param {Api<"Alarm">} alarm An alarm whose priority has risen keeps its id, and is news again. */
export function announcementOf({ id, announced }) {
  return `${id} ${announced}`;
}

export class Announcer {
  #playedAt = { urgent: -Infinity, blind: -Infinity, chime: -Infinity };
  /** @type {Set<string>} */
  #chimed = new Set();

  /**
   * @param {Api<"Alarm">[]} waiting The alarms that nobody has acknowledged.
   * @param {boolean} serverLost Whether the server is lost and nobody has silenced the sound for it.
   * @param {number} now In milliseconds.
   * @param {Api<"FaultRecord">[]} [repaired] Each asks once, by a chime, for its measure to be lifted.
   * @returns {Tone | null}
   */
  next(waiting, serverLost, now, repaired = []) {
    if (now - Math.max(...Object.values(this.#playedAt)) < GAP_MS) return null;
    const second = waiting.filter((alarm) => alarm.priority === 2 && !isLostLink(alarm)).map(announcementOf);
    second.push(...repaired.map(({ id }) => `fault ${id}`));
    const isDue = (/** @type {keyof REPEAT_MS} */ tone) => now - this.#playedAt[tone] >= REPEAT_MS[tone];
    /** @type {Tone | null} */
    let tone = null;
    if (waiting.some(({ priority }) => priority === 1) && isDue("urgent")) tone = "urgent";
    else if ((serverLost || waiting.some(isLostLink)) && isDue("blind")) tone = "blind";
    else if (second.some((each) => !this.#chimed.has(each))) tone = "chime";
    if (tone === "chime") this.#chimed = new Set(second);
    if (tone) this.#playedAt[tone] = now;
    return tone;
  }
}
