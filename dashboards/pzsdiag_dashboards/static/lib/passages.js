/**
 * A passage and its checks in words and figures. Every page takes them from here, so that no two can disagree.
 * The reports write the same in `reports/wording/passages.py`, and a test holds the two to each other.
 *
 * A passage is listed and headed by its `time`, which never changes. Its arrival is a fact beside that.
 *
 * @typedef {Api<"Check">} Check
 * @typedef {"nearest" | "down" | "up"} Rounding
 */

import { h } from "./dom.js";
import { formatNumber, formatQuantity, formatTime, UNKNOWN } from "./format.js";
import { say, translator } from "./i18n.js";
import { verdictBadge } from "./widgets.js";

const t = translator({
  train: { en: "train", cs: "vlak" },
  shunting: { en: "shunting", cs: "posun" },
  unrouted: { en: "movement with no route", cs: "jízda bez jízdní cesty" },
  unannounced: { en: "unannounced train", cs: "neohlášený vlak" },
  atLeast: { en: "at least", cs: "nejméně" },
  atWorst: { en: "at worst", cs: "nejhůře" },
  moreThan: { en: "more than", cs: "více než" },
  atMost: { en: "at most", cs: "nejvýše" },
  underWay: { en: "under way", cs: "probíhá" },
  noArrival: { en: "did not cross", cs: "neprojel" },
  coarse: { en: "within the record's resolution", cs: "v mezích rozlišení záznamu" },
  to: { en: "to", cs: "až" },
});

/** @type {Record<string, import("./i18n.js").Text>} A site names its approaches freely; two usual names get their Czech. */
const APPROACHES = { odd: { en: "odd", cs: "lichý směr" }, even: { en: "even", cs: "sudý směr" } };

const WARNING_RULES = ["short-warning", "no-warning", "unrouted-movement"];
/** The millionths absorb the error of binary fractions: 34.1 × 10 is a hair below 341. */
const ADDED_BEFORE_FLOOR = { nearest: 0.500001, down: 0.000001, up: 0.999999 };

/**
 * The verdict, and what belongs beside it. A train that is still running has passed no test yet.
 * @param {Passage} passage
 * @param {{live?: boolean, brief?: boolean}} [options] In a file, which is not `live`, nothing is under way.
 *   With `brief`, the reason of an undetermined passage is only the badge's tooltip.
 */
export function outcomeOf(passage, { live = true, brief = false } = {}) {
  const isUnderWay = live && !passage.end;
  if (isUnderWay && passage.verdict !== "violation")
    return h("span", { class: "badge muted" }, t("underWay"));
  const remark = isUnderWay ? t("underWay") : remarkText(passage);
  const isHidden = !remark || (brief && passage.verdict === "undetermined");
  return h(
    "span",
    { title: isHidden && remark },
    verdictBadge(passage.verdict),
    !isHidden && [" ", h("span", { class: "muted" }, remark)],
  );
}

/** @param {Passage} passage */
export function remarkText({ verdict, reason, arrival }) {
  if (verdict === "undetermined" && reason) return say(reason);
  return verdict === "ok" && !arrival ? t("noArrival") : "";
}

/**
 * The approach's id, and the kind of movement unless it is an ordinary train.
 * @param {Passage} passage
 */
export function approachText({ approach, movement: stored, required_s: required }) {
  // Earlier releases stored no movement. With no approach, they required a warning unless it was shunting.
  if (!approach) return t(stored ?? (required === null ? "shunting" : "unannounced"));
  return approachName(approach) + (stored && stored !== "train" ? ` (${t(stored)})` : "");
}

/** @param {string} id */
function approachName(id) {
  return Object.hasOwn(APPROACHES, id) ? say(APPROACHES[id]) : id;
}

/** @param {Passage} passage @returns {string} */
export function warningText(passage) {
  const { warning_s: warning, at_least: atLeast } = passage;
  const check = warningCheck(passage);
  if (warning === null) return check ? measuredText(check) : UNKNOWN;
  if (check && !atLeast) return measuredText(check);
  const toward = atLeast ? "down" : "nearest";
  const digits = formatMeasured(warning, passageDecimals(passage), requiredAsShown(passage), toward);
  return orMore(withUnit(digits, "s"), passage);
}

/** @param {Passage} passage */
export function requiredText(passage) {
  return formatQuantity(requiredAsShown(passage), "s");
}

