// Passing messages, on the screen and for screen readers.

import { byId } from "./dom.js";

const SECONDS_SHOWN = 5;
let timer, opener;

export function announce(text) {
  byId("spoken").textContent = text;
}

/** An error stays until it is dismissed or something else is done. */
export function showNotice(text, { isError = false, retry = null } = {}) {
  clearTimeout(timer);
  if (!byId("notice").contains(document.activeElement)) opener = document.activeElement;
  byId("notice-text").textContent = text;
  Object.assign(byId("notice"), { hidden: false, className: isError ? "error" : "" });
  Object.assign(byId("retry"), { hidden: !retry, onclick: retry || null });
  byId("dismiss").onclick = hideNotice;
  announce(text);
  if (!isError) timer = setTimeout(hideNotice, SECONDS_SHOWN * 1000);
}

export function hideNotice() {
  if (byId("notice").contains(document.activeElement)) opener?.focus({ preventScroll: true });
  byId("notice").hidden = true;
}
