/** Browsers put a hidden tab to sleep, and a sleeping tab sounds no alarm. One that holds a Web Lock is spared. */

import { remember, remembered } from "../lib/preferences.js";

/** @type {"unprotected" | "slept" | null} */
let warning = null;

export function stayAwake() {
  document.addEventListener("resume", () => (warning = "slept"));
  // A lock does not keep Chromium from unloading a tab to save memory. It is loaded again when it is shown.
  if ("wasDiscarded" in document && document.wasDiscarded) warning = "slept";
  holdLock().catch(() => {
    if (!remembered("sleepUnderstood")) warning ??= "unprotected";
  });
}

/** What the user must be told until they dismiss it: that the tab may be put to sleep, or that it has been. */
export function sleepWarning() {
  return warning;
}

export function dismissSleepWarning() {
  if (warning === "unprotected") remember("sleepUnderstood", "yes");
  warning = null;
}

/** Fails on plain HTTP from another computer, where browsers offer no locks. */
async function holdLock() {
  await navigator.locks.request("pzsdiag.awake", { mode: "shared" }, () => new Promise(() => {}));
}
