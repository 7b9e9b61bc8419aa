// The choices that stand, what the server offers for them, and their history.

import { ask } from "./api.js";
import { Choices } from "./choices.js";
import { fragmentOf } from "./link.js";
import { isSingle } from "./model.js";

/** A request for each chosen list is spent only where requests are cheap and few. */
const MOST_LOOKED_AHEAD = 16;
const LARGEST_LOOKED_AHEAD = 300;
const PAUSE_BEFORE_COUNT = 150;

/** It sends "change" when the choices change, and "detail" when more is known about them. */
export class Session extends EventTarget {
  choices = new Choices();
  /** The answer of `api/options`, once there is one. */
  offer = null;
  /** Digits; null if unknown, and undefined while the server counts. */
  count = null;
  /** For a chosen list, the codes that would be on offer without its choice. */
  alternatives = new Map();
  past = [];
  #isCounting = false;

  constructor(model) {
    super();
    this.model = model;
  }

  /** The codes on offer, or for a number their runs; null if they are not known. */
  left(x) {
    return x.read(this.offer?.options[x.name]);
  }

  isDecided(x) {
    return isSingle(this.offer?.options[x.name]);
  }

  get undecided() {
    return this.model.variables.filter((x) => !this.isDecided(x));
  }

  /** Makes `next` the choices, or throws and changes nothing. Calls must not overlap. */
  async adopt(next, { isPushed = true, undoable = true } = {}) {
    const offer = await ask("options", next.saved());
    const fragment = fragmentOf(this.model, next);
    const isNew = fragment !== fragmentOf(this.model, this.choices);
    if (undoable && isNew) this.past.push(this.choices);
    Object.assign(this, { choices: next, offer });
    if (isPushed) this.writeAddress("pushState");
    this.count = !offer.consistent ? "0" : this.undecided.length ? undefined : "1";
    const asked = this.#worthLookingAhead();
    // Those that are about to be asked for again stay meanwhile, so that nothing flickers.
    this.alternatives = new Map([...this.alternatives].filter(([x]) => asked.includes(x)));
    this.dispatchEvent(new Event("change"));
    this.#lookAhead(next, asked);
    this.#count();
  }

  async undo() {
    if (!this.past.length) return;
    await this.adopt(this.past.at(-1), { undoable: false });
    this.past.pop();
    this.dispatchEvent(new Event("detail"));
  }

  writeAddress(method) {
    const address = new URL(location);
    address.hash = fragmentOf(this.model, this.choices);
    if (address.href !== location.href) history[method](null, "", address);
  }

  #worthLookingAhead() {
    if (this.model.variables.length > LARGEST_LOOKED_AHEAD) return [];
    const lists = this.choices.picks.filter(({ x, chosen }) => chosen && x.control === "list");
    return lists.slice(-MOST_LOOKED_AHEAD).map(({ x }) => x).reverse();
  }

  async #lookAhead(choices, lists) {
    for (const x of lists) {
      const answer = await ask("options", choices.reopened(x).saved()).catch(() => null);
      if (choices !== this.choices) return;
      this.alternatives.set(x, x.read(answer?.options[x.name]));
      this.dispatchEvent(new Event("detail"));
    }
  }

  /** One count at a time: the server works on even if nobody waits for the answer. */
  async #count() {
    if (this.#isCounting) return;
    this.#isCounting = true;
    while (this.count === undefined) {
      const { choices } = this;
      await new Promise((resume) => setTimeout(resume, PAUSE_BEFORE_COUNT));
      if (choices !== this.choices) continue;
      const answer = await ask("count", choices.saved()).catch(() => null);
      if (choices !== this.choices) continue;
      this.count = answer?.count ?? null;
      this.dispatchEvent(new Event("detail"));
    }
    this.#isCounting = false;
  }
}
