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
 * @property {string} [menu] The key of its menu entry. The first route with a key is the entry's target.
 * @property {import("./lib/session.js").Role} [role]
 */

/** @type {Route[]} */
export const routes = [
  { path: "/", load: () => import("./pages/overview.js"), menu: "nav.overview" },
  { path: "/line", load: () => import("./pages/line.js"), menu: "nav.overview" },
  { path: "/crossing/:id", load: () => import("./pages/crossing.js"), menu: "nav.overview" },
  { path: "/alarms", load: () => import("./pages/alarms/open.js"), menu: "nav.alarms" },
  { path: "/alarms/aside", load: () => import("./pages/alarms/aside.js"), menu: "nav.alarms" },
  { path: "/alarms/history", load: () => import("./pages/alarms/history.js"), menu: "nav.alarms" },
  { path: "/alarms/audit", load: () => import("./pages/alarms/audit.js"), menu: "nav.alarms" },
  { path: "/faults", load: () => import("./pages/faults/open.js"), menu: "nav.faults" },
  { path: "/faults/register", load: () => import("./pages/faults/register.js"), menu: "nav.faults" },
  { path: "/fault/:fault", load: () => import("./pages/faults/fault.js"), menu: "nav.faults" },
  { path: "/handover", load: () => import("./pages/handover.js"), menu: "nav.handover" },
  { path: "/passages", load: () => import("./workbench/lists/passages.js"), menu: "nav.passages" },
  { path: "/findings", load: () => import("./workbench/lists/findings.js"), menu: "nav.passages" },
  { path: "/events", load: () => import("./workbench/lists/events.js"), menu: "nav.passages" },
  { path: "/diagram", load: () => import("./workbench/interval.js"), menu: "nav.passages" },
  { path: "/report", load: () => import("./workbench/report.js"), menu: "nav.passages" },
  { path: "/passage/:passage", load: () => import("./workbench/story.js"), menu: "nav.passages" },
  { path: "/finding/:finding", load: () => import("./workbench/story.js"), menu: "nav.passages" },
  {
    path: "/upload",
    load: () => import("./workbench/upload/page.js"),
    menu: "nav.passages",
    role: "maintainer",
  },
  { path: "/replay", load: () => import("./workbench/replay/page.js"), menu: "nav.replay" },
  { path: "/trends", load: () => import("./workbench/trends/page.js"), menu: "nav.trends" },
  { path: "/trends/:crossing", load: () => import("./workbench/trends/page.js"), menu: "nav.trends" },
  { path: "/health", load: () => import("./workbench/trends/health.js"), menu: "nav.health" },
  { path: "/sources", load: () => import("./pages/sources/list.js"), menu: "nav.sources" },
  { path: "/sources/:id", load: () => import("./pages/sources/one.js"), menu: "nav.sources" },
  { path: "/month", load: () => import("./workbench/month/page.js"), menu: "nav.month" },
  { path: "/accounts", load: () => import("./pages/accounts.js"), menu: "nav.accounts", role: "admin" },
  { path: "/system", load: () => import("./pages/system/page.js"), menu: "nav.system", role: "admin" },
];
