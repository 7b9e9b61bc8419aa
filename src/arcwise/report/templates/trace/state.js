// The recorded run, and what is left after any number of its steps. Steps count from 1.

const run = JSON.parse(byId("data").textContent);
const { variables, steps, texts } = run;

function pairKey(x, a, y, b) {
  return x < y ? `${x} ${a} ${y} ${b}` : `${y} ${b} ${x} ${a}`;
}

/** The step that removes each pair. A pair never comes back. */
const pairGoneAt = new Map(
  steps.flatMap((step, i) => step.pairs.map((pair) => [pairKey(...pair), i + 1])),
);

class State {
  constructor(position) {
    this.position = position;
    this.step = steps[position - 1];
    /** For each variable, the removals in force, each with the number of its step. */
    this.removals = variables.map(() => []);
    const supposed = [];
    steps.slice(0, position).forEach((step, i) => {
      if (step.retracts) for (const x of supposed.splice(0)) this.removals[x].pop();
      for (const removal of step.removed) {
        this.removals[removal.x].push({ ...removal, at: i + 1 });
        if (step.supposed) supposed.push(removal.x);
      }
    });
    /** For each listed value, the step that removed it, or 0. */
    this.goneAt = variables.map(({ values }, x) => {
      const goneAt = (values ?? []).map(() => 0);
      for (const removal of this.removals[x])
        for (const a of removal.values ?? []) goneAt[a] = removal.at;
      return goneAt;
    });
  }

  fate(goneAt) {
    if (!goneAt || goneAt > this.position) return "left";
    return goneAt === this.position ? "going" : "gone";
  }

  valueFate(x, a) {
    return this.fate(this.goneAt[x][a]);
  }

  pairFate(x, a, y, b) {
    return this.fate(pairGoneAt.get(pairKey(x, a, y, b)));
  }

  /** The part that a variable plays in the step. */
  role(x) {
    if (this.step?.names.includes(x)) return "first";
    return this.step?.against.includes(x) ? "second" : "";
  }

  isLosing(x) {
    return this.removals[x].at(-1)?.at === this.position;
  }
}

/** The values of a relation's second variable that its rules allow with a value of the first. */
function partners({ y, allowed }, a) {
  const { values } = variables[y];
  return [...values.keys()].filter((b) => allowed[a * values.length + b] === "1");
}

const setting = (x, a) => `${variables[x].name} = ${variables[x].values[a]}`;