/** @param {Passage} passage */
export function marginText(passage) {
  const { warning_s: measured, required_s: exact } = passage;
  const limit = requiredAsShown(passage);
  if (measured === null || limit === null || passage.margin_s === null) return UNKNOWN;
  if (!passage.at_least && straddles(warningCheck(passage), exact)) return UNKNOWN;
  const warning = measured === exact ? limit : measured;
  const toward = passage.at_least ? "down" : "nearest";
  // It is taken from the figure as it is written, so that the reader's own subtraction agrees.
  const [shown, decimals] = roundMeasured(
    warning,
    marginDecimals(warning, passageDecimals(passage)),
    limit,
    toward,
  );
  const text = signed(shown - limit, "s", decimals, toward);
  // "At least −27 s" would read as 27 s short or more, which is the opposite.
  return passage.at_least && shown < limit ? `${t("atWorst")} ${text}` : orMore(text, passage);
}

/** @param {Passage} passage */
export function speedText(passage) {
  const speed = passage.speed_kmh;
  const limit = passage.checks.find(({ rule }) => rule === "overspeed")?.limit ?? null;
  return speed === null ? UNKNOWN : withUnit(formatMeasured(speed, 0, limit, "nearest"), "km/h");
}

/** @param {Passage} passage */
export function closureText(passage) {
  const [closure, decimals] = [passage.closure_s, passageDecimals(passage)];
  return closure === null ? UNKNOWN : withUnit(formatMeasured(closure, decimals, null, "nearest"), "s");
}

/** @param {Passage} passage */
export function arrivalText(passage) {
  return timesText(passage, [passage.arrival, passage.arrival_latest]);
}

/** @param {Passage} passage */
export function clearedText(passage) {
  return timesText(passage, [passage.cleared_earliest, passage.cleared]);
}

/**
 * A figure; a bound, for what was not seen to end; or a range.
 * @param {Check} exact
 * @param {Passage | null} [passage] With it, also "at least".
 * @returns {string}
 */
export function measuredText(exact, passage) {
  const check = asShown(exact);
  if (passage && isAtLeast(check, passage)) return warningText(passage);
  if (check.measured === null || (check.low === null) !== (check.high === null))
    return rangeText(check) || UNKNOWN;
  const limit = straddles(check, check.limit) ? null : check.limit;
  return withUnit(formatMeasured(check.measured, decimalsOf(check), limit, "nearest"), check.unit);
}

/** @param {Check} check The range to show beside a figure; empty where it would add nothing. */
export function spreadText(check) {
  const { measured, low, high } = check;
  return measured === null || low === null || high === null || high - low < 0.1 ? "" : rangeText(check);
}

/** @param {Check} check */
export function limitText(check) {
  const { limit, bound, unit } = asShown(check);
  return limit === null ? "" : `${bound === "min" ? "≥" : "≤"}\u00a0${formatQuantity(limit, unit)}`;
}

/** @param {Check} exact @param {Passage | null} [passage] */
export function checkMarginText(exact, passage) {
  const check = asShown(exact);
  if (passage && isAtLeast(check, passage)) return marginText(passage);
  const { measured, limit, bound, unit } = check;
  if (check.margin === null || measured === null || limit === null || straddles(check, limit)) return UNKNOWN;
  const [shown, decimals] = roundMeasured(
    measured,
    marginDecimals(measured, decimalsOf(check)),
    limit,
    "nearest",
  );
  return signed(bound === "min" ? shown - limit : limit - shown, unit, decimals, "nearest");
}

/** @param {Check} check */
export function checkRemarkText(check) {
  return check.coarse ? t("coarse") : "";
}

/** @param {Passage} passage */
function warningCheck(passage) {
  return passage.checks.find(({ rule }) => WARNING_RULES.includes(rule));
}

/** @param {Check} check @param {Passage} passage */
function isAtLeast(check, passage) {
  const warning = warningCheck(passage);
  return passage.at_least && check.rule === warning?.rule && check.detail === warning.detail;
}

/**
 * Rounds a limit to a tenth, or finer if that would put one of the figures on the wrong side of it.
 * @param {number} limit
 * @param {...(number | null | undefined)} figures
 */
