// Making elements. Text only ever goes in as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** A long name may wrap after an underscore, which reads better than anywhere else. */
function breakable(child) {
  if (typeof child !== "string" || !/\S{20}/.test(child)) return [child];
  return child
    .split(/(?<=_)/)
    .flatMap((part) => [document.createElement("wbr"), part])
    .slice(1);
}

function write(id, text) {
  byId(id).replaceChildren(...breakable(text));
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children.flatMap(breakable));
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(byId("graph").namespaceURI, tag), attributes, children);
}

function button(label, action, attributes = {}) {
  const element = html("button", attributes, label);
  element.addEventListener("click", action);
  return element;
}

const pillFontSize = (height) => Math.min(height * 0.62, 19);
const pillWidth = (label, height) =>
  Math.max(height, emsOf(label) * pillFontSize(height) + height * 0.6);

/** A label in a rounded box, centred on a point. */
function pill(label, [x, y], width, height, attributes) {
  const box = { x: -width / 2, y: -height / 2, width, height, rx: height / 2 };
  return svg(
    "g",
    { transform: `translate(${x} ${y})`, ...attributes },
    svg("rect", box),
    svg("text", { "font-size": pillFontSize(height) }, label),
  );
}

/** Scroll a panel alone, and not the page. */
function scrollWithin(panel, element) {
  const bottom = element.offsetTop + element.offsetHeight - panel.clientHeight;
  panel.scrollTop = Math.min(Math.max(panel.scrollTop, bottom), element.offsetTop);
}

const numeral = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${numeral(number)} ${noun}${number === 1 ? "" : "s"}`;
