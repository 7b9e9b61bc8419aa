// One variable on the page: a row for a switch, and a card for a list or a number.

import { button, complain, factsOf, make, setText } from "./dom.js";
import { Values } from "./values.js";
import { grouped, runsText, typedNumber } from "./wording.js";

/** Gives `{element, update(words)}`. The name is in the element's `header`. */
export function controlOf(x, session, actions) {
  const name = make("div", { className: "name" }, make("h2", {}, x.name));
  const facts = Object.entries(x.feature?.attributes ?? {});
  if (facts.length) name.append(factsOf(facts));
  const header = make("header", {}, name);
  const kind = x.control === "switch" ? "row" : "card";
  const element = make("section", { className: `variable ${kind}` }, header);
  element.dataset.name = x.name;
  const fill = { switch: fillSwitch, list: fillList, number: fillNumber }[x.control];
  const update = fill({ x, session, actions, element, header });
  return {
    element,
    update(words) {
      const isChosen = session.choices.chosen(x) !== undefined;
      const state = isChosen ? "chosen" : session.isDecided(x) ? "forced" : "open";
      if (element.dataset.status !== state) element.dataset.status = state;
      update(state, words);
    },
  };
}

function fillSwitch({ x, session, actions, element, header }) {
  const values = new Values(x, session, actions, element);
  header.append(...values.elements);
  return () => values.update();
}

function fillList({ x, session, actions, element, header }) {
  const values = new Values(x, session, actions, element);
  const status = make("span", { className: "status" });
  const hint = make("p", { className: "hint", hidden: true }, "Select the values you do not want.");
  const toggle = button("link", null, "Exclude…");
  toggle.onclick = () => {
    values.isExcluding = element.classList.toggle("excluding");
    toggle.textContent = values.isExcluding ? "Done" : "Exclude…";
    hint.hidden = !values.isExcluding;
  };
  header.append(status, toggle);
  element.append(hint, ...values.elements);
  return (state, words) => {
    const left = session.left(x)?.size ?? x.labels.length;
    const open = left < x.labels.length ? `${grouped(left)} of ${grouped(x.labels.length)} left` : "";
    setText(status, state === "open" ? open : state);
    values.update(words);
  };
}

function fillNumber({ x, session, actions, element, header }) {
  const status = make("span", { className: "status" });
  const range = make("p", { className: "hint range", id: `range-${x.index}` });
  const input = make("input", { ariaLabel: x.name, autocomplete: "off" });
  input.setAttribute("aria-describedby", range.id);
  // The numeric keypad of a phone may have no minus sign.
  if (x.least >= 0n) input.inputMode = "numeric";
  const send = (action) => {
    const text = typedNumber(input.value);
    const code = text === null || text.includes(".") ? undefined : x.code(BigInt(text));
    if (code === undefined) complain(input, `Enter a whole number: ${runsText(x.runs)}.`);
    else actions[action](x, code, element);
  };
  const clear = button("link", null, "Clear");
  clear.onclick = () => {
    input.focus({ preventScroll: true });
    actions.retract(session.choices.about(x));
  };
  const form = make(
    "form",
    { noValidate: true },
    make("span", { className: "field" }, input),
    make("button", {}, "Choose"),
    button("", () => send("exclude"), "Exclude"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    if (input.value.trim()) send("choose");
    else actions.retract(session.choices.about(x).filter((pick) => pick.chosen));
  };
  header.append(status, clear);
  element.append(form, range);
  let choices, filled;
  return (state) => {
    const left = session.left(x);
    const about = session.choices.about(x);
    const value = String(session.choices.chosen(x) ?? (state === "forced" ? left[0].from : ""));
    // What is being typed stays, unless the variable's own value changes.
    const isStale = choices !== session.choices && input !== document.activeElement;
    if (value !== filled || isStale) {
      input.value = value;
      input.setCustomValidity("");
    }
    [choices, filled] = [session.choices, value];
    input.parentNode.dataset.state = state;
    clear.hidden = !about.length;
    setText(status, state === "open" ? "" : state);
    const excluded = about.filter((pick) => !pick.chosen).map((pick) => pick.code);
    const offer =
      state === "open" && left
        ? `On offer: ${runsText(left) || "nothing"}.`
        : `Range: ${runsText(x.runs)}.${state === "open" ? " Not every value may fit." : ""}`;
    setText(range, excluded.length ? `${offer} Excluded: ${excluded.join(", ")}.` : offer);
  };
}
