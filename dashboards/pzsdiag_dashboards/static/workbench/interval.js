/** The timing diagram of any crossing over any interval. */

import { href } from "../lib/address.js";
import { apiUrl } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import * as filters from "../lib/filters.js";
import { language } from "../lib/i18n.js";
import { crossingTitle } from "../lib/site.js";
import { card, heading, linkButton } from "../lib/widgets.js";
import { Viewer } from "./diagram/viewer.js";
import { crossingField, crossingIn, intervalFields, intervalIn, recordTabs } from "./chooser.js";
import { t } from "./texts/story.js";

/** @param {View} view */
export async function render({ root, query, signal }) {
  const crossing = crossingIn(query);
  if (!crossing) return fill(root, heading(t("nav.diagram")), h("p", { class: "empty" }, t("noCrossing")));
  const top = h("div", { class: "story" });
  /** @param {Interval} interval */
  const frame = (interval) => {
    const span = { crossing, ...filters.asQuery(interval) };
    const fields = [crossingField(crossing), ...intervalFields(interval), filters.showButton()];
    fill(
      top,
      heading(
        t("nav.diagram"),
        linkButton(t("nav.replay"), href(["replay"], span)),
        linkButton(t("report.open"), apiUrl("report", { ...span, language }), { target: "_blank" }),
      ),
      recordTabs("diagram", span),
      filters.filterForm((values) => href(["diagram"], values), fields),
    );
  };
  const interval = intervalIn(query);
  const viewer = new Viewer({ crossing, ...filters.asQuery(interval) }, query, signal, frame);
  frame(interval);
  fill(root, top, card(crossingTitle(crossing), viewer.element));
  await viewer.load().catch((error) => fill(viewer.element, h("p", { class: "notice bad" }, error.message)));
}
