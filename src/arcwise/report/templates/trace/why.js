// Why a value has gone, with links to its step and to the supports that it lost before.

class Why {
  constructor(player) {
    this.player = player;
  }

  show(state, asked) {
    const panel = byId("why");
    const hadFocus = panel.contains(document.activeElement);
    panel.hidden = !asked;
    if (!asked) return;
    const { x, a } = asked;
    const close = button("Close", () => this.player.ask(), { class: "close" });
    panel.replaceChildren(
      close,
      ...(variables[x].values ? this.value(state, x, a) : this.wide(state, x)),
    );
    if (hadFocus) close.focus();
  }

  value(state, x, a) {
    const [at, name] = [state.goneAt[x][a], html("strong", {}, setting(x, a))];
    if (at)
      return [
        html("p", {}, name, " went in ", ...this.cause(at)),
        ...this.rules(at),
        ...this.supports(state, x, a),
      ];
    const removesForGood = (step) =>
      !step.supposed && step.removed.some((each) => each.x === x && each.values.includes(a));
    const later = steps.findIndex(removesForGood) + 1;
    if (later) {
      return [html("p", {}, name, " is still there. It goes in ", this.link(later), ".")];
    }
    return [
      html(
        "p",
        {},
        name,
        ` is still there, and stays to the end of the ${run.finished ? "run" : "recording"}.`,
      ),
    ];
  }

  wide(state, x) {
    const name = () => html("strong", {}, variables[x].name);
    const told = ({ gone, at }) =>
      html("p", {}, name(), ` lost ${texts[gone]} in `, ...this.cause(at));
    const latest = state.removals[x].slice(-20).reverse();
    return latest.length ? latest.map(told) : [html("p", {}, name(), " has lost no value so far.")];
  }

  cause(at) {
    const { title, reason, supposed } = steps[at - 1];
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
      if (pairAt < at) return [", ", `${setting(y, b)} (the pair went in `, this.link(pairAt), ")"];
      return [", ", button(setting(y, b), () => this.player.ask({ x: y, a: b }))];
    });
    return [html("p", {}, "The supports that it had: ", ...parts.slice(1), ".")];
  }

  link(at) {
    return button(`step ${numeral(at)}`, () => this.player.seek(at));
  }
}
