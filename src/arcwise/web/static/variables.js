// The column of variables. Only those that have been scrolled to exist as elements.

import { controlOf } from "./controls.js";
import { arrange, button, byId, cached, make } from "./dom.js";
import { groupText, outlineOf, search, visible } from "./outline.js";
import { grouped, wordsOf } from "./wording.js";

const BATCH = 60;

/** Returns the function that brings the column up to date. */
export function showVariables(session, actions) {
  const nodes = outlineOf(session.model);
  const controls = new Map();
  const more = byId("more");
  let limit = BATCH;
  let shown = [];

  function create(node) {
    const control = controlOf(node.x, session, actions);
    if (!node.x.feature) return control;
    const { element } = control;
    element.classList.add("feature");
    element.style.setProperty("--depth", node.depth);
    control.fold = node.children.length ? button("fold", () => fold(node)) : make("span");
    if (node.children.length) control.fold.ariaLabel = `Parts of ${node.x.name}`;
    element.firstChild.prepend(control.fold);
    control.caption = make("p", { className: "caption" }, groupText(node.x.feature.group));
    element.prepend(control.caption);
    return control;
  }

  function fold(node) {
    node.isOpen = !node.isOpen;
    lay();
  }

  function lay() {
    const all = visible(nodes);
    const groups = new Map();
    shown = all.slice(0, limit);
    const elements = shown.map((node) => {
      const { element, caption, fold } = cached(controls, node, () => create(node));
      if (node.children.length) fold.ariaExpanded = node.isOpen;
      if (caption) {
        caption.hidden = !node.parent || groups.get(node.parent) === node.x.feature.group;
        groups.set(node.parent, node.x.feature.group);
      }
      return element;
    });
    update();
    arrange(byId("variables"), elements);
    byId("no-match").hidden = all.length > 0 || !nodes.length;
    more.hidden = all.length <= limit;
    more.textContent = `Show more (${grouped(all.length - shown.length)})`;
  }

  function update() {
    for (const node of shown) controls.get(node).update(node.isMatch ? node.words : []);
  }

  function extend() {
    const hadFocus = document.activeElement === more;
    limit += BATCH;
    lay();
    if (hadFocus) byId("variables").children[limit - BATCH]?.querySelector("button").focus();
  }

  function find() {
    search(nodes, wordsOf(byId("search").value));
    limit = BATCH;
    lay();
  }

  byId("search").oninput = () => {
    find();
    scrollTo({ top: 0 });
  };
  more.onclick = extend;
  const onSight = (entries) => entries.at(-1).isIntersecting && extend();
  new IntersectionObserver(onSight, { rootMargin: "600px" }).observe(more);
  find();
  return update;
}
