/** Every page: its address, its module, and its place in the menu. */

/**
 * @typedef {object} View What a page's `render` is given.
 * @property {HTMLElement} root Empty, and the page's own.
 * @property {Record<string, string>} params The `:names` of the path.
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal Aborted when the page is left.
 *
 * @typedef {object} Route
 * @property {string} path
 * @property {() => Promise<{render: (view: View) => unknown}>} load
 * @property {string} [style] A stylesheet under static/, loaded before the page is drawn.
 * @property {string} [menu] The key of its menu entry. The first route with a key is the entry's target.
 * @property {import("./lib/session.js").Role} [role]
 */

/** @type {Route[]} */
export const routes = [
];
