/** One WebSocket to the server: it knows whether what it last said is still current, and reconnects for ever. */

import { apiUrl } from "../lib/api.js";

/**
 * @typedef {object} Reader
 * @property {(message: any) => void} read Given each message; every connection begins with a snapshot.
 * @property {() => Promise<boolean>} [prepare] Run before each connection; false puts it off.
 */

/** The server speaks twice a second. With the pages' own drawing interval, this keeps within 3 s. */
export const STALE_MS = 2300;
/** The snapshot of a large site takes a while to write. */
const SNAPSHOT_MS = 15_000;
const RETRY_MS = 500;
const WATCH_MS = 250;
/** The fraction by which two honest clocks may run apart. */
const DRIFT = 0.001;

export class Stream {
  /** The server's time of the last message. */
  heardAt = 0;
  /** How many messages this connection has brought. */
  messages = 0;
  /** How many connections in a row have ended with no message, each just after `prepare` had succeeded. */
  failures = 0;

  /** @type {WebSocket | null} */
  #socket = null;
  /** When the last message came, or the socket was opened, by each of the browser's clocks. */
  #mark = { steady: 0, wall: 0 };
  /** The server's time less the steady clock's, from the message that was quickest to arrive. */
  #offset = 0;
  #query;
  #reader;
  #signal;

  /**
   * @param {Query} query
   * @param {Reader} reader
   * @param {AbortSignal} [signal]
   */
  constructor(query, reader, signal) {
    this.#query = query;
    this.#reader = reader;
    this.#signal = signal;
    if (signal?.aborted) return;
    const timer = setInterval(() => this.#watch(), WATCH_MS);
    signal?.addEventListener("abort", () => {
      clearInterval(timer);
      this.drop();
    });
    this.#connect();
  }

  /** The server's time. The browser's own date plays no part. */
  now() {
    return performance.now() + this.#offset;
  }

  /** Worked out on each call, so that it is right even before a timer of a waking tab has fired. */
  get current() {
    return this.messages > 0 && this.now() - this.heardAt < STALE_MS && this.#silence() < STALE_MS;
  }

  /** Gives up this connection; the next one follows shortly. */
  drop() {
    if (!this.#socket) return;
    Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    this.#socket = null;
    if (!this.messages) this.failures += 1;
    this.messages = 0;
    setTimeout(() => this.#connect(), RETRY_MS);
  }

  #watch() {
    if (this.messages ? !this.current : this.#silence() > SNAPSHOT_MS) this.drop();
  }

  async #connect() {
    const ready = (await this.#reader.prepare?.()) ?? true;
    if (this.#signal?.aborted) return;
    if (!ready) {
      this.failures = 0;
      setTimeout(() => this.#connect(), RETRY_MS);
      return;
    }
    this.#setMark();
    const url = new URL(apiUrl("stream", this.#query), location.href);
    this.#socket = new WebSocket(url.href.replace(/^http/, "ws"));
    this.#socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    this.#socket.onclose = () => this.drop();
  }

  /** @param {{time: string}} message */
  #receive(message) {
    // What was held up while the tab slept must not pass for the present.
    if (this.messages && this.#silence() >= STALE_MS) return this.drop();
    this.heardAt = Date.parse(message.time);
    const offset = this.heardAt - performance.now();
    const slack = (performance.now() - this.#mark.steady) * DRIFT;
    this.#offset = this.messages ? Math.max(offset, this.#offset - slack) : offset;
    this.messages += 1;
    this.failures = 0;
    this.#setMark();
    this.#reader.read(message);
  }

  /** The steady clock stands still while a computer sleeps; the wall clock does not, but may be wrong. */
  #silence() {
    return Math.max(performance.now() - this.#mark.steady, Date.now() - this.#mark.wall);
  }

  #setMark() {
    this.#mark = { steady: performance.now(), wall: Date.now() };
  }
}
