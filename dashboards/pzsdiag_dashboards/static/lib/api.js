/** Calls to the server's API. Paths are relative, so that a proxy may serve the pages under a prefix. */

import { t } from "../texts/common.js";
import { queryString } from "./address.js";

/** @typedef {import("./address.js").Query} Query */

const COMMAND_TIMEOUT_MS = 15_000;

export class ApiError extends Error {
  /**
   * @param {number} status 0 when the server did not answer.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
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
 * @param {string} url
 * @param {RequestInit} options
 */
async function call(url, options) {
  let response, answer;
  try {
    response = await fetch(url, options);
    answer = await response.json();
  } catch (error) {
    throw isAbort(error) ? error : new ApiError(response?.status ?? 0, t("error.unreachable"));
  }
  if (!response.ok) throw new ApiError(response.status, answer.error ?? response.statusText);
  return answer;
}
