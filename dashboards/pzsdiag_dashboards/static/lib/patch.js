/** Redraws a part of a live page without disturbing the focus, a selection, or a click half made. */

import { h } from "./dom.js";

/**
 * Makes `element` hold these children, keeping the nodes that it already has wherever it can.
 * Rows that may move need a `data-key`. Of the listeners, only `onclick` is renewed.
 * @param {Element} element
 * @param {...Child} children
 */
export function patch(element, ...children) {
  patchChildren(element, h("div", {}, ...children));
}

/**
 * Calls `draw` now and then at intervals, while the page can be seen, until `signal` ends it.
 * @param {() => void} draw
 * @param {AbortSignal} [signal]
 */
export function keepDrawing(draw, signal, everyMs = 200) {
  if (signal?.aborted) return;
  const drawIfSeen = () => {
    if (!document.hidden) draw();
  };
  const timer = setInterval(drawIfSeen, everyMs);
  document.addEventListener("visibilitychange", drawIfSeen, { signal });
  signal?.addEventListener("abort", () => clearInterval(timer));
  draw();
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function patchChildren(old, fresh) {
  const known = new Map([...old.childNodes].map((node, index) => [keyOf(node, index), node]));
  const wanted = [...fresh.childNodes].map((node, index) => {
    const kept = known.get(keyOf(node, index));
    known.delete(keyOf(node, index));
    return kept ? patchNode(kept, node) : node;
  });
  const staying = new Set(wanted);
  for (const node of [...old.childNodes]) if (!staying.has(node)) node.remove();
  let next = old.firstChild;
  for (const node of wanted) {
    if (node === next) next = node.nextSibling;
    else old.insertBefore(node, next);
  }
}

/**
 * @param {ChildNode} old
 * @param {ChildNode} fresh
 */
function patchNode(old, fresh) {
  if (old instanceof HTMLElement && fresh instanceof HTMLElement) {
    for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
      const value = fresh.getAttribute(name);
      if (value === null) old.removeAttribute(name);
      else if (value !== old.getAttribute(name)) old.setAttribute(name, value);
    }
    old.onclick = fresh.onclick;
    patchChildren(old, fresh);
  } else if (old.nodeValue !== fresh.nodeValue) {
    old.nodeValue = fresh.nodeValue;
  }
  return old;
}

/**
 * @param {Node} node
 * @param {number} index
 */
function keyOf(node, index) {
  return `${node.nodeName} ${(node instanceof HTMLElement && node.dataset.key) || index}`;
}
