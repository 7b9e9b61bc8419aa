// The algorithm's queues: the entry being worked on, those that wait, and those that just joined.

const mostQueues = steps.reduce((most, step) => Math.max(most, step.queues.length), 0);

function showQueues(state) {
  const atRest = (queue) => (state.isEnd ? { ...queue, taken: 0, joined: 0 } : queue);
  const rows = (state.latest?.queues ?? []).map(atRest).map(queueRow);
  const note = mostQueues
    ? ""
    : "None is recorded for this run. Named algorithms, such as ac3 and pc2, show theirs.";
  // Empty rows keep the panels still.
  while (rows.length < Math.max(1, mostQueues)) {
    const parts = rows.length
      ? []
      : [html("h3", {}, "Queue"), html("span", { class: "hint" }, note)];
    rows.push(html("div", { class: "queue" }, ...parts));
  }
  byId("queues").replaceChildren(...rows);
  for (const row of rows) fit(row);
}

/** Between two names that are written from right to left, the arrow would point backwards. */
function entryParts(text) {
  return texts[text].split(/( → )/).map((part) => html("bdi", {}, part));
}

function queueRow({ holds, taken, front, skipped, back, joined }) {
  const length = front.length + skipped + back.length;
  const item = (text, place) =>
    html("li", { class: place >= length - joined ? "item joined" : "item" }, ...entryParts(text));
  const row = html(
    "div",
    { class: "queue" },
    html("h3", {}, `Queue of ${holds} (${numeral(length)})`),
    taken ? html("span", { class: "item taken", title: "Being worked on" }, ...entryParts(taken)) : "",
    html(
      "ol",
      {},
      ...front.map((text, i) => item(text, i)),
      ...back.map((text, i) => item(text, length - back.length + i)),
    ),
  );
  Object.assign(row.dataset, { skipped, front: front.length });
  return row;
}

/** Drop entries from the middle until both ends fit, and say how many are hidden there. */
function fit(row) {
  const list = row.querySelector("ol");
  if (!list) return;
  const items = [...list.children];
  let hidden = Number(row.dataset.skipped);
  const cut = hidden ? Number(row.dataset.front) : Math.ceil(items.length / 2);
  const [front, back] = [items.slice(0, cut), items.slice(cut)];
  const gap = html("li", { class: "item gap" });
  for (;;) {
    gap.textContent = `… ${numeral(hidden)} more …`;
    list.replaceChildren(...front, ...(hidden ? [gap] : []), ...back);
    if (list.scrollWidth <= list.clientWidth) return;
    if (front.length + back.length <= 1) return row.classList.add("wraps");
    if (front.length > back.length + 1 || !back.length) front.pop();
    else back.shift();
    hidden++;
  }
}
