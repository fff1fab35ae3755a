/** What this browser remembers. A kiosk may forbid storage; then a choice lasts until the page closes. */

/** @param {string} name */
export function remembered(name) {
  try {
    return localStorage.getItem(`pzsdiag.${name}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} name
 * @param {string} value
 */
export function remember(name, value) {
  try {
    localStorage.setItem(`pzsdiag.${name}`, value);
  } catch {
    // The choice still holds in memory.
  }
}
