// The summary: how much is left, the totals with their limits, and the list of choices.

import { arrange, button, byId, complain, make, saying, setText } from "./dom.js";
import { amountText, countText, entryText, grouped, limitRule, SIGNS, typedNumber } from "./wording.js";

const FIRST_LISTED = 20;
const MORE_LISTED = 200;

/** Returns the function that brings the summary up to date. */
export function showSummary(session, actions) {
  const totals = session.model.totals.map((total) => totalOf(total, session, actions));
  byId("totals").append(...totals.map((total) => total.element));
  byId("totals").hidden = !totals.length;
  byId("peek").onclick = () => toggleSheet();
  // An open sheet would hide the control that has the focus, or a reason.
  document.querySelector("main").addEventListener("focusin", () => toggleSheet(false));
  const updateChoices = listChoices(session, actions);

  return () => {
    const all = session.model.variables.length;
    const decided = all - session.undecided.length;
    const progress = `${grouped(decided)} of ${grouped(all)} decided`;
    const count = byId("count");
    // While the server counts, the last number fades instead of making the layout jump.
    count.classList.toggle("stale", session.count === undefined);
    if (session.count !== undefined) setText(count, session.count ? countText(session.count) : "");
    Object.assign(byId("progress"), { max: all || 1, value: decided });
    setText(byId("decided"), progress);
    const ranges = totals.map((total) => total.update());
    setText(byId("glance"), ranges[0] ?? progress);
    byId("complete").ariaDisabled = decided === all || session.offer?.consistent === false;
    updateChoices();
  };
}

/** Opens or closes the summary where it is a sheet, as on a phone. */
export function toggleSheet(isOpen) {
  byId("peek").ariaExpanded = byId("summary").classList.toggle("open", isOpen);
}

function totalOf(total, session, actions) {
  const { name } = total;
  const range = make("b", { className: "amount" });
  const signs = Object.entries(SIGNS).map(([value, text]) => make("option", { value }, text));
  const sign = make("select", { ariaLabel: `Kind of limit on ${name}` }, ...signs);
  const input = make("input", { ariaLabel: `Limit on ${name}`, autocomplete: "off" });
  const form = make("form", { hidden: true, noValidate: true }, sign, input, make("button", {}, "Set"));
  const toggle = button("link", null, "Limit…");
  Object.assign(toggle, { ariaExpanded: false, ariaLabel: `Limit ${name}` });
  const head = make("div", {}, make("span", { className: "key" }, name), range, toggle);
  const element = make("div", { className: "total" }, head, form);
  toggle.onclick = () => {
    form.hidden = !form.hidden;
    toggle.ariaExpanded = !form.hidden;
    if (!form.hidden) input.focus();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    const number = typedNumber(input.value);
    if (number === null) complain(input, "Enter a number, such as 900 or 12.50.");
    else actions.limit(limitRule(total, sign.value, number), element);
  };
  let hasCents = false;

  function update() {
    const ends = session.offer?.totals[name] ?? [];
    hasCents ||= ends.some((end) => /\.\d\d$/.test(amountText(end)));
    const texts = new Set(ends.map((end) => amountText(end, hasCents)));
    setText(range, [...texts].join(" to ") || (session.offer ? "no value" : "not known"));
    return `${name} ${range.textContent}`;
  }

  return { element, update };
}

function listChoices(session, actions) {
  const list = byId("choices");
  const more = byId("more-choices");
  let items = new Map();
  let limit = FIRST_LISTED;

  function create(entry) {
    const [name, said] = entryText(session.model, entry);
    const remove = button("cross", () => actions.retract([entry]));
    remove.ariaLabel = `Take back ${name} ${said}`;
    return make("li", {}, saying(name, said), remove);
  }

  function update() {
    const entries = [...session.choices.rules, ...session.choices.picks];
    const focused = [...list.children].findIndex((item) => item.contains(document.activeElement));
    items = new Map(entries.slice(0, limit).map((entry) => [entry, items.get(entry) ?? create(entry)]));
    arrange(list, [...items.values()]);
    if (focused >= 0 && !list.contains(document.activeElement)) {
      ((list.children[focused] ?? list.lastChild)?.lastChild ?? byId("yours")).focus();
    }
    byId("nothing").hidden = entries.length > 0 || session.offer?.consistent === false;
    more.hidden = entries.length <= limit;
    setText(more, `Show more (${grouped(entries.length - items.size)})`);
  }

  more.onclick = () => {
    limit += MORE_LISTED;
    update();
    list.children[limit - MORE_LISTED].lastChild.focus();
  };
  return update;
}
