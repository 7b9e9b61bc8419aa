// Numbers, choices and limits as text.

const KEYWORDS = new Set(
  `False None True and as assert async await break class continue def del elif else except finally
   for from global if import in is lambda nonlocal not or pass raise return try while with
   yield`.split(/\s+/),
);
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MOST_RUNS = 8;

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

/** A name as a rule spells it. */
function spelt(name) {
  const isPlain = /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name);
  return isPlain ? name : `\`${name.replaceAll("`", "``")}\``;
}

/** The number that was typed, as a rule spells it; null if it is none. */
export function typedNumber(text) {
  const match = /^([-−+]?)(\d+|[1-9]\d{0,2}(?:,\d{3})+)(\.\d+)?$/.exec(text.trim());
  if (!match) return null;
  const [, sign, whole, fraction = ""] = match;
  return `${sign && sign !== "+" ? "-" : ""}${BigInt(whole.replaceAll(",", ""))}${fraction}`;
}

export const limitRule = (total, sign, number) => `${spelt(total)} ${sign} ${number}`;

/** The parts of a rule that limits a total; null for any other rule. */
export function limitOf(model, rule) {
  const [, name, sign, number] = /^(.+?) *([<>]=) *(-?[\d.]+)$/s.exec(rule) ?? [];
  const total = model.totals.find((each) => spelt(each) === name);
  return total === undefined ? null : { total, sign, number };
}

/** A name and what is said of it, for a pick or a rule. */
export function entryText(model, entry) {
  if (typeof entry !== "string") {
    return [entry.x.name, `${entry.chosen ? "" : "not "}${entry.x.label(entry.code)}`];
  }
  const limit = limitOf(model, entry);
  return limit ? [limit.total, `${SIGNS[limit.sign]} ${limit.number}`] : ["rule", entry];
}
