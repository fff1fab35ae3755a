/** The page's standing link to the server: the session, the site, the time, and every open alarm and fault. */

import { ApiError } from "../lib/api.js";
import { refreshPeople, refreshWho, who } from "../lib/session.js";
import { refreshSite, site } from "../lib/site.js";
import { Stream } from "./stream.js";

const WHO_TIMEOUT_MS = 3000;
const SITE_TIMEOUT_MS = 60_000;
const LOGGED_OUT_MS = 10_000;
const FIRST_CONNECTION_MS = 15_000;
const BLOCKED_AFTER_FAILURES = 3;

class Link {
  /** @type {Map<string, Api<"Alarm">>} */
  alarms = new Map();
  /** @type {Map<string, Api<"FaultRecord">>} Those that are open, or whose measure is yet to be lifted. */
  faults = new Map();
  /** @type {Api<"SwitchOut">[]} The crossings that a maintainer has marked as switched out. */
  switchOuts = [];
  /** @type {Api<"MaintenanceWindow">[]} */
  maintenance = [];
  /** @type {Set<string>} The crossings whose unsafe design somebody has acknowledged. */
  acknowledgedDesigns = new Set();
  /** @type {{url: string}[]} The other server of a pair. */
  peers = [];
  /** Rises whenever the alarms, the faults or the maintenance windows change. */
  revision = 0;
  recording = true;
  needsLogin = false;
  /** The server's time when the link was last live; 0 if it has not been since the user logged in or out. */
  lastLive = 0;

  #askedAt = 0;
  #startedAt = performance.now();
  /** Runs after each message. */
  onmessage = () => {};

  // It asks for no points but the server's own: each page follows the ones that it shows.
  #stream = new Stream(
    { roles: "running" },
    { read: (message) => this.#read(message), prepare: () => this.#prepare() },
  );

  /** A server whose recorder has stalled still gives a snapshot; only a message after it shows life. */
  get live() {
    return this.#stream.current && this.#stream.messages > 1;
  }

  now() {
    return this.#stream.now();
  }

  /** The server answers requests, but no WebSocket gets through to it. */
  get socketBlocked() {
    return this.#stream.failures >= BLOCKED_AFTER_FAILURES;
  }

  /** 0 while it is live, and while a first connection may still succeed. */
  lostForMs() {
    if (this.live) return 0;
    if (this.lastLive) return this.now() - this.lastLive;
    const waited = performance.now() - this.#startedAt;
    return !this.needsLogin && (this.socketBlocked || waited > FIRST_CONNECTION_MS) ? waited : 0;
  }

  /** After logging in or out. */
  restart() {
    this.needsLogin = false;
    this.lastLive = 0;
    this.#startedAt = performance.now();
    this.#stream.drop();
  }

  async #prepare() {
    // Another tab may log in meanwhile, so the question is put again, but seldom.
    if (this.needsLogin && performance.now() - this.#askedAt < LOGGED_OUT_MS) return false;
    this.#askedAt = performance.now();
    try {
      await refreshWho(AbortSignal.timeout(WHO_TIMEOUT_MS));
      if (this.needsLogin) this.#startedAt = performance.now();
      this.needsLogin = who === null;
      if (who) {
        const timeout = AbortSignal.timeout(SITE_TIMEOUT_MS);
        await Promise.all([refreshSite(timeout), refreshPeople(timeout)]);
      } else {
        this.#keepOpen({}, true);
      }
      return who !== null;
    } catch (error) {
      if (!(error instanceof ApiError)) console.error(error);
      return false;
    }
  }

  /** @param {any} message */
  #read(message) {
    const fresh = message.type === "snapshot";
    if (fresh && message.site_version !== site.version) return this.#stream.drop();
    this.recording = message.recording;
    this.peers = message.peers ?? this.peers;
    this.switchOuts = message.switch_outs ?? this.switchOuts;
    this.maintenance = message.maintenance ?? this.maintenance;
    /** @type {{crossing: string}[] | undefined} */
    const designs = message.design_acknowledgements;
    if (designs) this.acknowledgedDesigns = new Set(designs.map(({ crossing }) => crossing));
    if (message.alarms || message.faults || message.maintenance) this.#keepOpen(message, fresh);
    if (this.live) this.lastLive = this.#stream.heardAt;
    this.onmessage();
  }

  /**
   * @param {{alarms?: Api<"Alarm">[], faults?: Api<"FaultRecord">[], faults_to_lift?: Api<"FaultRecord">[]}} changed
   * @param {boolean} complete Whatever it does not list is no longer open.
   */
  #keepOpen({ alarms = [], faults = [], faults_to_lift: repaired = [] }, complete) {
    if (complete) for (const known of [this.alarms, this.faults]) known.clear();
    update(this.alarms, alarms);
    update(this.faults, [...faults, ...repaired]);
    this.revision += 1;
  }
}

/**
 * @template {{id: string, open: boolean, awaits_lifting?: boolean}} Item
 * @param {Map<string, Item>} known
 * @param {Item[]} changed
 */
function update(known, changed) {
  for (const item of changed) {
    if (item.open || item.awaits_lifting) known.set(item.id, item);
    else known.delete(item.id);
  }
}

export const link = new Link();
