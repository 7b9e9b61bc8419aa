// The panel that says why something is impossible, and offers to give up what is to blame.

import { button, byId, make, saying } from "./dom.js";
import { entryText, grouped } from "./wording.js";

const MOST_BLAMED = 12;
const DEEPEST = 5;
let panel, opener;

/** With an `aim`, it offers to give up the `blamed` entries for it, which calls `accept`. */
export function showReason({ headline, sentences, model, blamed, aim, accept, place }) {
  hideReason();
  opener = document.activeElement;
  const close = button("cross", hideReason);
  close.ariaLabel = "Close";
  const title = make("h3", { id: "headline" }, headline.replace(/:$/, ""));
  panel = make("section", { id: "reason", tabIndex: -1 }, make("header", {}, title, close));
  panel.setAttribute("aria-labelledby", title.id);
  if (sentences.length) panel.append(make("ul", { className: "steps" }, ...sentences.map(step)));
  if (blamed?.length) panel.append(...remedy(model, blamed, aim, accept));
  else if (aim) panel.append(make("p", {}, "The rules forbid this, whatever else you choose."));
  if (place?.isConnected) place.append(panel);
  else byId("variables").before(panel);
  panel.focus({ preventScroll: true });
  panel.scrollIntoView({ block: "nearest" });
}

/** Returns whether there was one. */
export function hideReason() {
  if (!panel) return false;
  if (panel.contains(document.activeElement)) opener.focus({ preventScroll: true });
  panel.remove();
  panel = null;
  return true;
}

function step({ depth, text }) {
  const item = make("li", {}, text);
  item.style.setProperty("--depth", Math.min(Math.max(depth - 1, 0), DEEPEST));
  return item;
}

function remedy(model, entries, aim, accept) {
  const itemOf = (entry) => make("li", {}, saying(...entryText(model, entry)));
  const items = entries.slice(0, MOST_BLAMED).map(itemOf);
  const more = entries.length - items.length;
  if (more) items.push(make("li", {}, `and ${grouped(more)} more`));
  const offer = `Give ${entries.length > 1 ? "them" : "it"} up and ${aim}`;
  return [
    make("div", { className: "blamed" }, "In the way:", make("ul", {}, ...items)),
    make("footer", {}, button("primary", accept, offer), button("", hideReason, "Cancel")),
  ];
}
