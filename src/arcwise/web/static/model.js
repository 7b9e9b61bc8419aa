// The variables of the model. A value goes by a code: its place in a list, or a number's BigInt.

import { cached } from "./dom.js";
import { stringify } from "./json.js";
import { folded } from "./wording.js";

const isInteger = (value) => typeof value === "bigint" || Number.isSafeInteger(value);
const places = (values) => new Map(values.map((value, code) => [stringify(value), code]));
const decoded = new WeakMap();

class Variable {
  constructor(data, index) {
    Object.assign(this, { index, name: data.name, control: data.control, feature: data.feature });
    this.attributes = Object.entries(data.attributes ?? {});
  }

  /** A domain from the server in the page's own terms; null if there is none. */
  read(domain) {
    return domain ? cached(decoded, domain, () => this.decode(domain)) : null;
  }

  /** The names and texts of the attributes of one value. */
  facts(code) {
    return this.attributes.map(([name, texts]) => [name, texts[code]]).filter(([, text]) => text);
  }
}

class Listed extends Variable {
  #byValue;
  #bySaved;
  #texts;

  constructor(data, index) {
    super(data, index);
    this.values = data.values;
    this.forms = data.saved ?? data.values;
    this.labels = data.labels ?? ["No", "Yes"];
    this.span = BigInt(data.values.length);
  }

  code(value) {
    return (this.#byValue ??= places(this.values)).get(stringify(value));
  }

  /** The set of codes. */
  decode(domain) {
    const values = domain.flatMap((item) => (isRun(item) ? valuesOf(item) : [item]));
    return new Set(values.map((value) => this.code(value)));
  }

  savedCode(form) {
    // As in Python, 1 and true are the same.
    if (this.control === "switch") return [0, 1, false, true].includes(form) ? +form : undefined;
    return (this.#bySaved ??= places(this.forms)).get(stringify(form));
  }

  saved(code) {
    return this.forms[code];
  }

  label(code) {
    return this.labels[code].trim() ? this.labels[code] : `“${this.labels[code]}”`;
  }

  offset(code) {
    return BigInt(code);
  }

  at(offset) {
    return offset < this.span ? Number(offset) : undefined;
  }

  /** For each value, the text that a search looks in. */
  get texts() {
    return (this.#texts ??= this.labels.map((label, code) =>
      folded([label, ...this.facts(code).flat()].join(" ")),
    ));
  }
}

class Whole extends Variable {
  constructor(data, index) {
    super(data, index);
    this.runs = runsOf(data.values);
    this.least = this.runs[0].from;
    this.span = this.runs.at(-1).to - this.least + 1n;
  }

  code(value) {
    return isInteger(value) && holds(this.runs, BigInt(value)) ? BigInt(value) : undefined;
  }

  decode(domain) {
    return runsOf(domain);
  }

  savedCode(form) {
    return this.code(form);
  }

  saved(code) {
    return code;
  }

  label(code) {
    return String(code);
  }

  offset(code) {
    return code - this.least;
  }

  at(offset) {
    return this.code(this.least + offset);
  }
}

export function modelOf(data) {
  const variables = data.variables.map(
    (each, index) => new (each.control === "number" ? Whole : Listed)(each, index),
  );
  return { ...data, variables, named: new Map(variables.map((x) => [x.name, x])) };
}

/** The server writes a long run of integers as its ends. */
const isRun = (item) => item?.from !== undefined;

function ascending(item) {
  const numbers = isRun(item) ? [item.from, item.to, item.step ?? 1] : [item, item, 1];
  const [from, to, step] = numbers.map(BigInt);
  return step > 0n ? { from, to, step } : { from: to, to: from, step: -step };
}

function valuesOf(item) {
  const { from, to, step } = ascending(item);
  return Array.from({ length: Number((to - from) / step) + 1 }, (_, i) => from + BigInt(i) * step);
}

/** A domain of integers, in any order, as evenly spaced runs from the least up. */
function runsOf(domain) {
  const runs = [];
  for (const run of domain.map(ascending).sort((one, other) => (one.from < other.from ? -1 : 1))) {
    const [last, before, value] = [runs.at(-1), runs.at(-2), run.from];
    if (!last || !isLone(run)) runs.push(run);
    else if (last.to + last.step === value) last.to = value;
    else if (isLone(last) && isLone(before) && value - last.to === last.to - before.to) {
      Object.assign(before, { to: value, step: value - runs.pop().to });
    } else runs.push(run);
  }
  return runs;
}

const isLone = (run) => run !== undefined && run.from === run.to;

function holds(runs, value) {
  return runs.some(({ from, to, step }) => from <= value && value <= to && !((value - from) % step));
}

/** Whether a domain from the server has one value only. */
export function isSingle(domain) {
  return domain?.length === 1 && !isRun(domain[0]);
}
