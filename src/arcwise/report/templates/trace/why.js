// The followed variable: all its removals, and why one value has gone, with links to the steps.

const MOST_PAIRS_LINKED = 12;

class Why {
  constructor(player) {
    this.player = player;
    byId("close").addEventListener("click", () => player.ask());
    byId("only").addEventListener("click", () => player.toggleOnly());
  }

  show(state) {
    const { x, a, only } = state.view;
    const hadFocus = byId("why").contains(document.activeElement);
    byId("why").hidden = x === undefined;
    if (x === undefined) return;
    write("followed", variables[x].name);
    byId("only").ariaPressed = Boolean(only);
    const answer = html("div", {}, ...(a === undefined ? [] : this.value(state, x, a)));
    // The same answer stays in place, so that its links keep the focus as the run goes on.
    if (answer.textContent !== byId("answer").textContent) byId("answer").replaceChildren(answer);
    if (this.listed !== x) this.list(x);
    for (const [at, entry] of this.entries) {
      entry.className = at > state.position ? "later" : "";
      entry.ariaCurrent = at === state.position ? "step" : null;
    }
    const current = a === undefined && this.entries.get(state.position);
    if (current) scrollWithin(byId("why-body"), current);
    if (hadFocus && !byId("why").contains(document.activeElement)) byId("close").focus();
  }

  reveal() {
    byId("why-body").scrollTop = 0;
    byId("why").scrollIntoView({ block: "nearest" });
  }

  list(x) {
    this.listed = x;
    this.entries = new Map(lossesOf(x).map((at) => [at, this.entry(x, at)]));
    byId("losses").replaceChildren(...this.entries.values());
    byId("loss-count").textContent = this.entries.size
      ? `Removals in ${counted(this.entries.size, "step")}`
      : "It loses nothing.";
    byId("only").hidden = !this.entries.size && !this.player.view.only;
  }

  entry(x, at) {
    const [removal, pairs] = [removalOf(x, at), pairsOf(x, at)];
    const parts = [this.link(at), " "];
    if (removal) {
      const values = removal.values?.flatMap((a) => [
        ", ",
        button(variables[x].values[a], () => this.player.ask(x, a)),
      ]);
      const lost = values?.slice(1) ?? [texts[removal.gone]];
      parts.push("removes ", ...lost, `: ${texts[removal.reason]}. `);
    }
    if (pairs.length) {
      const links = pairs
        .slice(0, MOST_PAIRS_LINKED)
        .flatMap((pair) => [", ", this.link(at, pair, pairText(pair))]);
      const rest = pairs.length - MOST_PAIRS_LINKED;
      const more = rest > 0 ? ` and ${counted(rest, "more pair")}` : "";
      parts.push(removal ? "Also " : "removes ", ...links.slice(1), `${more}.`);
    }
    return html("li", {}, ...parts);
  }

  value(state, x, a) {
    const [at, name] = [state.goneAt[x][a], html("strong", {}, setting(x, a))];
    if (at)
      return [
        html("p", {}, name, " went in ", ...this.cause(at, x, a)),
        ...this.rules(at),
        ...this.supports(state, x, a),
      ];
    const [later] = positions((_, at) => removalOf(x, at)?.values.includes(a));
    const isAlone = state.goneAt[x].filter((goneAt) => !goneAt).length === 1;
    const now = isAlone ? " is the only value left" : " is still there";
    const then = later
      ? [". It goes in ", this.link(later), "."]
      : [`, and stays to the end of the ${run.finished ? "run" : "recording"}.`];
    return [html("p", {}, name, now, ...then)];
  }

  cause(at, x, a) {
    const { title, removed, supposed } = steps[at - 1];
    const { values, reasons } = removed.find((removal) => removal.x === x);
    const reason = reasons[values.indexOf(a)] ?? reasons[0];
    const under = supposed ? ` It comes back when the supposition ${texts[supposed]} ends.` : "";
    return [this.link(at), ` (${texts[title]}): ${texts[reason]}.${under}`];
  }

  rules(at) {
    return steps[at - 1].ruleTexts.map((text) => html("p", { class: "hint" }, texts[text]));
  }

  /** The values that the rule allows with this one, and when each was lost to it. */
  supports(state, x, a) {
    const at = state.goneAt[x][a];
    const { diagrams } = steps[at - 1];
    if (diagrams.length !== 1) return [];
    const relation = run.relations[diagrams[0][0]];
    const y = relation.x === x ? relation.y : relation.x;
    const all = [...variables[y].values.keys()];
    const supports =
      relation.x === x
        ? partners(relation, a)
        : all.filter((b) => partners(relation, b).includes(a));
    if (!supports.length) return [html("p", {}, `It never had a support in ${variables[y].name}.`)];
    const parts = supports.flatMap((b) => {
      const pairAt = pairGoneAt.get(pairKey(x, a, y, b));
      if (!(pairAt < at)) return [", ", button(setting(y, b), () => this.player.ask(y, b))];
      const pair = steps[pairAt - 1].pairs.find((each) => pairKey(...each) === pairKey(x, a, y, b));
      return [", ", `${setting(y, b)} (the pair went in `, this.link(pairAt, pair), ")"];
    });
    return [html("p", {}, "The supports that it had: ", ...parts.slice(1), ".")];
  }

  link(at, pair, label = `step ${numeral(at)}`) {
    return button(label, () => this.player.jump(at, pair));
  }
}
