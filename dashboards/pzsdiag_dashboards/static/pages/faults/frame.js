/** The heading and the tabs of the fault register. */

import { reportButton } from "../../faults/commands.js";
import { heading, tabs } from "../../lib/widgets.js";
import { t } from "../../texts/faults.js";

const TABS = { open: "#/faults", register: "#/faults/register" };

/**
 * @param {keyof TABS} current
 * @param {...Child} beside
 */
export function frame(current, ...beside) {
  const links = Object.entries(TABS).map(([key, address]) => [address, t(`faults.${key}`)]);
  return [heading(t("nav.faults"), reportButton(), ...beside), tabs(t("nav.faults"), links, TABS[current])];
}
