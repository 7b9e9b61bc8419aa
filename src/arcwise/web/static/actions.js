// What the user can do. Actions take turns, so each starts from the outcome of the one before.

import { ask, Clash, Problem } from "./api.js";
import { Choices } from "./choices.js";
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

  constructor(session) {
    this.#session = session;
  }

  /** `place` is the element at whose end a reason is shown. */
  choose(x, code, place) {
    this.#add(async () => {
      const wanted = { x, code, chosen: true };
      const others = this.#session.choices.reopened(x).minus([{ ...wanted, chosen: false }]);
      const next = others.plus([wanted]);
      if (!(await this.#clashOf(next))) return;
      const why = await ask("why", { ...others.saved(), variable: x.name, value: x.saved(code) });
      const blamed = this.#blamed(others, why.give_up);
      if (blamed && !blamed.rules.length && blamed.picks.every((pick) => isRival(pick, wanted))) {
        await this.#session.adopt(next.minus(blamed.picks));
      } else this.#explain(why, next, blamed, `choose ${subject(x, code)}`, place);
    });
  }

  exclude(x, code, place) {
    this.#add(async () => {
      const wanted = { x, code, chosen: false };
      const next = this.#session.choices.minus([{ ...wanted, chosen: true }]).plus([wanted]);
      if (!(await this.#clashOf(next))) return;
      const why = await ask("why", next.saved());
      const blamed = await this.#roomFor(wanted, next);
      this.#explain(why, next, blamed, `exclude ${x.label(code)}`, place);
    });
  }

  /** A limit takes the place of an earlier one on the same side of the same total. */
  limit(rule, place) {
    this.#add(async () => {
      const { choices, model } = this.#session;
      const { total, sign } = limitOf(model, rule);
      const replaced = choices.rules.filter((each) => {
        const limit = limitOf(model, each);
        return limit?.total === total && limit.sign === sign;
      });
      const others = choices.minus([], replaced);
      const next = others.plus([], [rule]);
      if (!(await this.#clashOf(next))) return;
      const why = await ask("why", { ...others.saved(), rule });
      this.#explain(why, next, this.#blamed(others, why.give_up), "set the limit", place);
    });
  }

  retract(picks, rules) {
    this.#run(() => this.#session.adopt(this.#session.choices.minus(picks, rules)));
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
      const clash = await this.#clashOf(next);
      if (clash) await this.#offerRest(next, clash);
    });
  }

  /** Takes the choices from the address: at the start, and after Back or Forward. */
  follow(fragment) {
    const session = this.#session;
    this.#run(async () => {
      const isFirst = !session.offer;
      let next, refusal;
      try {
        next = await explained("This link cannot be opened", () => choicesOf(session.model, fragment));
        await session.adopt(next, { address: "replaceState", undoable: !isFirst });
      } catch (error) {
        refusal = error;
      }
      if (refusal?.passing) {
        // Unchecked as they are, the next click has to build on them and not replace them.
        if (isFirst) session.choices = next;
        session.dispatchEvent(new Event("detail"));
      } else if (refusal && isFirst) {
        await session.adopt(new Choices(), { address: null, undoable: false });
      } else if (refusal) session.writeAddress("replaceState");
      if (refusal instanceof Clash) await this.#offerRest(next, refusal);
      else if (refusal) throw refusal;
      else if (!session.offer.consistent) await explainRules();
    });
  }

  /** If the rules have no solution, the server reports no clash, since no choice is to blame. */
  #add(action) {
    this.#run(() => (this.#session.offer?.consistent === false ? explainRules() : action()));
  }

  #run(action) {
    document.body.ariaBusy = String(++this.#waiting > 0);
    this.#last = this.#last.then(async () => {
      hideNotice();
      hideReason();
      try {
        await action();
      } catch (error) {
        if (!(error instanceof Problem)) reportError(error);
        showNotice(error.message, { isError: true, retry: error.passing && (() => this.#run(action)) });
      }
      document.body.ariaBusy = String(--this.#waiting > 0);
    });
  }

  /** Adopts the choices if they fit. */
  #clashOf(next) {
    return clashIn(this.#session.adopt(next));
  }

  #blamed(choices, giveUp) {
    return giveUp && choices.part(this.#session.model, giveUp);
  }

  /** The server reads requirements last and would blame the exclusion, so they are tried singly. */
  async #roomFor(wanted, next) {
    const clashOf = (choices) => clashIn(ask("options", choices.saved()));
    if (await clashOf(new Choices([wanted]))) return null;
    const picked = new Choices(next.picks);
    const clash = await clashOf(picked);
    let blamed = clash ? this.#blamed(picked, clash.giveUp) : new Choices();
    let kept = picked.minus(blamed.picks);
    for (const rule of next.rules) {
      if (await clashOf(kept.plus([], [rule]))) blamed = blamed.plus([], [rule]);
      else kept = kept.plus([], [rule]);
    }
    return blamed;
  }

  async #offerRest(next, clash) {
    const why = await ask("why", next.saved());
    const headline = "These choices do not fit together";
    const sentences = [{ depth: 0, text: why.headline }, ...why.sentences];
    this.#explain({ headline, sentences }, next, this.#blamed(next, clash.giveUp), "keep the rest");
  }

  #explain(why, next, blamed, aim, place) {
    const accept = () => this.#run(() => this.#session.adopt(next.minus(blamed.picks, blamed.rules)));
    showReason(why, { model: this.#session.model, blamed, aim, accept, place });
  }
}

async function explainRules() {
  showReason(await ask("why", new Choices().saved()), {});
}

function clashIn(promise) {
  return promise.then(
    () => null,
    (error) => (error instanceof Clash ? error : Promise.reject(error)),
  );
}

async function explained(context, read) {
  try {
    return await read();
  } catch (error) {
    throw error instanceof Problem ? new Problem(`${context}: ${error.message}.`) : error;
  }
}

/** Features of which only one can be had are like the values of one list. */
function isRival(one, other) {
  const isTaken = ({ x, code, chosen }) => chosen && code === 1 && x.feature?.group === "alternative";
  return isTaken(one) && isTaken(other) && one.x.feature.parent === other.x.feature.parent;
}

function subject(x, code) {
  if (x.control !== "switch") return x.label(code);
  return code ? x.name : `to go without ${x.name}`;
}
