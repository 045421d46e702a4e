// Ticking documents in a list and moving them; and the documents like the one in view.

let ticked = new Set();
let tickedIn = null;
let lastTicked = null;

const markChosen = () => [" · ", element("span", { className: "good" }, "✓ your choice")];

function describeOthers({ othersMoved }) {
  return othersMoved ? `${counted(othersMoved, `other ${NOUN}`)} moved as a result.` : "No others moved.";
}

async function moveItems(items, choice) {
  const body = { positions: items.map(({ position }) => position), topics: items.map(() => choice.value) };
  const from = location.hash;
  tell(`Moving ${counted(items.length, NOUN)}, and learning from that…`, { stays: true });
  const describe = (answer) => `Moved ${counted(items.length, NOUN)} to ${inQuotes(choice.name)}. ${describeOthers(answer)}`;
  if (!(await change("move", body, describe))) return;
  for (const item of items) ticked.delete(item);
  showTicks();
  const made = typeof choice.value === "string" && topicOf(items[0]);
  if (made && current.id === "results" && location.hash === from) goTo(made.pane.id);
}

function offerMove(items, { title = `Move ${counted(items.length, NOUN)} to`, typed = "" } = {}) {
  if (items.length) chooseTopic(title, [...choicesByName(), NO_TOPIC], (choice) => moveItems(items, choice), { mayBeNew: true, typed });
}

const documentInView = () => current.id === "document" && documents[address().slice("document-".length) - 1];

// Those that are ticked, or else the one in view.
function moveChosen() {
  const items = current.contains(list.node) ? [...ticked] : [];
  offerMove(items.length || !documentInView() ? items : [documentInView()]);
}

function makeTopic() {
  const items = ticked.size ? [...ticked] : list.items;
  const words = box.value.replace(/["“”]/g, "").trim();
  offerMove(items, { title: `Make a topic of ${counted(items.length, NOUN)}`, typed: words.charAt(0).toUpperCase() + words.slice(1) });
}

function showTicks() {
  const count = list.items.length;
  const every = byId("select-all");
  all("li input", list.node).forEach((tick, at) => (tick.checked = ticked.has(list.shown[at])));
  every.checked = ticked.size === count;
  every.indeterminate = 0 < ticked.size && ticked.size < count;
  every.nextElementSibling.textContent = ticked.size ? `${ticked.size.toLocaleString("en")} ticked` : `Tick all ${count.toLocaleString("en")}`;
  every.parentNode.hidden = byId("move").hidden = !count;
  byId("move").ariaDisabled = !ticked.size;
  byId("make").hidden = !count || current.id !== "results";
  byId("nothing").hidden = count > 0;
}

// With Shift, also those between this and the last one clicked.
function tick(item, { target, shiftKey }) {
  const ends = [item, shiftKey && list.items.includes(lastTicked) ? lastTicked : item].map((end) => list.items.indexOf(end));
  for (const one of list.items.slice(Math.min(...ends), Math.max(...ends) + 1)) ticked[target.checked ? "add" : "delete"](one);
  lastTicked = item;
  showTicks();
}

list.node.addEventListener("listed", () => {
  ticked = new Set(tickedIn === list.key ? list.items.filter((item) => ticked.has(item)) : []);
  tickedIn = list.key;
  all("li", list.node).forEach((row, at) => {
    const item = list.shown[at];
    row.prepend(element("input", { type: "checkbox", ariaLabel: `Tick ${item.id}`, onclick: (event) => tick(item, event) }));
    if (corrected.has(item.position)) row.querySelector("cite a").after(...markChosen());
    row.draggable = true;
    row.ondragstart = (event) => {
      event.stopPropagation();
      event.dataTransfer.setData("text/plain", item.id);
      dragged = { items: ticked.has(item) ? [...ticked] : [item] };
    };
  });
  showTicks();
});

async function showSimilar() {
  const item = documentInView();
  if (!item) return;
  const place = byId("similar").lastElementChild;
  const key = `similar=${item.position}`;
  if (list.key !== key) byId("spare").append(list.node);
  if (corrected.has(item.position)) current.querySelector(".lead").append(...markChosen());
  const { positions } = await ask(`similar/${item.position}`);
  if (item === documentInView()) list.show(place, key, sift(positions.map((position) => documents[position])));
}

list.node.prepend(byId("list-tools"));
byId("document").querySelector(".text").replaceWith(element("div", {}, byId("document").querySelector(".text").cloneNode(), byId("similar")));
addEventListener("routed", () => showSimilar().catch(complain));
byId("select-all").addEventListener("click", ({ target }) => {
  ticked = new Set(target.checked ? list.items : []);
  showTicks();
});
byId("move").addEventListener("click", () => offerMove([...ticked]));
byId("move-one").addEventListener("click", () => offerMove([documentInView()]));
byId("make").addEventListener("click", makeTopic);
