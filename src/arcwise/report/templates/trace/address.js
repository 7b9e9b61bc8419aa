// The view in the page's address, so that Reload, Back and a copied link all keep it.

/** Browsers refuse a page that changes its address about 100 times in 10 seconds. */
const WRITES = { most: 30, milliseconds: 5000 };

class Address {
  constructor(changed) {
    this.writtenAt = [];
    window.addEventListener("popstate", () => {
      clearTimeout(this.timer);
      changed(this.read());
    });
  }

  /** A view is a position, and perhaps a variable `x`, its value `a`, `only`, and a `pair`. */
  read() {
    const fields = new URLSearchParams(location.hash.slice(1));
    const index = (text, length) =>
      /^\d+$/.test(text) && text < length ? Number(text) : undefined;
    const step = fields.get("step");
    const position = step === "end" ? END : Math.min(index(step, Infinity) ?? 0, END);
    const x = index(fields.get("variable"), variables.length);
    return {
      position,
      x,
      a: index(fields.get("value"), variables[x]?.values?.length),
      only: x !== undefined && fields.has("only"),
      pair: steps[position - 1]?.pairs.find((pair) => pair.join("-") === fields.get("pair")),
    };
  }

  text({ position, x, a, only, pair }) {
    const fields = {
      step: position > steps.length ? "end" : position,
      variable: x,
      value: a,
      only: only ? 1 : undefined,
      pair: pair?.join("-"),
    };
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    return `#${new URLSearchParams(given)}`;
  }

  replace(view) {
    clearTimeout(this.timer);
    const now = performance.now();
    this.writtenAt = this.writtenAt.filter((at) => at > now - WRITES.milliseconds);
    if (this.writtenAt.length >= WRITES.most) {
      this.timer = setTimeout(() => this.replace(view), 200);
    } else if (location.hash !== this.text(view)) {
      this.writtenAt.push(now);
      history.replaceState(null, "", this.text(view));
    }
  }

  /** Leave one view for another, so that Back returns to the first. */
  push(from, to) {
    clearTimeout(this.timer);
    if (this.text(from) === this.text(to)) return;
    history.replaceState(null, "", this.text(from));
    history.pushState(null, "", this.text(to));
  }
}