export function roundLimit(limit, ...figures) {
  const others = figures.flatMap((figure) => figure ?? []).filter((figure) => figure !== limit);
  const keepsSides = (/** @type {number} */ rounded) =>
    others.every((figure) => Math.sign(figure - rounded) === Math.sign(figure - limit));
  return (
    [1, 2].map((decimals) => roundMeasured(limit, decimals, null, "nearest")[0]).find(keepsSides) ?? limit
  );
}

/**
 * With its limit rounded. A figure that equals the limit moves with it.
 * @param {Check} check
 * @returns {Check}
 */
function asShown(check) {
  if (check.limit === null) return check;
  const figures = [check.measured, check.low, check.high];
  const limit = roundLimit(check.limit, ...figures);
  const [measured, low, high] = figures.map((figure) => (figure === check.limit ? limit : figure));
  return { ...check, limit, measured, low, high };
}

/** @param {Passage} passage */
function requiredAsShown(passage) {
  const [check, required] = [warningCheck(passage), passage.required_s];
  return required === null ? null : roundLimit(required, passage.warning_s, check?.low, check?.high);
}

/** @param {Check} exact Where the true value lies, rounded outward; empty if nothing bounds it. */
function rangeText(exact) {
  const check = asShown(exact);
  const { low, high, limit, unit } = check;
  const end = (/** @type {number} */ value, /** @type {Rounding} */ toward) =>
    formatMeasured(value, Number.isInteger(value) ? 0 : decimalsOf(check), limit, toward);
  if (low !== null && high !== null)
    return withUnit(`${end(low, "down")} ${t("to")} ${end(high, "up")}`, unit);
  const word = check.verdict === "violation" && low === limit ? "moreThan" : "atLeast";
  if (low !== null) return `${t(word)} ${withUnit(end(low, "down"), unit)}`;
  return high === null ? "" : `${t("atMost")} ${withUnit(end(high, "up"), unit)}`;
}

/** One decimal, or none if the figure is known only to a second or worse. @param {Check | undefined} check */
function decimalsOf(check) {
  if (!check) return 0;
  const { low, high, unit } = check;
  return unit !== "s" || high === 0 || (low !== null && high !== null && high - low > 0.999) ? 0 : 1;
}

/**
 * A measured zero is exact, so its margin has one decimal, as the limit has.
 * @type {(measured: number, decimals: number) => number}
 */
const marginDecimals = (measured, decimals) => (measured === 0 ? 1 : decimals);

/** @param {Passage} passage */
function passageDecimals(passage) {
  return passage.at_least ? 0 : decimalsOf(warningCheck(passage));
}

/**
 * Whether the limit lies within the figure's range. A margin or a further digit would then be a guess.
 * @param {Check | undefined} check @param {number | null} limit
 */
function straddles(check, limit) {
  if (!check || check.low === null || check.high === null || limit === null) return false;
  return check.low <= limit && limit <= check.high && check.low < check.high;
}

/**
 * The rounded figure and its decimals. Decimals are added only if rounding would put it on or across its
 * limit.
 * @type {(value: number, decimals: number, limit: number | null, toward: Rounding) => [number, number]}
 */
const roundMeasured = (value, decimals, limit, toward) => {
  const rounded = Math.floor(value * 10 ** decimals + ADDED_BEFORE_FLOOR[toward]) / 10 ** decimals;
  const holds = limit === null || decimals >= 3 || Math.sign(rounded - limit) === Math.sign(value - limit);
  return holds ? [rounded, decimals] : roundMeasured(value, decimals + 1, limit, toward);
};

/** @type {(...how: Parameters<typeof roundMeasured>) => string} */
const formatMeasured = (...how) => formatNumber(...roundMeasured(...how));

/** @type {(value: number, unit: string, decimals: number, toward: Rounding) => string} */
const signed = (value, unit, decimals, toward) =>
  withUnit((value > 0 ? "+" : "") + formatMeasured(value, decimals, 0, toward), unit);

/** @type {(digits: string, unit: string) => string} */
const withUnit = (digits, unit) => `${digits}\u00a0${unit}`.trimEnd();

/** @type {(text: string, passage: Passage) => string} */
const orMore = (text, passage) => (passage.at_least ? `${t("atLeast")} ${text}` : text);

/** @param {Passage} passage @param {(string | null | undefined)[]} ends */
function timesText(passage, ends) {
  const decimals = passageDecimals(passage);
  const texts = ends.flatMap((time) => (time ? formatTime(time, decimals) : []));
  return [...new Set(texts)].join(` ${t("to")} `) || UNKNOWN;
}
