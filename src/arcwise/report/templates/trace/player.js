// The view of the run, and the buttons and keys that change it.

class Player {
  constructor() {
    this.address = new Address((view) => this.go(view));
    this.graph = new Graph((x) => this.ask(x));
    this.domains = new Domains((x, a) => this.ask(x, a));
    this.why = new Why(this);
    this.search = new Search(this);
    this.actions = {
      first: () => this.seek(0),
      back: () => this.seek(this.before(this.stops())),
      play: () => (this.timer ? this.go(this.view) : this.play()),
      next: () => this.seek(this.after(this.stops())),
      removal: () => this.seek(this.after(this.removing())),
      last: () => this.seek(END),
    };
    for (const [id, action] of Object.entries(this.actions))
      byId(id).addEventListener("click", action);
    byId("scrubber").max = END;
    byId("scrubber").addEventListener("input", ({ target }) => this.seek(target.valueAsNumber));
    byId("marks").setAttribute("viewBox", `0 0 ${END || 1} 1`);
    document.addEventListener("keydown", (event) => this.press(event));
    this.keepKeysFromControls();
    // A phone resizes its window as it scrolls, so nothing else may move then.
    window.addEventListener("resize", () => this.showFitted(new State(this.view)));
    this.go(this.address.read());
  }

  /** A control that is used with a pointer gives up the focus, or it would take the next key. */
  keepKeysFromControls() {
    let isKeyed = false;
    const release = () => isKeyed || document.activeElement.blur();
    document.addEventListener("keydown", () => (isKeyed = true), true);
    document.addEventListener("pointerdown", () => (isKeyed = false), true);
    document.addEventListener("click", ({ target }) => target.closest("button") && release(), true);
    byId("speed").addEventListener("change", release);
  }

  press(event) {
    const { key, target } = event;
    const isTaken = target.matches("#search") || (key === " " && target.matches("button"));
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
      p: () => this.seek(this.before(this.removing())),
      "/": () => byId("search").focus(),
      Escape: () => this.ask(),
    }[key.length === 1 ? key.toLowerCase() : key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** The positions that stepping visits. */
  stops() {
    return this.view.only ? lossesOf(this.view.x) : positions(() => true);
  }

  removing() {
    return this.view.only ? lossesOf(this.view.x) : positions((step) => step.removes);
  }

  after(stops) {
    return stops.find((at) => at > this.view.position) ?? END;
  }

  before(stops) {
    return stops.findLast((at) => at < this.view.position) ?? 0;
  }

  /** The view at another position. It shows a pair of the followed variable, if one goes there. */
  at(position) {
    const { x } = this.view;
    return { ...this.view, position, pair: x === undefined ? undefined : pairsOf(x, position)[0] };
  }

  seek(position) {
    this.go(this.at(position));
  }

  /** Follow a link. Unlike stepping, that makes an entry in the browser's history. */
  jump(position, pair) {
    const view = this.at(position);
    if (pair) view.pair = pair;
    this.address.push(this.view, view);
    this.go(view);
    if (pair) byId("diagram-panel").scrollIntoView({ block: "nearest" });
  }

  go(view) {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.change(view);
  }

  play() {
    if (this.view.position === END) this.view = this.at(0);
    const position = this.after(this.stops());
    const delay = Number(byId("speed").value);
    this.timer = position < END ? setTimeout(() => this.play(), delay) : undefined;
    this.change(this.at(position));
  }

  /** Follow a variable, and explain one of its values if given. With neither, stop following. */
  ask(x, a) {
    const isClosing = x === undefined;
    if (isClosing && byId("why").contains(document.activeElement)) this.domains.tabStop.focus();
    this.change({ ...this.view, x, a, only: this.view.only && !isClosing });
    if (!isClosing) this.why.reveal();
  }

  toggleOnly() {
    this.change({ ...this.view, only: !this.view.only });
  }

  change(view) {
    this.view = view;
    this.address.replace(view);
    this.show();
  }

  show() {
    const state = new State(this.view);
    this.showStory(state);
    this.showControls();
    this.why.show(state);
    this.graph.show(state);
    this.showFitted(state);
    this.domains.show(state);
  }

  /** The parts that are drawn to the room that they have. */
  showFitted(state) {
    showQueues(state);
    showDiagram(state);
  }

  showStory({ step, latest, isEnd }) {
    const keys =
      "Step with → and ←, play with Space, and go to the next or previous removal with N and P.";
    const ending = run.finished ? "The run is finished" : "The recording stops here";
    byId("story").ariaLive = this.timer ? "off" : "polite";
    write("supposed", step?.supposed ? `if ${texts[step.supposed]}` : "");
    write("title", step ? texts[step.title] : isEnd ? ending : "The network as it was given");
    write("outcome", step ? texts[step.outcome] : isEnd ? run.cause : keys);
    byId("outcome").classList.toggle("removes", Boolean(step?.removes));
    write("verdict", isEnd ? run.verdict : "");
    const [values, pairs, checks] = latest?.counts ?? [0, 0, null];
    const removed = counted(values, "value") + (pairs ? ` and ${counted(pairs, "pair")}` : "");
    byId("counts").textContent =
      `${checks === null ? "" : `${counted(checks, "check")} · `}${removed} removed`;
  }

  showControls() {
    const { position } = this.view;
    byId("scrubber").value = position;
    const marks = this.removing().map((at) => `M${at} 0v1`);
    byId("marks").replaceChildren(svg("path", { d: marks.join("") }));
    byId("position").textContent =
      position === END ? "End" : `${numeral(position)} / ${numeral(steps.length)}`;
    byId("play").textContent = this.timer ? "Pause" : "Play";
    // A button that is truly disabled would drop the keyboard's focus.
    for (const id of ["first", "back"]) byId(id).ariaDisabled = position === 0;
    for (const id of ["next", "removal", "last"]) byId(id).ariaDisabled = position === END;
  }
}

new Player();
