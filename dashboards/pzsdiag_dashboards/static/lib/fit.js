/** Sizes a drawing so that all of it is on the screen. */

import { part } from "./dom.js";

const HALVINGS = 6;

/**
 * Gives the element the largest `--scale` at which nothing has to be scrolled, or else the least.
 * A line's strip stays in one row if any scale allows that.
 * A new banner may shrink it; it grows back only with the window, so that the picture does not keep jumping.
 * @param {HTMLElement} element Already on the page.
 * @param {{least: number, most: number, spareRem: number}} limits `spareRem` is kept free below it.
 * @param {AbortSignal} signal
 */
export function fitToScreen(element, { least, most, spareRem }, signal) {
  const page = part("page");
  let mayWrap = false;
  /** @param {number} scale */
  function fitsAt(scale) {
    element.style.setProperty("--scale", String(scale));
    const spare = spareRem * parseFloat(getComputedStyle(document.documentElement).fontSize);
    const bottom = element.getBoundingClientRect().bottom + page.scrollTop + spare;
    const scrollers = [...element.querySelectorAll(".scroller")];
    return (
      (mayWrap || !anyLineWraps(element)) &&
      bottom <= page.getBoundingClientRect().bottom &&
      scrollers.every((scroller) => scroller.scrollWidth <= scroller.clientWidth)
    );
  }
  /** @param {number} high */
  function fitUpTo(high) {
    if (!element.offsetParent) return;
    element.style.setProperty("--scale", String(least));
    mayWrap = anyLineWraps(element);
    if (fitsAt(high)) return;
    let low = least;
    for (let step = 0; step < HALVINGS; step += 1) {
      const middle = (low + high) / 2;
      if (fitsAt(middle)) low = middle;
      else high = middle;
    }
    fitsAt(low);
  }
  const observer = new ResizeObserver(() =>
    fitUpTo(Number(element.style.getPropertyValue("--scale")) || most),
  );
  observer.observe(page);
  signal.addEventListener("abort", () => observer.disconnect());
  addEventListener("resize", () => fitUpTo(most), { signal });
  fitUpTo(most);
  /** For an element that has been hidden. */
  return () => fitUpTo(most);
}

/** @param {HTMLElement} element */
function anyLineWraps(element) {
  const top = (/** @type {Element | null} */ place) => place?.getBoundingClientRect().top;
  const rows = [...element.querySelectorAll(".places")];
  return rows.some((row) => top(row.firstElementChild) !== top(row.lastElementChild));
}
