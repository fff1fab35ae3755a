/** Fields for figures. A field of the type "number" takes a decimal comma only in some browsers' languages. */

import { h } from "../../lib/dom.js";
import { formatNumber } from "../../lib/format.js";
import { t } from "../texts/upload.js";

/**
 * @param {number | null | undefined} value
 * @param {Attributes} [attributes]
 */
export function numberInput(value, attributes = {}) {
  return h("input", {
    value: figure(value),
    inputmode: "decimal",
    pattern: String.raw`\s*-?\d+([.,]\d+)?\s*`,
    title: t("figure.about"),
    size: 8,
    ...attributes,
  });
}

/** @param {number | null | undefined} value */
export function figure(value) {
  return typeof value === "number" ? formatNumber(value).replace(/\s/g, "").replace("−", "-") : null;
}

/** @param {{value: string}} input */
export function numberIn({ value }) {
  return value.trim() ? Number(value.replace(",", ".")) : null;
}
