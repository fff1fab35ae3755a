/** What the user has said about the files, between the form's fields and the API's shape. */

/**
 * @typedef {object} Match A packed word has one for each of its bits.
 * @property {string} name
 * @property {number | null} rows
 * @property {string | null} suggestion
 * @property {string} choice A point, IGNORE, or empty while the name is not matched.
 * @property {boolean} invert
 * @property {number | null} bit
 * @property {number} scale
 */

/** Cannot be mistaken for a point, since every point's name holds a dot. */
export const IGNORE = "ignore";

/** @param {string} name @returns {Match} */
export function unmatched(name) {
  return { name, rows: null, suggestion: null, choice: "", invert: false, bit: null, scale: 1 };
}

/**
 * The names that were matched already, and then those that the files' reader does not know.
 * @param {Pick<Upload, "choices" | "outcome">} upload
 * @returns {Match[]}
 */
export function matchesOf({ choices, outcome }) {
  /** @type {Map<string, Match[]>} */
  const matches = new Map();
  for (const [name, given] of Object.entries(choices.matches ?? {})) {
    const entries = /** @type {Api<"RecorderName">[]} */ ([given].flat());
    matches.set(
      name,
      entries.map(({ point, invert = false, bit = null, scale = 1 }) => ({
        ...unmatched(name),
        choice: point ?? IGNORE,
        invert,
        bit,
        scale,
      })),
    );
  }
  for (const { name, rows, suggestion } of outcome?.files.flatMap((file) => file.unknown_names) ?? []) {
    const before = matches.get(name)?.[0].rows ?? 0;
    matches.set(name, [{ ...unmatched(name), rows: before + rows, suggestion }]);
  }
  return [...matches.values()].flat();
}

/**
 * The matches in the form of `[recorder_names]`. A name is left out only if no bit of it is used.
 * @param {Match[]} matches
 */
export function asRecorderNames(matches) {
  const names = new Set(matches.filter(({ choice }) => choice).map(({ name }) => name));
  return Object.fromEntries(
    [...names].map((name) => {
      const entries = matches
        .filter((match) => match.name === name && match.choice && match.choice !== IGNORE)
        .map(({ choice: point, invert, bit, scale }) => ({ point, invert, bit, scale }));
      return [name, entries.length > 1 ? entries : (entries[0] ?? { ignore: true })];
    }),
  );
}

/**
 * The uploaded file that a described one came from; a member of an archive is named "archive/member".
 * @param {string} described
 * @param {string[]} uploaded
 */
export function originOf(described, uploaded) {
  return (
    uploaded.find((name) => name === described) ?? uploaded.find((name) => described.startsWith(`${name}/`))
  );
}
