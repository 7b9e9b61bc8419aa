// The values of a switch or a list, as buttons that share one tab stop.

import { arrange, button, cached, factsOf, make } from "./dom.js";
import { grouped, hasAll, wordsOf } from "./wording.js";

const LONGEST_SHOWN_WHOLE = 30;
const FIRST_SHOWN = 18;
const MORE_SHOWN = 120;
const STATES = {
  forced: "Forced: nothing else fits",
  out: "Ruled out: select it to see why",
  excluded: "Excluded by you: select it to allow it again",
  chosen: "Chosen: select it to take it back",
};

export class Values {
  /** Whether a click excludes a value instead of choosing it. */
  isExcluding = false;
  #buttons = new Map();
  #limit = FIRST_SHOWN;
  #words = [];
  /** The codes on offer when that was last known. A long list shows them first. */
  #first = null;

  constructor(x, session, actions, place) {
    Object.assign(this, { x, session, actions, place });
    const kind = x.control === "switch" ? "switch" : x.attributes.length ? "tiles" : "chips";
    this.group = make("div", { className: `values ${kind}`, role: "toolbar", ariaLabel: x.name });
    this.group.onkeydown = (event) => this.#onKey(event);
    this.group.addEventListener("focusin", ({ target }) => this.#setTabStop(target));
    this.elements = [this.group];
    if (x.labels.length <= LONGEST_SHOWN_WHOLE) return;
    const placeholder = `Filter ${grouped(x.labels.length)} values`;
    this.filter = make("input", { type: "search", placeholder, ariaLabel: `Filter ${x.name}` });
    this.filter.oninput = () => this.update();
    this.more = button("link", () => this.#showMore());
    this.none = make("p", { className: "hint" }, "No value matches.");
    this.elements = [this.filter, this.group, this.none, this.more];
  }

  /** Only values that match all the `words` are shown. */
  update(words = this.#words) {
    this.#words = words;
    const stateOf = this.#states();
    const shown = this.#shown(stateOf).map((code) => {
      const element = cached(this.#buttons, code, () => this.#button(code));
      const state = stateOf(code);
      if (element.dataset.state !== state) {
        element.dataset.state = state;
        Object.assign(element, { title: STATES[state] ?? "", ariaPressed: state === "chosen" });
      }
      return element;
    });
    arrange(this.group, shown);
    const having = (state) => shown.find((each) => each.dataset.state === state);
    const focused = shown.find((each) => each === document.activeElement);
    this.#setTabStop(focused ?? having("chosen") ?? having("forced") ?? having("free") ?? shown[0]);
  }

  #states() {
    const { x, session } = this;
    const chosen = session.choices.chosen(x);
    const excluded = new Set(session.choices.about(x).map((pick) => pick.code));
    const left = chosen === undefined ? session.left(x) : session.alternatives.get(x);
    if (left) this.#first = left;
    return (code) => {
      if (code === chosen) return "chosen";
      if (excluded.has(code)) return "excluded";
      if (!left) return "other";
      if (!left.has(code)) return "out";
      return chosen === undefined && left.size === 1 ? "forced" : "free";
    };
  }

  #shown(stateOf) {
    const { x } = this;
    const words = [...this.#words, ...wordsOf(this.filter?.value ?? "")];
    let codes = [...x.labels.keys()];
    if (words.length) codes = codes.filter((code) => hasAll(x.texts[code], words));
    if (!this.filter) return codes;
    const isEarly = (code) => this.#first?.has(code) || stateOf(code) === "excluded";
    const ordered = [...codes.filter(isEarly), ...codes.filter((code) => !isEarly(code))];
    const isKept = (code) =>
      stateOf(code) === "chosen" || this.#buttons.get(code) === document.activeElement;
    const shown = ordered.filter((code, place) => place < this.#limit || isKept(code));
    this.more.hidden = shown.length === codes.length;
    this.more.textContent = `Show more (${grouped(codes.length - shown.length)})`;
    this.none.hidden = codes.length > 0;
    return shown;
  }

  #showMore() {
    const firstNew = this.#limit;
    this.#limit += MORE_SHOWN;
    this.update();
    this.group.children[firstNew]?.focus();
  }

  #button(code) {
    const label = make("span", { className: "label" }, this.x.label(code));
    const element = button("value", () => this.#press(code, this.isExcluding), label);
    if (this.x.attributes.length) element.append(factsOf(this.x.facts(code)));
    // The key that a Mac calls Delete is Backspace.
    element.onkeydown = ({ key }) => {
      if (key === "Delete" || key === "Backspace") this.#press(code, true);
    };
    return element;
  }

  #press(code, isExcluding) {
    const { x, actions, place } = this;
    const { state } = this.#buttons.get(code).dataset;
    if (state === "excluded") actions.retract([{ x, code, chosen: false }]);
    else if (isExcluding && x.control === "switch") actions.choose(x, 1 - code, place);
    else if (isExcluding) actions.exclude(x, code, place);
    else if (state === "chosen") actions.retract([{ x, code, chosen: true }]);
    else actions.choose(x, code, place);
  }

  #setTabStop(stop) {
    for (const each of this.group.children) each.tabIndex = each === stop ? 0 : -1;
  }

  #onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const all = [...this.group.children];
    const here = all.indexOf(event.target);
    const target = {
      ArrowLeft: () => all[here - 1],
      ArrowRight: () => all[here + 1],
      ArrowUp: () => inNextRow(event.target, all.slice(0, here).reverse()),
      ArrowDown: () => inNextRow(event.target, all.slice(here + 1)),
      Home: () => all[0],
      End: () => all.at(-1),
    }[event.key];
    if (!target) return;
    event.preventDefault();
    target()?.focus();
  }
}

/** The nearest of the first row of `others` that `from` is not in. */
function inNextRow(from, others) {
  const top = others.find((each) => each.offsetTop !== from.offsetTop)?.offsetTop;
  const distance = (each) => Math.abs(each.offsetLeft - from.offsetLeft);
  const row = others.filter((each) => each.offsetTop === top);
  return row.sort((one, other) => distance(one) - distance(other))[0];
}
