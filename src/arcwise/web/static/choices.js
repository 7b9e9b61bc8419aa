// What the user has said, and its saved form. An instance never changes.

import { Problem } from "./api.js";

const FORMAT = "arcwise-choices";
const keyOf = ({ x, code, chosen }) => `${x.index} ${code} ${chosen}`;

export class Choices {
  #byVariable;

  /** A pick is `{x, code, chosen}`, an exclusion unless `chosen`. A rule is text. */
  constructor(picks = [], rules = []) {
    this.picks = [...new Map(picks.map((pick) => [keyOf(pick), pick])).values()];
    this.rules = [...new Set(rules)];
  }

  get size() {
    return this.picks.length + this.rules.length;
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

  plus(picks, rules = []) {
    return new Choices([...this.picks, ...picks], [...this.rules, ...rules]);
  }

  minus(picks, rules = []) {
    const gone = new Set(picks.map(keyOf));
    return new Choices(
      this.picks.filter((pick) => !gone.has(keyOf(pick))),
      this.rules.filter((rule) => !rules.includes(rule)),
    );
  }

  /** Without the choice of a value for `x`; its exclusions stay. */
  reopened(x) {
    return this.minus(this.about(x).filter((pick) => pick.chosen));
  }

  /** The part that a `give_up` from the server names. */
  part(model, giveUp) {
    const picks = (pairs, chosen) =>
      pairs.map(([name, value]) => {
        const x = model.named.get(name);
        return { x, code: chosen ? this.chosen(x) : x.code(value), chosen };
      });
    const named = [...picks(giveUp.choices, true), ...picks(giveUp.exclusions, false)];
    return new Choices(named, giveUp.requirements);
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
    return new Choices(
      [...picks(data.choices, true), ...picks(data.exclusions, false)],
      required.map((entry) => entry.rule.trim()),
    );
  }
}

export function pickOf(model, name, form, chosen) {
  const x = model.named.get(name);
  if (!x) throw new Problem(`there is no “${name}” here`);
  const code = x.savedCode(form);
  if (code === undefined) throw new Problem(`it gives “${name}” a value that is not known here`);
  return { x, code, chosen };
}
