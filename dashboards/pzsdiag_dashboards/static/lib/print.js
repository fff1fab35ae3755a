/** A page on paper: a running header that names it, and lines to sign on. styles/print.css lays them out. */

import { h, part } from "./dom.js";
import { formatDateTime, toLocalInput } from "./format.js";
import { translator } from "./i18n.js";
import { site } from "./site.js";
import { button } from "./widgets.js";

const t = translator({
  print: { en: "Print", cs: "Tisk" },
  number: { en: "No. {id}", cs: "Č. {id}" },
  printed: { en: "pzsdiag, printed {time}", cs: "pzsdiag, vytištěno {time}" },
  simulated: { en: "SIMULATED DATA", cs: "SIMULOVANÁ DATA" },
  page: { en: "Page", cs: "Strana" },
  blanks: { en: "name, date and signature", cs: "jméno, datum a podpis" },
});

export function printButton() {
  return button(t("print"), () => print());
}

/**
 * Fills the margins of whatever page is about to be printed.
 * @param {number} now
 */
export function writeMargins(now) {
  const page = part("page");
  const stamp = toLocalInput(now).slice(0, 16).replace(/[-:]/g, "").replace("T", "-");
  const margins = {
    title: page.querySelector("h1")?.textContent ?? "",
    number: t("number", { id: `${stamp}-${fingerprint(page.textContent ?? "")}` }),
    origin: t("printed", { time: formatDateTime(now) }) + (site.simulated ? ` · ${t("simulated")}` : ""),
    page: `${t("page")} `,
  };
  for (const [name, text] of Object.entries(margins))
    document.documentElement.style.setProperty(`--print-${name}`, `"${CSS.escape(text)}"`);
}

/**
 * The part with lines to sign on under it. They show only on paper, and always on the same sheet as the part.
 * @param {Child} signedPart
 * @param {...string} signers What each of them has done, such as "Approved by".
 */
export function signed(signedPart, ...signers) {
  const lines = signers.map((signer) => h("p", {}, h("b", {}, signer), ` (${t("blanks")})`));
  return h("div", { class: "signed" }, signedPart, h("div", { class: "signatures" }, lines));
}

/** @param {string} text FNV-1a, which tells apart two printouts of the same minute. */
function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index += 1)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x1000193);
  return (hash >>> 0).toString(16).toUpperCase().padStart(8, "0");
}
