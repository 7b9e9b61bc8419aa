// What the user has said, and its saved form. An instance never changes.

import { Problem } from "./api.js";
import { stringify } from "./json.js";

const FORMAT = "arcwise-choices";
export const isRule = (entry) => typeof entry === "string";
const keyOf = (entry) =>
  isRule(entry) ? `rule ${entry}` : `${entry.x.index} ${entry.code} ${entry.chosen}`;

export class Choices {
  #byVariable;

  /** An entry is a rule, as text, or a pick `{x, code, chosen}`: an exclusion unless `chosen`. */
  constructor(entries = []) {
    this.entries = [...new Map(entries.map((entry) => [keyOf(entry), entry])).values()];
    this.picks = this.entries.filter((entry) => !isRule(entry));
    this.rules = this.entries.filter(isRule);
  }

  get size() {
    return this.entries.length;
  }

  about(x) {
    if (!this.#byVariable) {
      this.#byVariable = new Map(this.picks.map((pick) => [pick.x, []]));
      for (const pick of this.picks) this.#byVariable.get(pick.x).push(pick);
    }
    return this.#byVariable.get(x) ?? [];
  }

  chosen(x) {
    return this.about(x).find((pick) => pick.chosen)?.code;
  }

  plus(entries) {
    return new Choices([...this.entries, ...entries]);
  }

  minus(entries) {
    const gone = new Set(entries.map(keyOf));
    return new Choices(this.entries.filter((entry) => !gone.has(keyOf(entry))));
  }

  /** Without the choice of a value for `x`; its exclusions stay. */
  reopened(x) {
    return this.minus(this.about(x).filter((pick) => pick.chosen));
  }

  /** The entries that a `give_up` from the server names. */
  namedIn(model, giveUp) {
    const picks = (pairs, chosen) =>
      pairs.map(([name, value]) => {
        const x = model.named.get(name);
        return { x, code: chosen ? this.chosen(x) : x.code(value), chosen };
      });
    const { choices, exclusions, requirements } = giveUp;
    return [...picks(choices, true), ...picks(exclusions, false), ...requirements];
  }

  saved() {
    const entries = (chosen) =>
      this.picks
        .filter((pick) => pick.chosen === chosen)
        .map(({ x, code }) => ({ variable: x.name, value: x.saved(code) }));
    const data = { format: FORMAT, version: 1, choices: entries(true), exclusions: entries(false) };
    if (!this.rules.length) return data;
    return { ...data, version: 2, requirements: this.rules.map((rule) => ({ rule })) };
  }

  static fromSaved(model, data) {
    if (data?.format === FORMAT && data.version > 2) {
      throw new Problem("it was saved by a later version of arcwise");
    }
    const required = data?.version === 2 ? (data.requirements ?? []) : [];
    const isSound =
      data?.format === FORMAT &&
      [1, 2].includes(data.version) &&
      [data.choices, data.exclusions, required].every(Array.isArray) &&
      required.every((entry) => typeof entry?.rule === "string");
    if (!isSound) throw new Problem("it holds no saved choices");
    const picks = (entries, chosen) =>
      entries.map((entry) => pickOf(model, entry?.variable, entry?.value, chosen));
    const rules = required.map((entry) => entry.rule.trim());
    return new Choices([...picks(data.choices, true), ...picks(data.exclusions, false), ...rules]);
  }
}

export function pickOf(model, name, form, chosen) {
  const x = model.named.get(name);
  if (!x) throw new Problem(`there is no “${name}” here`);
  const code = x.savedCode(form);
  if (code === undefined) throw new Problem(`${stringify(form)} is not a value of “${name}” here`);
  return { x, code, chosen };
}
