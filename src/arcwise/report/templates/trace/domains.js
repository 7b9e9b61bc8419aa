// The domains, as a list or a board. They are one tab stop, within which the arrow keys move.

/** Whether each name needs a line of its own. */
const isWordy = variables.some(({ name, values }) =>
  [name, ...(values ?? [])].some(({ length }) => length > 18),
);

function variableRow(label, chips) {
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
    const isSmall = ({ values }) =>
      values?.length <= 16 && values.every((label) => label.length <= 2);
    this.isBoard = run.board && variables.every(isSmall);
    this.chips = variables.map(({ values }, x) =>
      (values ?? [""]).map((label, a) =>
        button(label, () => ask(x, values ? a : undefined), { tabindex: -1 }),
      ),
    );
    this.names = variables.map(({ name }, x) =>
      button(this.isBoard ? "" : name, () => ask(x), { class: "name", tabindex: -1 }),
    );
    this.rows = this.names.map((name, x) => variableRow(name, this.chips[x]));
    /** What the arrow keys move over, row by row: the cells, or each name and its values. */
    this.grid = this.isBoard
      ? run.board.rows.map(() => [])
      : this.names.map((name, x) => [name, ...this.chips[x]]);
    byId("domains").append(this.isBoard ? this.board() : this.list());
    this.tabStop = (!this.isBoard && this.chips[0]?.[0]) || this.names[0];
    if (this.tabStop) this.tabStop.tabIndex = 0;
    this.grid.forEach((stops, row) =>
      stops.forEach((stop, column) => {
        stop.addEventListener("keydown", (event) => this.move(event, row, column));
        stop.addEventListener("focus", () => {
          this.tabStop.tabIndex = -1;
          this.tabStop = stop;
          stop.tabIndex = 0;
        });
      }),
    );
  }

  list() {
    const isRoomy = variables.length <= 6 && this.chips.flat().length <= 30;
    return html(
      "div",
      { class: `rows ${isWordy ? "stacked" : isRoomy ? "roomy" : ""}` },
      ...this.rows,
    );
  }

  board() {
    const { rows, columns, cells, box } = run.board;
    const board = html("div", { class: "board" }, ...this.rows);
    const most = Math.max(...this.chips.map((chips) => chips.length));
    board.style.setProperty("--across", Math.ceil(Math.sqrt(most)));
    board.style.setProperty("--rows", rows.length);
    board.style.setProperty("--columns", columns.length);
    // The first row and column of the grid hold the numbers.
    const place = (element, row, column, [height, width] = [1, 1]) => {
      element.style.gridArea = `${row + 2} / ${column + 2} / span ${height} / span ${width}`;
      board.append(element);
    };
    cells.forEach(([row, column], x) => {
      place(this.rows[x], row, column);
      this.rows[x].title = this.names[x].ariaLabel = variables[x].name;
      this.grid[row][column] = this.names[x];
      if (box && row % box[0] === 0 && column % box[1] === 0)
        place(html("div", { class: "box" }), row, column, box);
    });
    const number = (text) => html("span", { class: "number" }, text);
    rows.forEach((text, row) => place(number(text), row, -1));
    columns.forEach((text, column) => place(number(text), -1, column));
    return board;
  }

  move(event, row, column) {
    const moves = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const by = moves[event.key];
    if (!by || event.altKey || event.metaKey) return;
    event.preventDefault();
    // A board may have holes, and the rows of a list differ in length.
    for (let far = 1; far <= (this.isBoard ? this.names.length : 1); far++) {
      const stops = this.grid[row + far * by[0]] ?? [];
      const stop = stops[column + far * by[1]] ?? (this.isBoard ? undefined : stops.at(-1));
      if (stop && column + by[1] >= 0) return stop.focus();
    }
  }

  show(state) {
    const asked = state.view;
    variables.forEach(({ name, values }, x) => {
      const fates = values?.map((_, a) => state.valueFate(x, a));
      const isSettled = fates?.filter((fate) => fate !== "gone").length === 1 && !state.isLosing(x);
      this.rows[x].className = `variable ${state.role(x)} ${isSettled ? "settled" : ""}`;
      this.rows[x].classList.toggle("followed", asked.x === x);
      this.chips[x].forEach((chip, a) => {
        if (!values) chip.textContent = wideText(state, x);
        const isAsked = asked.x === x && asked.a === a;
        chip.className = `value ${fates?.[a] ?? wideKind(state, x)} ${isAsked ? "asked" : ""}`;
        chip.ariaLabel = `${name} = ${chip.textContent}${fates && fates[a] !== "left" ? ", removed" : ""}`;
      });
    });
    const row = this.rows[asked.x ?? state.step?.removed[0]?.x ?? state.step?.names[0]];
    if (row) scrollWithin(byId("domains"), row);
  }
}
