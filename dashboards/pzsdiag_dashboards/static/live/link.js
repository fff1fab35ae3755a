/** The page's standing link to the server: the session, the site, the time, and every open alarm. */

import { ApiError } from "../lib/api.js";
import { refreshWho, who } from "../lib/session.js";
import { refreshSite, site } from "../lib/site.js";
import { Stream } from "./stream.js";

/**
 * @typedef {import("../alarms/folding.js").Alarm} Alarm
 * @typedef {{crossing: string, start: string, until: string, by: string, note: string}} MaintenanceWindow
 */

const WHO_TIMEOUT_MS = 3000;
const SITE_TIMEOUT_MS = 60_000;
const LOGGED_OUT_MS = 10_000;

class Link {
  /** @type {Map<string, Alarm>} */
  alarms = new Map();
  /** @type {MaintenanceWindow[]} */
  maintenance = [];
  /** Rises whenever the alarms or the maintenance windows change. */
  revision = 0;
  recording = true;
  needsLogin = false;
  /** The server's time when the link was last live; 0 if it has not been since the login. */
  lastLive = 0;

  #askedAt = 0;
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

  /** After logging in or out. */
  restart() {
    this.needsLogin = false;
    this.lastLive = 0;
    this.#stream.drop();
  }

  async #prepare() {
    // Another tab may log in meanwhile, so the question is put again, but seldom.
    if (this.needsLogin && performance.now() - this.#askedAt < LOGGED_OUT_MS) return false;
    this.#askedAt = performance.now();
    try {
      await refreshWho(AbortSignal.timeout(WHO_TIMEOUT_MS));
      this.needsLogin = who === null;
      if (who) {
        await refreshSite(AbortSignal.timeout(SITE_TIMEOUT_MS));
      } else {
        this.#setAlarms([], true);
        this.lastLive = 0;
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
    this.maintenance = message.maintenance ?? this.maintenance;
    if (message.alarms || message.maintenance) this.#setAlarms(message.alarms ?? [], fresh);
    if (this.live) this.lastLive = this.#stream.heardAt;
    this.onmessage();
  }

  /**
   * @param {Alarm[]} changed
   * @param {boolean} complete
   */
  #setAlarms(changed, complete) {
    if (complete) this.alarms.clear();
    for (const alarm of changed) {
      if (alarm.open) this.alarms.set(alarm.id, alarm);
      else this.alarms.delete(alarm.id);
    }
    this.revision += 1;
  }
}

export const link = new Link();
