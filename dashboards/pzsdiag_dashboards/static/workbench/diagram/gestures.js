/** Turns the mouse, fingers and keys on a diagram into moves of the view and of the cursors. */

/**
 * @typedef {import("./viewer.js").Viewer} Viewer
 * @typedef {import("./cursors.js").Cursors} Cursors
 */

/** A press that moves less than this is a click. */
const SLOP_PIXELS = 5;
const WHEEL_PIXELS_TO_DOUBLE = 200;

/**
 * @param {HTMLElement} stage
 * @param {Viewer} viewer
 * @param {Cursors} cursors
 */
export function followGestures(stage, viewer, cursors) {
  followPointers(stage, viewer, cursors);
  stage.addEventListener("wheel", (event) => onWheel(event, viewer), { passive: false });
  stage.addEventListener("keydown", (event) => onKey(event, viewer, cursors));
}

/**
 * @param {HTMLElement} stage
 * @param {Viewer} viewer
 * @param {Cursors} cursors
 */
function followPointers(stage, viewer, cursors) {
  /** @type {Map<number, number>} Where each pointer that is down last was. */
  const down = new Map();
  /** @type {string | null} */
  let held = null;
  let isClick = false;

  stage.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    down.set(event.pointerId, event.clientX);
    held = down.size === 1 ? cursors.nameOf(event.target) : null;
    isClick = down.size === 1;
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("pointermove", (event) => {
    const last = down.get(event.pointerId);
    if (last === undefined || (isClick && Math.abs(event.clientX - last) < SLOP_PIXELS)) return;
    isClick = false;
    down.set(event.pointerId, event.clientX);
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) pinch(viewer, other, last, event.clientX);
    else if (held) cursors.place(viewer.locate(event), held);
    else viewer.pan((last - event.clientX) * viewer.msPerPixel);
  });
  stage.addEventListener("pointerup", (event) => {
    if (!down.delete(event.pointerId)) return;
    if (isClick && !held) cursors.place(viewer.locate(event));
    viewer.remember();
  });
  // The browser has taken the gesture over to scroll the page.
  stage.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
}

/**
 * One finger has moved from `before` to `after`; the time under the other stays where it is.
 * @param {Viewer} viewer
 * @param {number} other
 * @param {number} before
 * @param {number} after
 */
function pinch(viewer, other, before, after) {
  const apart = (/** @type {number} */ x) => Math.max(Math.abs(x - other), 4 * SLOP_PIXELS);
  viewer.zoom(apart(after) / apart(before), viewer.locate({ clientX: other, clientY: 0 }).time);
}

/**
 * The plain wheel is left to scroll the page, as a diagram can be taller than the screen.
 * @param {WheelEvent} event
 * @param {Viewer} viewer
 */
function onWheel(event, viewer) {
  const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (event.ctrlKey || event.metaKey)
    viewer.zoom(2 ** (-event.deltaY / WHEEL_PIXELS_TO_DOUBLE), viewer.locate(event).time);
  else if (isSideways) viewer.pan((event.deltaX || event.deltaY) * viewer.msPerPixel);
  else return;
  event.preventDefault();
}

/**
 * @param {KeyboardEvent} event
 * @param {Viewer} viewer
 * @param {Cursors} cursors
 */
function onKey(event, viewer, cursors) {
  const name = cursors.nameOf(event.target);
  /** @param {1 | -1} direction */
  const arrow = (direction) => {
    if (!name) viewer.page(direction);
    else if (event.shiftKey) cursors.nudge(name, direction);
    else cursors.step(name, direction);
  };
  /** @type {Record<string, () => void>} */
  const actions = {
    arrowleft: () => arrow(-1),
    arrowright: () => arrow(1),
    "+": () => viewer.stepZoom(1),
    "=": () => viewer.stepZoom(1),
    "-": () => viewer.stepZoom(-1),
    0: () => viewer.reset(),
    a: () => cursors.take("a"),
    b: () => cursors.take("b"),
    escape: () => /** @type {HTMLElement} */ (event.currentTarget).focus(),
  };
  const action = actions[event.key.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}
