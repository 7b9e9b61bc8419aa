// The recorded run, and what is left after any number of its steps. Steps count from 1.

const run = JSON.parse(byId("data").textContent);
const { variables, steps, texts } = run;

/** The position after the last step, where the run is at rest. With no steps it is the start. */
const END = steps.length ? steps.length + 1 : 0;

const allNames = variables.map(({ name }) => name);
/** What stands for each name where a drawing has no room for a long one. */
const nameLabels = fittingLabels(allNames, 8.5);

/** The numbers of the steps that pass a test. */
function positions(test) {
  return steps.flatMap((step, i) => (test(step, i + 1) ? [i + 1] : []));
}

/** What a step takes from a variable for good, and not just under a supposition. */
function removalOf(x, at) {
  const { supposed, removed } = steps[at - 1];
  return supposed ? undefined : removed.find((removal) => removal.x === x);
}

function pairsOf(x, at) {
  return steps[at - 1]?.pairs.filter((pair) => pair[0] === x || pair[2] === x) ?? [];
}

/** The steps in which a variable loses a value or a pair. */
function lossesOf(x) {
  return positions((_, at) => removalOf(x, at) || pairsOf(x, at).length);
}

function pairKey(x, a, y, b) {
  return x < y ? `${x} ${a} ${y} ${b}` : `${y} ${b} ${x} ${a}`;
}

/** The step that removes each pair. A pair never comes back. */
const pairGoneAt = new Map(
  steps.flatMap((step, i) => step.pairs.map((pair) => [pairKey(...pair), i + 1])),
);

class State {
  constructor(view) {
    const { position } = view;
    this.view = view;
    this.position = position;
    this.isEnd = position === END;
    this.step = steps[position - 1];
    this.latest = this.step ?? (this.isEnd ? steps.at(-1) : undefined);
    this.diagrams = this.chooseDiagrams();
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
    // A run may be cut in the middle of a supposition.
    if (this.isEnd) for (const x of supposed) this.removals[x].pop();
    /** For each listed value, the step that removed it, or 0. */
    this.goneAt = variables.map(({ values }, x) => {
      const goneAt = (values ?? []).map(() => 0);
      for (const removal of this.removals[x])
        for (const a of removal.values ?? []) goneAt[a] = removal.at;
      return goneAt;
    });
  }

  /** The step's own diagrams, unless they lack the pair that is asked about. */
  chooseDiagrams() {
    const [own, { pair }] = [this.step?.diagrams ?? [], this.view];
    if (!pair) return own;
    const key = (x, y) => `${Math.min(x, y)} ${Math.max(x, y)}`;
    const [wanted, first] = [key(pair[0], pair[2]), run.relations[own[0]?.[0]]];
    if (first && key(first.x, first.y) === wanted) return own;
    return wanted in run.between ? [[run.between[wanted]]] : [];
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
const pairText = ([x, a, y, b]) => `(${setting(x, a)}, ${setting(y, b)})`;
