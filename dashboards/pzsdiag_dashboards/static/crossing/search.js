/** Finds crossings by number, name, line or kilometre. */

/** @typedef {Pick<Api<"CrossingSummary">, "id" | "name" | "line" | "km">} Searchable */

/** A driver's report of a place is seldom closer than this. */
const NEAR_KM = 0.5;
const NUMBER = String.raw`\d+(?:[.,]\d*)?`;
const PLACE = new RegExp(
  String.raw`(?:^|\s)(km\s*)?(${NUMBER})(?:\s*[-–]\s*(${NUMBER}))?(\s*km)?(?=\s|$)`,
  "g",
);

/**
 * Every word has to match. A number is a kilometre: "12,7", "km 12", "12-15".
 * A bare whole number may also be a part of a crossing's number or of a name.
 * @template {Searchable} Crossing
 * @param {Crossing[]} crossings
 * @param {string} typed
 * @returns {Crossing[]} The nearest first if a kilometre was given.
 */
export function search(crossings, typed) {
  const places = [...plain(typed).matchAll(PLACE)].map(placeOf);
  const words = plain(typed)
    .replace(PLACE, " ")
    .split(/\s+/)
    .filter((word) => word && word !== "km");
  if (!words.length && !places.length) return crossings;
  const found = crossings.filter(({ id, name, line, km }) => {
    const text = plain(`${id} ${name} ${line}`);
    return (
      words.every((word) => text.includes(word)) &&
      places.every(
        ({ low, high, word }) => (km !== null && low <= km && km <= high) || (word && text.includes(word)),
      )
    );
  });
  const near = places[0]?.near;
  if (near === undefined) return found;
  const distance = (/** @type {Searchable} */ { km }) =>
    km === null ? Number.MAX_VALUE : Math.abs(km - near);
  return found.sort((a, b) => distance(a) - distance(b));
}

/**
 * @param {string[]} match
 * @returns {{low: number, high: number, near?: number, word?: string}}
 */
function placeOf([, before, first, second, after]) {
  const [from, to] = [first, second ?? first].map((number) => Number(number.replace(",", ".")));
  if (second) return { low: Math.min(from, to), high: Math.max(from, to) };
  if (/[.,]\d/.test(first)) return { low: from - NEAR_KM, high: from + NEAR_KM, near: from };
  const whole = { low: from - NEAR_KM, high: from + 1 };
  return before || after ? { ...whole, near: from } : { ...whole, word: first };
}

/** Drops case and accents, so that "trebivlice" finds Třebívlice. @param {string} text */
function plain(text) {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}
