// The variables in the order of the page, features as a tree, and the search through them.

import { folded, hasAll } from "./wording.js";

/** A tree opens as many levels as fit in this many rows. */
const MOST_UNFOLDED = 150;

/** Nodes `{x, parent, children, depth, isOpen}`, each before its children. */
export function outlineOf(model) {
  const nodes = new Map(model.variables.map((x) => [x.name, { x, children: [], depth: 0 }]));
  const roots = [];
  for (const node of nodes.values()) {
    node.parent = nodes.get(node.x.feature?.parent);
    (node.parent?.children ?? roots).push(node);
  }
  const ordered = [];
  const sizes = [];
  for (const stack = roots.reverse(); stack.length; ) {
    const node = stack.pop();
    if (node.parent) node.depth = node.parent.depth + 1;
    sizes[node.depth] = (sizes[node.depth] ?? 0) + 1;
    ordered.push(node);
    for (let i = node.children.length; i--; ) stack.push(node.children[i]);
  }
  let rows = 0;
  const fits = sizes.map((size) => (rows += size) <= MOST_UNFOLDED);
  for (const node of ordered) node.isOpen = node.depth === 0 || Boolean(fits[node.depth + 1]);
  return ordered;
}

/** Marks what matches and what is above it, and unfolds just that. No words undo it. */
export function search(nodes, words) {
  for (const node of nodes) {
    const { x } = node;
    node.text ??= folded([x.name, ...Object.entries(x.feature?.attributes ?? {}).flat()].join(" "));
    // The words that the name does not account for have to be found in one value.
    node.words = words.filter((word) => !node.text.includes(word));
    node.isMatch =
      !node.words.length || (x.control === "list" && x.texts.some((text) => hasAll(text, node.words)));
    node.isAbove = false;
    node.wasOpen ??= node.isOpen;
    node.isOpen = words.length ? false : node.wasOpen;
    if (!words.length) node.wasOpen = undefined;
  }
  if (!words.length) return;
  for (const node of nodes.filter((each) => each.isMatch)) {
    for (let up = node.parent; up && !up.isAbove; up = up.parent) up.isAbove = up.isOpen = true;
  }
}

export function visible(nodes) {
  const shown = new Set();
  for (const node of nodes) {
    const { parent } = node;
    if (parent && !(parent.isOpen && shown.has(parent))) continue;
    // A match that is unfolded by hand shows all that it has.
    if (node.isMatch || node.isAbove || (parent && !parent.isAbove)) shown.add(node);
  }
  return [...shown];
}

export function groupText(group) {
  const [, least, most] = /^\[(\d+)(?:\.\.(\d+|\*))?\]$/.exec(group) ?? [];
  if (least === undefined) {
    const texts = { mandatory: "Required", optional: "Optional", or: "One or more of", alternative: "One of" };
    return texts[group] ?? group;
  }
  if (most === "*") return `${least} or more of`;
  return most === undefined || most === least ? `Exactly ${least} of` : `${least} to ${most} of`;
}
