// Loads the model, and connects the parts of the page, its buttons and its keys.

import { Actions } from "./actions.js";
import { ask } from "./api.js";
import { byId, make } from "./dom.js";
import { stringify } from "./json.js";
import { modelOf } from "./model.js";
import { announce, hideNotice, showNotice } from "./notice.js";
import { hideReason } from "./reason.js";
import { Session } from "./session.js";
import { showSummary, toggleSheet } from "./summary.js";
import { showVariables } from "./variables.js";

async function start() {
  hideNotice();
  document.body.ariaBusy = true;
  let model;
  try {
    model = modelOf(await ask("model"));
  } catch (error) {
    document.body.ariaBusy = false;
    showNotice(error.message, { isError: true, retry: start });
    return;
  }
  document.title = byId("title").textContent = model.title;
  const session = new Session(model);
  const actions = new Actions(session);
  const views = [showVariables(session, actions), showSummary(session, actions)];
  const update = () => {
    for (const view of views) view();
    byId("undo").ariaDisabled = !session.past.length;
    byId("reset").ariaDisabled = !session.choices.size;
  };
  session.addEventListener("detail", update);
  session.addEventListener("change", () => {
    update();
    announce(byId("glance").textContent);
  });
  connectTools(session, actions);
  addEventListener("keydown", (event) => onKey(event, actions));
  addEventListener("popstate", () => actions.follow(location.hash.slice(1)));
  actions.follow(location.hash.slice(1));
  update();
  byId("page").hidden = byId("tools").hidden = false;
}

function connectTools(session, actions) {
  for (const name of ["undo", "reset", "complete"]) {
    byId(name).onclick = () => {
      if (byId(name).ariaDisabled !== "true") actions[name]();
    };
  }
  byId("save").onclick = () => {
    const file = new Blob([`${stringify(session.choices.saved())}\n`], { type: "application/json" });
    const href = URL.createObjectURL(file);
    make("a", { href, download: "choices.json" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  byId("load").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    if (target.files.length) actions.load(target.files[0]);
    target.value = ""; // or the same file could not be loaded twice
  };
  byId("share").onclick = async () => {
    session.writeAddress("replaceState"); // it may still be a link that could not be opened
    try {
      await navigator.clipboard.writeText(location.href);
      showNotice("The link is copied. It holds your choices.");
    } catch {
      showNotice("Copy the address of this page: it holds your choices.");
    }
  };
}

function onKey(event, actions) {
  const isCommand = event.ctrlKey || event.metaKey;
  if (event.key === "Escape") {
    if (hideReason()) return;
    hideNotice();
    if (byId("peek").ariaExpanded !== "true") return;
    toggleSheet(false);
    byId("peek").focus();
  } else if (!event.target.matches("input")) {
    if (event.key === "/" && !isCommand) byId("search").focus();
    else if (event.key === "z" && isCommand && !event.shiftKey) actions.undo();
    else return;
    event.preventDefault();
  }
}

start();
