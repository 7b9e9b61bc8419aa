// Numbers, choices and limits as text, and the words of a search.

import { isRule } from "./choices.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MOST_RUNS = 40;

export const SIGNS = { "<=": "at most", ">=": "at least" };

export const grouped = (number) => number.toLocaleString("en");

/** Whole cents get two decimals, as prices do. */
export function amountText(number, hasCents) {
  if (typeof number === "bigint" || Number.isInteger(number)) {
    return grouped(number) + (hasCents ? ".00" : "");
  }
  const isCents = Number(number.toFixed(2)) === number;
  const digits = isCents ? { minimumFractionDigits: 2 } : { maximumSignificantDigits: 12 };
  return number.toLocaleString("en", digits);
}

export function countText(digits) {
  if (digits === "1") return "1 product left";
  if (digits.length <= 12) return `${grouped(BigInt(digits))} products left`;
  const power = String(digits.length - 1).replace(/\d/g, (digit) => SUPERSCRIPTS[digit]);
  return `About ${digits[0]}.${digits[1]} × 10${power} products left`;
}

export function runsText(runs) {
  const text = ({ from, to, step }) => {
    if (to - from <= 2n * step) return [...new Set([from, from === to ? to : from + step, to])].join(", ");
    return `${from} to ${to}${step > 1n ? ` in steps of ${step}` : ""}`;
  };
  if (runs.length <= MOST_RUNS) return runs.map(text).join(", ");
  return [...runs.slice(0, MOST_RUNS - 1).map(text), "…", text(runs.at(-1))].join(", ");
}

/** The number that was typed, as a rule spells it; null if it is none. */
export function typedNumber(text) {
  // An input method may give wide digits, which normalising narrows.
  const narrow = text.normalize("NFKC").trim();
  const match = /^([-−+]?)(?=\.?\d)(\d*|[1-9]\d{0,2}(?:,\d{3})+)(\.\d+)?$/.exec(narrow);
  if (!match) return null;
  const [, sign, whole, fraction = ""] = match;
  return `${sign && sign !== "+" ? "-" : ""}${BigInt(whole.replaceAll(",", ""))}${fraction}`;
}

export const limitRule = (total, sign, number) => `${total.spelling} ${sign} ${number}`;

/** The parts of a rule that limits a total; null for any other rule. */
export function limitOf(model, rule) {
  const [, name, sign, number] = /^(.+?) *([<>]=) *(-?[\d.]+)$/s.exec(rule) ?? [];
  const total = model.totals.find((each) => each.spelling === name);
  return total === undefined ? null : { total, sign, number };
}

/** A name and what is said of it, for a pick or a rule. */
export function entryText(model, entry) {
  if (!isRule(entry)) {
    return [entry.x.name, `${entry.chosen ? "" : "not "}${entry.x.label(entry.code)}`];
  }
  const limit = limitOf(model, entry);
  return limit ? [limit.total.name, `${SIGNS[limit.sign]} ${limit.number}`] : ["rule", entry];
}

/** Text as a search compares it: without case and accents. */
export const folded = (text) =>
  text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
export const wordsOf = (query) => folded(query).split(/\s+/).filter(Boolean);
export const hasAll = (text, words) => words.every((word) => text.includes(word));
