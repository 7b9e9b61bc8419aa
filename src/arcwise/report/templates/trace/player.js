// The position in the run, and the buttons and keys that change it.

class Player {
  constructor() {
    this.position = 0;
    this.graph = new Graph();
    this.domains = new Domains((x, a) => this.ask({ x, a }));
    this.why = new Why(this);
    this.removing = steps.flatMap((step, i) => (step.removes ? [i + 1] : []));
    this.actions = {
      first: () => this.seek(0),
      back: () => this.seek(this.position - 1),
      play: () => (this.timer ? this.seek(this.position) : this.play()),
      next: () => this.seek(this.position + 1),
      removal: () => this.seek(this.removing.find((at) => at > this.position) ?? steps.length),
      last: () => this.seek(steps.length),
    };
    for (const [id, action] of Object.entries(this.actions))
      byId(id).addEventListener("click", action);
    byId("scrubber").max = steps.length;
    byId("scrubber").addEventListener("input", ({ target }) => this.seek(target.valueAsNumber));
    byId("marks").setAttribute("viewBox", `0 0 ${steps.length || 1} 1`);
    byId("marks").append(svg("path", { d: this.removing.map((at) => `M${at} 0v1`).join("") }));
    document.addEventListener("keydown", (event) => this.press(event));
    window.addEventListener("resize", () => this.show());
    this.show();
  }

  press(event) {
    const { key, target } = event;
    const isTaken = target.matches("select") || (key === " " && target.matches("button"));
    if (event.defaultPrevented || event.ctrlKey || event.altKey || event.metaKey || isTaken) return;
    const { first, back, play, next, removal, last } = this.actions;
    const action = {
      ArrowLeft: back,
      PageUp: back,
      ArrowRight: next,
      PageDown: next,
      Home: first,
      End: last,
      " ": play,
      n: removal,
      p: () => this.seek(this.removing.findLast((at) => at < this.position) ?? 0),
      Escape: () => this.ask(),
    }[key.length === 1 ? key.toLowerCase() : key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  seek(position) {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.position = Math.max(0, Math.min(position, steps.length));
    this.show();
  }

  play() {
    this.position = this.position < steps.length ? this.position + 1 : Math.min(1, steps.length);
    const goesOn = this.position < steps.length;
    this.timer = goesOn ? setTimeout(() => this.play(), Number(byId("speed").value)) : undefined;
    this.show();
  }

  /** Explain a value, or with no argument, stop explaining. */
  ask(value) {
    if (!value && byId("why").contains(document.activeElement)) this.domains.tabStop.focus();
    this.asked = value;
    this.show();
  }

  show() {
    const state = new State(this.position);
    this.showStory(state);
    this.showControls();
    this.graph.show(state);
    showDiagram(state);
    showQueues(state);
    this.why.show(state, this.asked);
    this.domains.show(state, this.asked);
  }

  showStory({ step, position }) {
    const keys =
      "Step with → and ←, play with Space, and go to the next or previous removal with N and P.";
    byId("story").ariaLive = this.timer ? "off" : "polite";
    byId("supposed").textContent = step?.supposed ? `if ${texts[step.supposed]}` : "";
    byId("title").textContent = step ? texts[step.title] : "The network as it was given";
    byId("outcome").textContent = step ? texts[step.outcome] : steps.length ? keys : "";
    byId("outcome").classList.toggle("removes", Boolean(step?.removes));
    byId("verdict").textContent = position === steps.length ? run.verdict : "";
    const [values, pairs, checks] = step?.counts ?? [0, 0, null];
    const removed = counted(values, "value") + (pairs ? ` and ${counted(pairs, "pair")}` : "");
    byId("counts").textContent =
      `${checks === null ? "" : `${counted(checks, "check")} · `}${removed} removed`;
  }

  showControls() {
    const { position } = this;
    byId("scrubber").value = position;
    byId("position").textContent = `${numeral(position)} / ${numeral(steps.length)}`;
    byId("play").textContent = this.timer ? "Pause" : "Play";
    // A button that is truly disabled would drop the keyboard's focus.
    for (const id of ["first", "back"]) byId(id).ariaDisabled = position === 0;
    for (const id of ["next", "removal", "last"]) byId(id).ariaDisabled = position === steps.length;
  }
}

new Player();
