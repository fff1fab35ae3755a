/** The list of passages. */

import { passageColumns } from "../results.js";
import { renderList, ruleFilters } from "./list.js";

/** @param {View} view */
export async function render(view) {
  const fields = await ruleFilters(view, ["violation", "undetermined", "ok"]);
  await renderList(view, "passages", fields, passageColumns());
}
