// Choices as the fragment of an address.
//
// A few go by name ("c=..."), so that the link outlives changes to the model. Many go by position
// ("p=..."), in a few bits each, with a checksum that also covers the model's variables.

import { Problem } from "./api.js";
import { Choices, isRule, pickOf } from "./choices.js";
import { parse, stringify } from "./json.js";

const LONGEST_BY_NAME = 1500;
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const fingerprints = new WeakMap();

export function fragmentOf(model, choices) {
  if (!choices.size) return "";
  const byName = `c=${named(choices)}`;
  if (byName.length <= LONGEST_BY_NAME) return byName;
  const rest = choices.minus(choices.picks.filter((pick) => pick.chosen));
  const body = `${packed(model, choices)}.${named(rest)}`;
  const byPosition = `p=${body}.${checksum(model, body)}`;
  return byPosition.length < byName.length ? byPosition : byName;
}

export function choicesOf(model, fragment) {
  if (!fragment) return new Choices();
  try {
    const body = fragment.slice(2);
    if (fragment.startsWith("c=")) return fromNamed(model, body);
    const [digits, rest, sum] = body.split(".");
    if (fragment.startsWith("p=") && sum === checksum(model, `${digits}.${rest}`)) {
      return new Choices(unpacked(model, digits)).plus(fromNamed(model, rest).entries);
    }
  } catch (error) {
    if (error instanceof Problem) throw error;
  }
  throw new Problem("it is damaged, or was made for another model");
}

function named({ picks, rules }) {
  const entries = picks.map(({ x, code, chosen }) => [x.name, x.saved(code), +chosen]);
  const bytes = new TextEncoder().encode(stringify([...entries, ...rules]));
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromNamed(model, text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(binary, (each) => each.charCodeAt(0));
  const entries = parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  const pick = ([name, form, chosen]) => pickOf(model, name, form, Boolean(chosen));
  return new Choices(entries.map((entry) => (isRule(entry) ? entry : pick(entry))));
}

const widthOf = (x) => x.span.toString(2).length;

/** For each variable, 0 if it has no choice, or else one more than the offset of its value. */
function packed(model, choices) {
  const bits = model.variables.map((x) => {
    const code = choices.chosen(x);
    return (code === undefined ? 0n : x.offset(code) + 1n).toString(2).padStart(widthOf(x), "0");
  });
  return bits.join("").replace(/.{1,6}/g, (six) => DIGITS[parseInt(six.padEnd(6, "0"), 2)]);
}

function unpacked(model, digits) {
  const bits = digits.replace(/./g, (digit) => DIGITS.indexOf(digit).toString(2).padStart(6, "0"));
  let end = 0;
  return model.variables.flatMap((x) => {
    const number = BigInt(`0b${bits.slice(end, (end += widthOf(x)))}`);
    return number ? [{ x, code: x.at(number - 1n), chosen: true }] : [];
  });
}

function checksum(model, body) {
  if (!fingerprints.has(model)) {
    fingerprints.set(model, hash(stringify(model.variables.map((x) => [x.name, x.forms ?? x.runs]))));
  }
  return hash(fingerprints.get(model) + body);
}

/** FNV-1a. */
function hash(text) {
  let sum = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) sum = Math.imul(sum ^ text.charCodeAt(i), 0x01000193);
  return (sum >>> 0).toString(36);
}
