// The domains. All their values are one tab stop, within which the arrow keys move.

function variableRow(name, chips) {
  const label = html("span", { class: "name" }, name);
  return html("div", { class: "variable" }, label, html("span", { class: "values" }, ...chips));
}

/** A domain that is too large to list is one chip, with what is left as text. */
function wideText(state, x) {
  const latest = state.removals[x].at(-1);
  return (latest ? texts[latest.left] : variables[x].text) || "nothing";
}

const wideKind = (state, x) => (state.isLosing(x) ? "wide going" : "wide");

class Domains {
  constructor(ask) {
    this.chips = variables.map(({ values }, x) =>
      (values ?? [""]).map((label, a) => button(label, () => ask(x, a), { tabindex: -1 })),
    );
    this.rows = variables.map(({ name }, x) => variableRow(name, this.chips[x]));
    this.tabStop = this.chips.flat()[0];
    if (this.tabStop) this.tabStop.tabIndex = 0;
    this.chips.forEach((chips, x) =>
      chips.forEach((chip, a) => {
        chip.addEventListener("keydown", (event) => this.move(event, x, a));
        // A click does not take the focus, so the arrow keys go on stepping.
        chip.addEventListener("mousedown", (event) => event.preventDefault());
        chip.addEventListener("focus", () => {
          this.tabStop.tabIndex = -1;
          this.tabStop = chip;
          chip.tabIndex = 0;
        });
      }),
    );
    const isSmall = ({ values }) =>
      values?.length <= 16 && values.every((label) => label.length <= 2);
    byId("domains").append(run.cells && variables.every(isSmall) ? this.board() : this.list());
  }

  list() {
    const isRoomy = variables.length <= 6 && this.chips.flat().length <= 30;
    return html("div", { class: isRoomy ? "rows roomy" : "rows" }, ...this.rows);
  }

  board() {
    const board = html("div", { class: "board" }, ...this.rows);
    const most = Math.max(...this.chips.map((chips) => chips.length));
    board.style.setProperty("--across", Math.ceil(Math.sqrt(most)));
    board.style.setProperty("--rows", 1 + Math.max(...run.cells.map(([row]) => row)));
    board.style.setProperty("--columns", 1 + Math.max(...run.cells.map(([, column]) => column)));
    run.cells.forEach(([row, column], x) => {
      this.rows[x].style.gridArea = `${row + 1} / ${column + 1}`;
      this.rows[x].title = variables[x].name;
    });
    return board;
  }

  move(event, x, a) {
    const moves = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const by = moves[event.key];
    if (!by || event.altKey || event.metaKey) return;
    event.preventDefault();
    const chips = this.chips[x + by[0]] ?? this.chips[x];
    chips[Math.max(0, Math.min(a + by[1], chips.length - 1))]?.focus();
  }

  show(state, asked) {
    variables.forEach(({ name, values }, x) => {
      const fates = values?.map((_, a) => state.valueFate(x, a));
      const isSettled = fates?.filter((fate) => fate !== "gone").length === 1 && !state.isLosing(x);
      this.rows[x].className = `variable ${state.role(x)} ${isSettled ? "settled" : ""}`;
      this.chips[x].forEach((chip, a) => {
        if (!values) chip.textContent = wideText(state, x);
        const isAsked = asked?.x === x && asked.a === a;
        chip.className = `value ${fates?.[a] ?? wideKind(state, x)} ${isAsked ? "asked" : ""}`;
        chip.ariaLabel = `${name} = ${chip.textContent}${fates && fates[a] !== "left" ? ", removed" : ""}`;
      });
    });
    this.reveal(asked?.x ?? state.step?.removed[0]?.x ?? state.step?.names[0]);
  }

  /** Scroll the panel alone, and not the page. */
  reveal(x) {
    const [panel, row] = [byId("domains"), this.rows[x]];
    if (!row) return;
    const bottom = row.offsetTop + row.offsetHeight - panel.clientHeight;
    panel.scrollTop = Math.min(Math.max(panel.scrollTop, bottom), row.offsetTop);
  }
}
