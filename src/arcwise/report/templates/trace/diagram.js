// The middle panel: a matching diagram, or else the domains that the step's rule is about.

function showDiagram(state) {
  const { names = [], against = [], ruleTexts = [] } = state.step ?? {};
  const { diagrams } = state;
  const scope = [...names, ...against];
  byId("rules").replaceChildren(...ruleTexts.map((text) => html("code", {}, texts[text])));
  byId("diagram-title").textContent =
    scope.length && !diagrams.length ? "This step" : "Matching diagram";
  write("caption", caption(state));
  byId("diagram").classList.toggle("drawn", diagrams.length > 0);
  if (diagrams.length) {
    drawMatchings(state);
  } else if (scope.length) {
    byId("diagram").replaceChildren(
      html(
        "div",
        { class: isWordy ? "rows stacked" : "rows" },
        ...scope.map((x) => scopeRow(state, x)),
      ),
    );
  } else {
    const isDone = state.isEnd && run.finished;
    const note = isDone ? "Nothing is left to revise." : "No variable is being revised.";
    byId("diagram").replaceChildren(html("p", { class: "hint" }, note));
  }
}

function scopeRow(state, x) {
  const { name, values } = variables[x];
  const chip = (label, kind) => html("span", { class: `value ${kind}` }, label);
  const chips = values?.map((label, a) => chip(label, state.valueFate(x, a)));
  const label = html("span", { class: "name" }, name);
  return variableRow(label, chips ?? [chip(wideText(state, x), wideKind(state, x))]);
}

/** The pair whose two values a triangle follows to the third: the one asked about, or the first. */
function followedPair({ step, diagrams, view }) {
  if (diagrams.length < 2) return undefined;
  const pair =
    view.pair ?? step.pairs.find(([x, , y]) => step.names.includes(x) && step.names.includes(y));
  return pair?.[0] === step.names[1] ? [...pair.slice(2), ...pair.slice(0, 2)] : pair;
}

function caption(state) {
  const pair = followedPair(state);
  if (pair) {
    const third = variables[state.step.against[0]].name;
    return `The blue lines from ${setting(pair[0], pair[1])} and from ${setting(pair[2], pair[3])} do not meet in ${third}.`;
  }
  if (state.view.pair) return `The pair ${pairText(state.view.pair)} goes in this step.`;
  if (!state.diagrams.length) return "";
  const stale = state.step.removed.length ? " A dotted line leads to a support that is lost." : "";
  return `A line joins two values that may go together.${stale}`;
}

/** The headings are HTML, so that they wrap. The drawing takes the room that they leave. */
function drawMatchings(state) {
  const rows = state.diagrams.map((row) => row.map((relation) => run.relations[relation]));
  const orders = rows.map((relations) => [relations[0].x, ...relations.map(({ y }) => y)]);
  const heading = (x) =>
    html(
      "span",
      { class: `column ${state.role(x)}`, title: allNames[x] },
      rows.length > 1 ? nameLabels[x] : allNames[x],
    );
  const headings = orders.flat().map(heading);
  const drawing = svg("svg", { role: "img", "aria-label": caption(state) });
  byId("diagram").replaceChildren(html("div", { class: "columns" }, ...headings), drawing);
  // Its units grow with the page's text, for a projector.
  const unit = parseFloat(getComputedStyle(drawing).fontSize) / 15;
  const box = drawing.getBoundingClientRect();
  const room = { width: box.width / unit / headings.length, height: box.height / unit };
  drawing.setAttribute("viewBox", `0 0 ${box.width / unit} ${room.height}`);
  rows.forEach((relations, i) =>
    drawing.append(matching(state, relations, orders[i], i ? orders[0].length : 0, room)),
  );
}

/** Columns of values from the `first` on, each in its `room`, and the lines between them. */
function matching(state, relations, order, first, room) {
  const most = Math.max(...order.map((x) => variables[x].values.length));
  const tall = Math.min(room.height, most * 76);
  const columns = order.map((x, i) => {
    const { values } = variables[x];
    const pitch = Math.min(tall / values.length, 76);
    const longest = Math.max(...values.map(emsOf));
    const height = Math.min(pitch * 0.85, longest > 2.6 ? 20 : room.width > 100 ? 32 : 26);
    const labels = fittingLabels(values, (room.width * 0.68) / pillFontSize(height));
    const width = Math.max(...labels.map((label) => pillWidth(label, height)));
    const top = (tall - pitch * (values.length - 1)) / 2;
    const left = (first + i + 0.5) * room.width;
    return { x, labels, width, height, left, y: (a) => top + a * pitch };
  });
  const group = svg("g");
  group.style.setProperty("--link-width", Math.min(1.6, 14 / most));
  relations.forEach((relation, i) =>
    group.append(...lines(state, relation, columns[i], columns[i + 1])),
  );
  for (const { x, labels, width, height, left, y } of columns) {
    labels.forEach((label, a) => {
      const kind = { class: `dot ${state.valueFate(x, a)}` };
      const dot = pill(label, [left, y(a)], width, height, kind);
      if (label !== variables[x].values[a]) dot.append(svg("title", {}, variables[x].values[a]));
      group.append(dot);
    });
  }
  return group;
}

function lines(state, relation, from, to) {
  const drawn = [];
  from.labels.forEach((_, a) => {
    for (const b of partners(relation, a)) {
      const kind = lineKind(state, from.x, a, to.x, b);
      if (!kind) continue;
      const [x1, x2] = [from.left + from.width / 2, to.left - to.width / 2];
      const line = svg("line", { x1, y1: from.y(a), x2, y2: to.y(b), class: `link ${kind}` });
      drawn[kind === "left" ? "unshift" : "push"](line);
    }
  });
  return drawn;
}

/** A value that is going keeps faint lines to the supports that it once had. */
function lineKind(state, x, a, y, b) {
  const [ends, pair] = [[state.valueFate(x, a), state.valueFate(y, b)], state.pairFate(x, a, y, b)];
  const followed = followedPair(state);
  const chosen = followed ?? state.view.pair;
  if (chosen && pairKey(...chosen) === pairKey(x, a, y, b)) return "going chosen";
  if (ends.includes("going")) return "stale";
  if (pair === "gone" || ends.includes("gone")) return "";
  if (pair === "going") return "going";
  const [first, firstValue, second, secondValue] = followed ?? [];
  const isFollowed = (x === first && a === firstValue) !== (y === second && b === secondValue);
  return isFollowed && state.step.against.some((z) => z === x || z === y) ? "followed" : "left";
}
