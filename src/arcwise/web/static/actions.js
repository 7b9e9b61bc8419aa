// What the user can do. Actions take turns, so each starts from the outcome of the one before.

import { ask, Clash, Problem } from "./api.js";
import { Choices, isRule } from "./choices.js";
import { parse } from "./json.js";
import { choicesOf } from "./link.js";
import { hideNotice, showNotice } from "./notice.js";
import { hideReason, showReason } from "./reason.js";
import { limitOf } from "./wording.js";

const LARGEST_FILE = 50_000_000;

export class Actions {
  #session;
  #last = Promise.resolve();
  #waiting = 0;
  #latestFragment;

  constructor(session) {
    this.#session = session;
  }

  /** `place` is the element at whose end a reason is shown. */
  choose(x, code, place) {
    const replaced = (pick) => pick.x === x && (pick.chosen || pick.code === code);
    this.#add({ x, code, chosen: true }, replaced, { aim: `choose ${subject(x, code)}`, place });
  }

  exclude(x, code, place) {
    const replaced = (pick) => pick.x === x && pick.code === code;
    const [aim, headline] = [`exclude ${x.label(code)}`, `${x.name} has to be ${x.label(code)}`];
    this.#add({ x, code, chosen: false }, replaced, { aim, headline, place });
  }

  /** A limit takes the place of an earlier one on the same side of the same total. */
  limit(rule, place) {
    const { model } = this.#session;
    const { total, sign, number } = limitOf(model, rule);
    const replaced = (entry) => {
      const limit = isRule(entry) && limitOf(model, entry);
      return limit?.total === total && limit.sign === sign;
    };
    const headline = `${total.name} has to be ${sign === "<=" ? "more" : "less"} than ${number}`;
    this.#add(rule, replaced, { aim: "set the limit", headline, place });
  }

  retract(entries) {
    this.#run(() => this.#session.adopt(this.#session.choices.minus(entries)));
  }

  reset() {
    this.#run(() => this.#session.adopt(new Choices()));
  }

  undo() {
    this.#run(() => this.#session.undo());
  }

  complete() {
    this.#run(async () => {
      const { choices, model, undecided } = this.#session;
      const { status, solution } = await ask("complete", choices.saved());
      if (status === "UNSAT") throw new Problem("No product fits these choices.");
      if (!solution) throw new Problem("No product was found in time. Choose a little more.", true);
      const picks = undecided.map((x) => ({ x, code: x.code(solution[x.name]), chosen: true }));
      await this.#session.adopt(choices.plus(picks));
      if (!model.optimises) return;
      const isBest = status === "OPTIMUM";
      showNotice(`This is the best product ${isBest ? "for your choices" : "found in time"}.`);
    });
  }

  load(file) {
    this.#run(async () => {
      const next = await explained(`${file.name} cannot be loaded`, async () => {
        const data = file.size > LARGEST_FILE ? null : await file.text().then(parse).catch(() => null);
        return Choices.fromSaved(this.#session.model, data);
      });
      const clash = await this.#adoptOrClash(next);
      if (clash) await this.#offerRest(next, clash);
    });
  }

  /** Takes the choices from the address: at the start, and after Back or Forward. */
  follow(fragment) {
    const session = this.#session;
    this.#latestFragment = fragment;
    this.#run(async () => {
      const isFirst = !session.offer;
      let next, refusal;
      try {
        next = await explained("This link cannot be opened", () => choicesOf(session.model, fragment));
        await session.adopt(next, { isPushed: false, undoable: !isFirst });
      } catch (error) {
        refusal = error;
      }
      if (refusal?.passing) {
        // Unchecked as they are, the next click has to build on them and not replace them.
        if (isFirst) session.choices = next;
        session.dispatchEvent(new Event("detail"));
      } else if (refusal && isFirst) {
        await session.adopt(new Choices(), { isPushed: false, undoable: false });
      } else if (fragment === this.#latestFragment) {
        // After a further Back, this would overwrite another entry of the history.
        session.writeAddress("replaceState");
      }
      if (refusal instanceof Clash) await this.#offerRest(next, refusal);
      else if (refusal) throw refusal;
      else if (!session.offer.consistent) await explainRules();
    });
  }

  /** Adds an entry in place of those that are `replaced`, or else says why it does not fit. */
  #add(wanted, replaced, wording) {
    const session = this.#session;
    this.#run(async () => {
      // If the rules have no solution, the server reports no clash, since no choice is to blame.
      if (session.offer?.consistent === false) return explainRules();
      const others = session.choices.minus(session.choices.entries.filter(replaced));
      const next = others.plus([wanted]);
      if (!(await this.#adoptOrClash(next))) return;
      const why = await ask("why", { ...others.saved(), ...questionAbout(wanted) });
      const blamed = why.give_up ? others.namedIn(session.model, why.give_up) : [];
      if (blamed.length && blamed.every((entry) => areRivals(entry, wanted))) {
        await session.adopt(next.minus(blamed));
      } else this.#explain({ ...why, ...wording }, next, blamed);
    });
  }

  #run(action) {
    this.#waiting++;
    document.body.ariaBusy = true;
    this.#last = this.#last.then(async () => {
      hideNotice();
      hideReason();
      try {
        await action();
      } catch (error) {
        if (!(error instanceof Problem)) reportError(error);
        showNotice(error.message, { isError: true, retry: error.passing && (() => this.#run(action)) });
      }
      document.body.ariaBusy = --this.#waiting > 0;
    });
  }

  /** Adopts the choices if they fit, and otherwise gives the clash. */
  async #adoptOrClash(next) {
    try {
      await this.#session.adopt(next);
      return null;
    } catch (error) {
      if (error instanceof Clash) return error;
      throw error;
    }
  }

  async #offerRest(next, clash) {
    const why = await ask("why", next.saved());
    const headline = "These choices do not fit together";
    const sentences = [{ depth: 0, text: why.headline }, ...why.sentences];
    const blamed = next.namedIn(this.#session.model, clash.giveUp);
    this.#explain({ headline, sentences, aim: "keep the rest" }, next, blamed);
  }

  #explain(reason, next, blamed) {
    const accept = () => this.#run(() => this.#session.adopt(next.minus(blamed)));
    showReason({ ...reason, model: this.#session.model, blamed, accept });
  }
}

async function explainRules() {
  showReason(await ask("why", new Choices().saved()));
}

function questionAbout(entry) {
  if (isRule(entry)) return { rule: entry };
  return { variable: entry.x.name, value: entry.x.saved(entry.code), exclude: !entry.chosen };
}

async function explained(context, read) {
  try {
    return await read();
  } catch (error) {
    throw error instanceof Problem ? new Problem(`${context}: ${error.message}.`) : error;
  }
}

/** Features of which only one can be had are like the values of one list. */
function areRivals(one, other) {
  const isTaken = ({ x, code, chosen }) => chosen && code === 1 && x.feature?.group === "alternative";
  return isTaken(one) && isTaken(other) && one.x.feature.parent === other.x.feature.parent;
}

function subject(x, code) {
  if (x.control !== "switch") return x.label(code);
  return code ? x.name : `to go without ${x.name}`;
}
