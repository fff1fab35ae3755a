/** The JOP drawing of a plan. It shows whatever picture it is handed, live or from the past. */

import { fill, h } from "../lib/dom.js";
import { formatDuration } from "../lib/format.js";
import { t } from "../texts/points.js";
import { barrierRoles, contact, STATE_ROLES, unknownFor } from "./aspects.js";
import { layOut } from "./layout.js";
import { drawStrip, stripsOf } from "./strips.js";
import { spanOf, stretchesOf } from "./stretches.js";

/** @typedef {{element: SVGElement, show: (picture: Picture) => void}} Figure */

/** @type {Record<string, string[]>} The roles that the drawing shows, beside those of barriers and light heads. */
const ROLES = {
  crossings: ["positive", ...STATE_ROLES],
  sections: ["occupied"],
  signals: ["proceed", "shunt", "call_on"],
  switches: ["plus", "minus"],
  routes: ["locked"],
  indicators: ["closed"],
};
const NAMED_AT_MOST = 8;

/**
 * @param {Plan} plan
 * @param {{focus?: string, linked?: boolean}} [options] `focus` keeps only the stretch of that crossing.
 */
export function drawPanel(plan, { focus, linked = true } = {}) {
  const all = stretchesOf(plan);
  const stretches = focus ? all.filter(({ crossings }) => crossings.some(({ id }) => id === focus)) : all;
  return drawStretches(stretches, { focus, linked });
}

/**
 * @param {Plan[]} stretches
 * @param {{focus?: string, linked?: boolean, compact?: boolean}} [options] `compact` has no rulers or captions.
 */
export function drawStretches(stretches, { focus, linked = true, compact = false } = {}) {
  const drawings = stretches.map((stretch) => drawStretch(stretch, { focus, linked, compact }));
  // Two installations over the same kilometres do not follow one another along the line.
  const spans = stretches.map(spanOf);
  for (const [index, [low]] of spans.entries())
    drawings[index].element.classList.toggle("apart", low < spans[index - 1]?.[1]);
  const drawn = stretches.flatMap(elementsOf);
  const element = h(
    "div",
    { class: "jop" },
    drawings.map((drawing) => drawing.element),
  );
  return {
    element,
    owners: new Set(drawn.map(({ id }) => id)),
    roles: new Set(drawn.flatMap(({ roles }) => roles)),
    /** @param {Picture} picture */
    show(picture) {
      for (const drawing of drawings) drawing.show(picture);
    },
  };
}

/**
 * @param {Plan} stretch
 * @param {{focus?: string, linked: boolean, compact: boolean}} options
 */
function drawStretch(stretch, { focus, linked, compact }) {
  const layout = layOut(stretch, !compact);
  const strips = stripsOf(layout, focus);
  const width = Math.max(...strips.map(([from, to]) => to - from));
  const drawn = strips.map((strip) => drawStrip(layout, stretch.routes, strip, { width, focus, linked }));
  const figures = drawn.flatMap((strip) => strip.figures);
  const caption = h("figcaption", { hidden: compact });
  const element = h("figure", { class: "stretch" }, ...drawn.map((strip) => strip.element), caption);
  element.style.setProperty("--units", String(width));

  const elements = elementsOf(stretch);
  /** @param {Picture} picture */
  function show(picture) {
    for (const figure of figures) figure.show(picture);
    const [lost, locked] = [describeLost(picture, elements), describeRoutes(picture, stretch)];
    if (caption.textContent !== lost + locked)
      fill(caption, lost && h("span", { class: "lost" }, lost), locked);
  }
  return { element, show };
}

/** @param {Plan} stretch */
function elementsOf(stretch) {
  return Object.entries(ROLES).flatMap(([kind, roles]) =>
    stretch[/** @type {keyof Plan} */ (kind)].map((owner) => {
      const parts = "barriers" in owner ? [...barrierRoles(owner.barriers), ...owner.lamp_roles] : [];
      return { id: owner.id, roles: [...roles, ...parts] };
    }),
  );
}

/**
 * @param {Picture} picture
 * @param {{id: string, roles: string[]}[]} elements
 */
function describeLost(picture, elements) {
  const lost = elements.flatMap(({ id, roles }) => {
    const points = roles.map((role) => `${id}.${role}`);
    const seconds = unknownFor(picture, points);
    return seconds === null ? [] : { id, seconds };
  });
  if (!lost.length) return "";
  const names = lost.slice(0, NAMED_AT_MOST).map(({ id }) => id);
  const age = formatDuration(Math.max(...lost.map(({ seconds }) => seconds)));
  return t("caption.lost", { age, names: names.join(", ") + (lost.length > names.length ? "…" : "") });
}

/**
 * @param {Picture} picture
 * @param {Plan} stretch
 */
function describeRoutes(picture, { routes }) {
  const locked = routes.filter(({ id }) => contact(picture, `${id}.locked`) === "on");
  const names = locked.map(({ id, name }) => (name ? `${id} (${name})` : id));
  return names.length ? t("caption.routes", { names: names.join(", ") }) : "";
}
