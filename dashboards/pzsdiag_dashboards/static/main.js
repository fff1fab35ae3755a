/** Starts the dashboard. */

import { refreshWho } from "./lib/session.js";
import { refreshSite } from "./lib/site.js";
import { showPage } from "./shell/router.js";

await refreshWho(AbortSignal.timeout(10_000));
await refreshSite(AbortSignal.timeout(10_000));
addEventListener("hashchange", showPage);
showPage();
