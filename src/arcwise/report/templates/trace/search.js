// Finding a variable by its name, or a step by its title or its rules.

const MOST_FOUND = 8;

class Search {
  constructor(player) {
    this.player = player;
    this.field = byId("search");
    this.field.addEventListener("input", () => this.show());
    byId("finder").addEventListener("keydown", (event) => this.press(event));
    for (const type of ["click", "focusin"]) {
      document.addEventListener(type, ({ target }) => {
        if (!byId("finder").contains(target)) this.close();
      });
    }
  }

  press(event) {
    const stops = [this.field, ...byId("found").querySelectorAll("button")];
    const at = stops.indexOf(event.target);
    const action = {
      ArrowDown: () => stops[at + 1]?.focus(),
      ArrowUp: () => stops[at - 1]?.focus(),
      Enter: () => stops[at || 1]?.click(),
      Escape: () => this.close(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  close() {
    if (byId("finder").contains(document.activeElement)) document.activeElement.blur();
    this.field.value = "";
    this.show();
  }

  show() {
    const wanted = this.field.value.trim().toLowerCase();
    byId("found").hidden = !wanted;
    if (!wanted) return byId("found").replaceChildren();
    const has = (text) => text.toLowerCase().includes(wanted);
    const isExact = (x) => variables[x].name.toLowerCase() === wanted;
    const named = [...variables.keys()].filter((x) => has(variables[x].name));
    named.sort((x, y) => isExact(y) - isExact(x));
    const told = positions(({ title, ruleTexts }) =>
      [title, ...ruleTexts].some((text) => has(texts[text])),
    );
    const parts = [
      ...this.group("variable", named, (x) => [variables[x].name, () => this.player.ask(x)]),
      ...this.group("step", told, (at) => [
        `${numeral(at)}. ${texts[steps[at - 1].title]}`,
        () => this.player.jump(at),
      ]),
    ];
    const nothing = html("p", { class: "hint" }, "No variable or step matches.");
    byId("found").replaceChildren(...(parts.length ? parts : [nothing]));
  }

  group(noun, found, describe) {
    if (!found.length) return [];
    const entries = found.slice(0, MOST_FOUND).map((each) => {
      const [label, choose] = describe(each);
      return button(label, () => {
        this.close();
        choose();
      });
    });
    const part = found.length > MOST_FOUND ? `The first ${MOST_FOUND} of ` : "";
    return [html("p", { class: "hint" }, part + counted(found.length, noun)), ...entries];
  }
}
