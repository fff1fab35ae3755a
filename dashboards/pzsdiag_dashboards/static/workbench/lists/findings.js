/** The list of findings. */

import { findingColumns } from "../results.js";
import { renderList, ruleFilters } from "./list.js";

/** @param {View} view */
export async function render(view) {
  const fields = await ruleFilters(view, ["violation", "undetermined"]);
  await renderList(view, "findings", fields, findingColumns());
}
