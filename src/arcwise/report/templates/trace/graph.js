// The constraint graph. A rule on more than two variables is a small square, joined to each.

class Graph {
  constructor(ask) {
    const size = 400;
    const count = variables.length;
    this.height = count <= 6 ? 44 : count <= 12 ? 30 : count <= 40 ? 20 : 16;
    // Long labels would run into each other.
    if (nameLabels.some((label) => emsOf(label) > 5)) this.height = Math.min(this.height, 26);
    this.isLabelled = count <= 40 && !run.board;
    const widths = nameLabels.map((label) => pillWidth(this.isLabelled ? label : "", this.height));
    const margin = Math.max(30, ...widths.map((width) => width / 2 + 4));
    this.points = layOut().map(([x, y]) => [
      margin + x * (size - 2 * margin),
      30 + y * (size - 60),
    ]);
    this.nodes = variables.map(({ name }, x) => {
      const label = this.isLabelled ? nameLabels[x] : "";
      const node = pill(label, this.points[x], widths[x], this.height, {});
      node.append(svg("title", {}, name));
      node.addEventListener("click", () => ask(x));
      return node;
    });
    this.active = svg("g");
    this.labels = svg("g", { class: "tags" });
    const edges = run.rules.map((rule) => this.edge(rule, ""));
    const spokes = run.rules.reduce((sum, { scope }) => sum + scope.length / 2, 0);
    const graph = byId("graph");
    graph.setAttribute("viewBox", `0 0 ${size} ${size}`);
    graph.style.setProperty("--edge-opacity", Math.min(0.55, 2.2 / Math.sqrt(spokes + 1)));
    graph.append(svg("g", {}, ...edges), this.active, ...this.nodes, this.labels);
  }

  edge({ name, scope }, kind) {
    const ends = scope.map((x) => this.points[x]);
    const group = svg("g", { class: `edge ${kind}` }, svg("title", {}, name));
    if (ends.length === 2) {
      const [[x1, y1], [x2, y2]] = ends;
      // On a board, straight edges along a row would hide each other.
      const bend = run.board ? 0.12 : 0;
      const via = [(x1 + x2) / 2 + (y2 - y1) * bend, (y1 + y2) / 2 - (x2 - x1) * bend];
      group.append(svg("path", { d: `M${ends[0]}Q${via} ${ends[1]}` }));
      return group;
    }
    const [x, y] = [0, 1].map((axis) => {
      const mean = ends.reduce((sum, end) => sum + end[axis], 0) / ends.length;
      return run.board ? mean + 20 : mean * 0.7 + 60;
    });
    const d = ends.map((end) => `M${x} ${y}L${end}`).join("");
    group.append(svg("path", { d }), svg("rect", { x: x - 4, y: y - 4, width: 8, height: 8 }));
    return group;
  }

  /** An edge of a matching diagram, which is dashed where the user wrote no rule. */
  link({ x, y }, kind) {
    const rule = run.rules.find(
      ({ scope }) => scope.length === 2 && scope.includes(x) && scope.includes(y),
    );
    return this.edge(rule ?? { name: "", scope: [x, y] }, rule ? kind : `${kind} implied`);
  }

  show(state) {
    const { rules = [], names = [], against = [] } = state.step ?? {};
    const links = state.diagrams.flatMap((row, i) =>
      row.map((relation) => this.link(run.relations[relation], i ? "side" : "active")),
    );
    const edges = links.length ? links : rules.map((rule) => this.edge(run.rules[rule], "active"));
    this.active.replaceChildren(...edges);
    const classOf = (x) =>
      `node ${state.role(x)} ${state.isLosing(x) ? "losing" : ""} ${state.view.x === x ? "followed" : ""}`;
    this.nodes.forEach((node, x) => node.setAttribute("class", classOf(x)));
    const named =
      this.isLabelled || names.length + against.length > 3 ? [] : [...against, ...names];
    const label = (x) => {
      const width = pillWidth(nameLabels[x], 20);
      const at = [
        Math.min(Math.max(this.points[x][0], width / 2 + 2), 398 - width / 2),
        this.points[x][1],
      ];
      return pill(nameLabels[x], at, width, 20, { class: classOf(x) });
    };
    this.labels.replaceChildren(...named.map(label));
  }
}
