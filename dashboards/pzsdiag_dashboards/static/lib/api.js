/** Calls to the server's API. Paths are relative, so that a proxy may serve the pages under a prefix. */

import { t } from "../texts/common.js";
import { queryString } from "./address.js";
import { language, say } from "./i18n.js";

const COMMAND_TIMEOUT_MS = 15_000;

export class ApiError extends Error {
  /**
   * @param {number} status 0 when the server did not answer.
   * @param {string} message
   * @param {{text?: import("./i18n.js").Text, challenge?: string | null}} [answer] As the server gave them.
   */
  constructor(status, message, answer = {}) {
    super(message);
    this.status = status;
    this.answer = answer;
  }
}

/**
 * @param {string} path Under /api/v1/.
 * @param {Query} [query]
 */
export function apiUrl(path, query = {}) {
  return `api/v1/${path}${queryString(query)}`;
}

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export function get(path, query = {}, signal = undefined) {
  return call(apiUrl(path, query), { signal, cache: "no-store" });
}

/**
 * @param {"POST" | "PATCH" | "DELETE"} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export function send(method, path, body = {}) {
  return call(apiUrl(path), {
    method,
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS),
  });
}

/**
 * Leaving a page cancels its requests; that is no failure.
 * @param {unknown} error
 */
export function isAbort(error) {
  return error instanceof DOMException && error.name === "AbortError";
}

/**
 * The answer if the server grants the request; otherwise an ApiError in the language in use.
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  const response = await fetch(url, options).catch(unreachable);
  if (response.ok) return response;
  /** @type {{error?: string, text?: import("./i18n.js").Text}} */
  const { error, text } = await response.json().catch(() => ({}));
  const { status } = response;
  const challenge = response.headers.get("WWW-Authenticate");
  if (text) throw new ApiError(status, say(text), { text, challenge });
  // A proxy in front of the server answers with no reason at all.
  if (!error) throw new ApiError(status, t("error.unreachable"));
  throw new ApiError(
    status,
    language === "en" ? error : t(status === 404 ? "error.missing" : "error.refused"),
  );
}

/**
 * @param {string} url
 * @param {RequestInit} options
 */
async function call(url, options) {
  return (await request(url, options)).json().catch(unreachable);
}

/**
 * @param {unknown} error
 * @returns {never}
 */
function unreachable(error) {
  throw isAbort(error) ? error : new ApiError(0, t("error.unreachable"));
}
