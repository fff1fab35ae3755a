/** Draws the page that the address names, and ends the one before it. */

import { ApiError, isAbort } from "../lib/api.js";
import { fill, h, part } from "../lib/dom.js";
import { may } from "../lib/session.js";
import { heading } from "../lib/widgets.js";
import { routes } from "../routes.js";
import { t } from "../texts/common.js";

let current = new AbortController();

/** @type {"data" | "module" | null} What the page on show failed to load. */
export let failure = null;

/** The route of the present address, with its parameters. */
export function locate() {
  const [path, ...query] = location.hash.replace(/^#\/?/, "").split("?");
  const segments = path.replace(/\/$/, "").split("/");
  for (const route of routes) {
    const params = match(route.path.slice(1).split("/"), segments);
    if (params) return { route, params, query: new URLSearchParams(query.join("?")) };
  }
  return null;
}

/** Ends the page on show, and gives the empty root of the next. */
export function clearPage() {
  current.abort();
  current = new AbortController();
  failure = null;
  const root = h("div", { class: "page" });
  const main = fill(part("page"), root);
  main.scrollTo(0, 0);
  // The link that led here may be gone; the keys should still scroll the page and tab into it.
  if (document.activeElement === document.body) main.focus();
  return root;
}

export async function showPage() {
  const root = clearPage();
  const { signal } = current;
  const found = locate();
  if (!found) return explain(root, t("error.address"));
  if (!may(found.route.role ?? "viewer")) return explain(root, t("error.role"));
  root.ariaBusy = "true";
  let page;
  try {
    page = await found.route.load();
    if (!signal.aborted) await page.render({ root, params: found.params, query: found.query, signal });
  } catch (error) {
    if (signal.aborted || isAbort(error)) return;
    failure = page ? "data" : "module";
    // A failed request is already in the console; a mistake in a script is not.
    if (page ? !(error instanceof ApiError) : error instanceof SyntaxError) console.error(error);
    explain(root, error instanceof Error ? error.message : t("error.unreachable"));
  }
  root.ariaBusy = null;
}

/**
 * @param {HTMLElement} root
 * @param {string} reason
 */
function explain(root, reason) {
  const home = h("a", { href: "#/" }, t("nav.overview"));
  fill(root, heading(t("error.page")), h("p", { class: "notice bad" }, reason), h("p", {}, home));
}

/**
 * @param {string[]} pattern
 * @param {string[]} segments
 */
function match(pattern, segments) {
  if (pattern.length !== segments.length) return null;
  /** @type {Record<string, string>} */
  const params = {};
  for (const [index, expected] of pattern.entries()) {
    if (expected.startsWith(":")) params[expected.slice(1)] = decode(segments[index]);
    else if (expected !== segments[index]) return null;
  }
  return params;
}

/** @param {string} segment A stray % in a typed address is taken as it stands. */
function decode(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
