/** The timing diagram of a typical train, with each input under the name that its log gives it. */

import { h, set, svg } from "../../lib/dom.js";
import { formatDateTime } from "../../lib/format.js";
import { t } from "../texts/upload.js";

const TICKS_S = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600];
const MOST_TICKS = 9;

/**
 * @param {Api<"Example">} example
 * @param {string[]} asked The inputs that the question is about.
 */
export function exampleDiagram({ start, seconds, lanes }, asked) {
  const step = TICKS_S.find((each) => seconds / each <= MOST_TICKS) ?? Math.ceil(seconds / MOST_TICKS);
  const ticks = Array.from({ length: Math.ceil(seconds / step) }, (_, index) => index * step);
  /** @param {number} time */
  const share = (time) => `${(100 * time) / seconds}%`;
  const rows = lanes.map(({ name, rest, spells }) =>
    h(
      "div",
      { class: asked.includes(name) ? "lane asked" : "lane" },
      h("span", { title: name }, name),
      h("span", { class: "muted" }, `${rest}→${1 - rest}`),
      svg(
        "svg",
        { "aria-hidden": "true" },
        ticks.map((time) => svg("line", { x1: share(time), x2: share(time), y2: "100%" })),
        spells.map(([from, to]) =>
          svg("rect", {
            x: share(from),
            width: share(Math.max(to - from, seconds / 500)),
            y: "22%",
            height: "56%",
          }),
        ),
      ),
    ),
  );
  const axis = ticks.map((time) => svg("text", { x: share(time), y: "75%" }, `${time} s`));
  const element = h(
    "figure",
    { class: "example" },
    h("figcaption", { class: "muted help" }, t("learn.example", { time: formatDateTime(start) })),
    rows,
    h("div", { class: "lane" }, h("span"), h("span"), svg("svg", { "aria-hidden": "true" }, axis)),
  );
  /** @param {string} name */
  const mark = (name) =>
    rows.forEach((row, index) => set(row, { "data-marked": lanes[index].name === name }));
  return { element, mark };
}
