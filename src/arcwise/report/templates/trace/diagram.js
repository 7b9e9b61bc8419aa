// The middle panel: a matching diagram, or else the domains that the step's rule is about.

const DIAGRAM = { width: 460, height: 360, top: 34 };

function showDiagram(state) {
  const { diagrams = [], names = [], against = [], ruleTexts = [] } = state.step ?? {};
  const scope = [...names, ...against];
  byId("rules").replaceChildren(...ruleTexts.map((text) => html("code", {}, texts[text])));
  byId("diagram-title").textContent =
    scope.length && !diagrams.length ? "This step" : "Matching diagram";
  byId("caption").textContent = diagrams.length ? caption(state) : "";
  if (diagrams.length) {
    byId("diagram").replaceChildren(matchings(state));
  } else if (scope.length) {
    byId("diagram").replaceChildren(
      html("div", { class: "rows" }, ...scope.map((x) => scopeRow(state, x))),
    );
  } else {
    byId("diagram").replaceChildren(html("p", { class: "hint" }, "No variable is being revised."));
  }
}

function scopeRow(state, x) {
  const { name, values } = variables[x];
  const chip = (label, kind) => html("span", { class: `value ${kind}` }, label);
  const chips = values?.map((label, a) => chip(label, state.valueFate(x, a)));
  return variableRow(name, chips ?? [chip(wideText(state, x), wideKind(state, x))]);
}

/** The first pair that a triangle removes: the diagram follows its two values to the third. */
function followedPair({ step }) {
  if (step.diagrams.length < 2) return undefined;
  const pair = step.pairs.find(([x, , y]) => step.names.includes(x) && step.names.includes(y));
  return pair?.[0] === step.names[1] ? [...pair.slice(2), ...pair.slice(0, 2)] : pair;
}

function caption(state) {
  const pair = followedPair(state);
  if (!pair) {
    const stale = state.step.removed.length
      ? " A dotted line leads to a support that is lost."
      : "";
    return `A line joins two values that may go together.${stale}`;
  }
  const third = variables[state.step.against[0]].name;
  return `The blue lines from ${setting(pair[0], pair[1])} and from ${setting(pair[2], pair[3])} do not meet in ${third}.`;
}

function matchings(state) {
  const { width, height } = DIAGRAM;
  const rows = state.step.diagrams.map((row) => row.map((relation) => run.relations[relation]));
  const columns =
    rows.length > 1
      ? [
          [0.07, 0.33],
          [0.51, 0.72, 0.93],
        ]
      : [[0.2, 0.8]];
  const drawing = svg("svg", {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": caption(state),
  });
  rows.forEach((relations, i) => {
    const lefts = columns[i].map((share) => share * width);
    drawing.append(matching(state, relations, lefts, rows.length > 1 ? 6 : 14));
  });
  return drawing;
}

/** Columns of values at `lefts`, with the lines of one relation between each and the next. */
function matching(state, relations, lefts, mostLetters) {
  const order = [relations[0].x, ...relations.map(({ y }) => y)];
  const most = Math.max(...order.map((x) => variables[x].values.length));
  const room = DIAGRAM.height - DIAGRAM.top;
  const pitch = Math.min(76, room / most);
  const columns = order.map((x, i) => {
    const { values } = variables[x];
    const ownPitch = Math.min(pitch * (most / values.length), 76);
    const height = Math.min(ownPitch * 0.85, mostLetters > 6 ? 36 : 26);
    const labels = values.map((label) => clipped(label, mostLetters));
    const letters = Math.max(...labels.map((label) => label.length));
    const width = Math.max(height, letters * Math.min(height * 0.62, 19) * 0.58 + height * 0.35);
    const top = DIAGRAM.top + (room - ownPitch * (values.length - 1)) / 2;
    return { x, labels, width, height, left: lefts[i], y: (a) => top + a * ownPitch };
  });
  const group = svg("g");
  group.style.setProperty("--link-width", Math.min(1.8, 14 / most));
  relations.forEach((relation, i) =>
    group.append(...lines(state, relation, columns[i], columns[i + 1])),
  );
  for (const { x, labels, width, height, left, y } of columns) {
    const name = clipped(variables[x].name, mostLetters + 1);
    group.append(svg("text", { x: left, y: 14, class: `column ${state.role(x)}` }, name));
    labels.forEach((label, a) => {
      group.append(
        pill(label, [left, y(a)], width, height, { class: `dot ${state.valueFate(x, a)}` }),
      );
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
  if (ends.includes("going")) return "stale";
  if (pair === "gone") return "";
  if (ends.includes("gone")) return "";
  if (pair === "going") return "going";
  const [first, firstValue, second, secondValue] = followedPair(state) ?? [];
  const isFollowed = (x === first && a === firstValue) !== (y === second && b === secondValue);
  return isFollowed && state.step.against.some((z) => z === x || z === y) ? "followed" : "left";
}
