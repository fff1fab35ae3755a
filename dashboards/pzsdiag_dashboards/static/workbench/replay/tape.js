/** The recorded events of an interval, and the picture that they give at any moment in it. */

import { get } from "../../lib/api.js";
import { toIso, toMs } from "../../lib/format.js";
import { splitPoint } from "../results.js";

/**
 * @typedef {import("../results.js").RecordedEvent} RecordedEvent
 * @typedef {{initial: RecordedEvent[], events: RecordedEvent[], start: number, end: number, isCut: boolean}} Recording
 */

/** Past this many the tape ends early, and says so. */
const MOST_EVENTS = 50_000;

/**
 * @param {import("../../lib/site.js").Scope} scope
 * @param {Interval} interval
 * @param {AbortSignal} signal
 * @returns {Promise<Recording>}
 */
export async function loadRecording(scope, { from, to }, signal) {
  const load = (/** @type {string} */ start) =>
    get("timeline", { ...scope, from: start, to: toIso(to) }, signal);
  let part = await load(toIso(from));
  const initial = part.initial;
  // A part begins at the time where the one before it stopped, so a few events come twice.
  const events = new Map();
  for (;;) {
    const before = events.size;
    for (const event of part.events) events.set(event.seq, event);
    if (!part.truncated || events.size >= MOST_EVENTS || events.size === before) break;
    part = await load(part.observed_until);
  }
  return {
    initial,
    events: [...events.values()],
    start: from,
    end: toMs(part.observed_until),
    isCut: part.truncated,
  };
}

export class Tape {
  /** @type {Map<string, {value: number | null, time: string}>} */
  #state = new Map();
  #played = 0;
  #initial;

  /**
   * @param {Recording} recording
   * @param {{owners: Set<string>, roles: Set<string>}} drawn Events that change nothing in it are left out.
   */
  constructor({ initial, events, start, end, isCut }, drawn) {
    /** @param {RecordedEvent[]} list */
    const shown = (list) =>
      list
        .filter(
          ({ point }) => drawn.owners.has(splitPoint(point).owner) && drawn.roles.has(splitPoint(point).role),
        )
        .map((event) => ({ ...event, at: toMs(event.time) }));
    this.#initial = shown(initial);
    this.events = shown(events);
    this.start = start;
    this.end = end;
    this.isCut = isCut;
    this.now = start;
    this.#rewind();
  }

  get isEmpty() {
    return this.end <= this.start || !this.#state.size;
  }

  /** The number of events that have happened by now. */
  get played() {
    return this.#played;
  }

  /** @returns {Picture} */
  picture() {
    return { now: this.now, point: (id) => this.#state.get(id) };
  }

  /** @param {number} time */
  seek(time) {
    const now = Math.min(Math.max(time, this.start), this.end);
    if (now < this.now) this.#rewind();
    this.now = now;
    for (let event; (event = this.events[this.#played]) && event.at <= now; this.#played++) {
      this.#state.set(event.point, event);
    }
  }

  /**
   * Events of one moment have no order, so they are one step.
   * @param {1 | -1} direction
   */
  step(direction) {
    if (direction > 0) this.seek(this.events[this.#played]?.at ?? this.end);
    else this.seek(this.events.findLast(({ at }) => at < this.now)?.at ?? this.start);
  }

  #rewind() {
    this.#played = 0;
    // Before its first event a point is unknown; it is not unmapped, and never free.
    const unknown = { value: null, time: toIso(this.start) };
    for (const { point } of this.events) this.#state.set(point, unknown);
    for (const event of this.#initial) this.#state.set(event.point, event);
  }
}
