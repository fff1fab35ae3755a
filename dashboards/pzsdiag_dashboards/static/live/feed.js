/** The live points of one page. While they are not known to be current, every one reads as "no data". */

import { marksOf } from "../alarms/current.js";
import { link } from "./link.js";
import { STALE_MS, Stream } from "./stream.js";

/** @typedef {import("../jop/aspects.js").Reading} Reading */

export class Feed {
  /** @type {Map<string, Reading>} */
  #points = new Map();
  #stream;

  /**
   * @param {Query} scope
   * @param {AbortSignal} signal
   * @param {(message: any) => void} [listener] Also hears each message.
   */
  constructor(scope, signal, listener) {
    /** @type {() => void} */
    let done;
    /** Settles with the first snapshot or soon without it, so that a page need not open on "no data". */
    this.ready = new Promise((resolve) => {
      done = () => resolve(null);
      setTimeout(done, 1000);
    });
    const read = (/** @type {any} */ message) => {
      if (message.points) this.#points = new Map(Object.entries({ ...message.points, ...message.status }));
      for (const event of message.events ?? []) this.#points.set(event.point, event);
      listener?.(message);
      done();
    };
    this.#stream = new Stream(scope, { read, prepare: async () => link.live }, signal);
  }

  /** @returns {Picture} */
  picture() {
    const now = link.now();
    const { heardAt, current } = this.#stream;
    // A large snapshot may be old by the time it is here; the link's clock tells.
    if (link.live && current && now - heardAt < STALE_MS)
      return { now, point: (id) => this.#points.get(id), marks: marksOf };

    const lost = { value: null, time: heardAt || now };
    /** @param {string} id */
    const point = (id) => {
      const known = this.#points.get(id);
      if (!known) return heardAt ? undefined : lost;
      return known.value === null ? known : lost;
    };
    // An open fault outlasts an outage, so the last known marks are better than none.
    return { now, point, marks: marksOf };
  }
}
