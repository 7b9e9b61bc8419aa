// Making and arranging elements. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(className, onclick, ...children) {
  return make("button", { type: "button", className, onclick }, ...children);
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Makes `wanted` the children. The one that holds the focus is never moved, or it would lose it. */
export function arrange(parent, wanted) {
  const kept = new Set(wanted);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of wanted) {
    if (child.parentNode === parent && child.contains(document.activeElement)) next = child;
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

/** The entry of a map, which is made the first time. */
export function cached(map, key, create) {
  if (!map.has(key)) map.set(key, create());
  return map.get(key);
}

export function factsOf(pairs) {
  const fact = ([name, text]) => make("span", {}, `${name} `, make("b", {}, text), " ");
  return make("span", { className: "facts" }, ...pairs.map(fact));
}

/** A name, and what is said of it. */
export function saying(name, said) {
  return make("span", {}, make("span", { className: "key" }, name), " ", make("b", {}, said));
}

/** Marks a field as wrong until it is edited. */
export function complain(input, message) {
  input.setCustomValidity(message);
  input.reportValidity();
  input.addEventListener("input", () => input.setCustomValidity(""), { once: true });
}
