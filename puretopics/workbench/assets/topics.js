// Renaming, merging, splitting and setting aside.

const sectionOf = (id) => sections.find(({ pane }) => pane.id === id);
const inQuotes = (name) => `“${name}”`;

function goTo(id) {
  if (location.hash !== `#${id}`) location.hash = id;
}

// Enter or a click elsewhere saves, and Escape does not.
function rename(section, typed = section.name) {
  const { id } = section.pane;
  const name = section.pane.querySelector("h2 .name");
  if (!name) return;
  const before = document.activeElement;
  const input = element("input", { id: "new-name", value: typed, ariaLabel: "Name", dir: "auto", autocomplete: "off" });
  async function finish(saves) {
    const wanted = input.value.trim().toWellFormed();
    input.onblur = null;
    input.replaceWith(name);
    if (!saves || !wanted || wanted === section.name) return;
    const shown = [name, ...all(`#tree a[href='#${id}'] .name`)];
    for (const node of shown) node.textContent = wanted;
    if (await change("rename", { id: id.split("-")[1], name: wanted })) return;
    for (const node of shown) node.textContent = section.name;
    if (current.id === id) rename(sectionOf(id), wanted);
  }
  input.onblur = () => document.hasFocus() && finish(input.value !== typed);
  input.onkeydown = (event) => {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    finish(event.key === "Enter");
    (before.offsetParent ? before : current).focus({ preventScroll: true });
  };
  name.replaceWith(input);
  input.focus();
  input.select();
}

function merge(topic, host) {
  const number = numberOf(host);
  const describe = () => `Merged ${inQuotes(topic.name)} and ${inQuotes(host.name)} into ${inQuotes(topicNumbered(number).name)}.`;
  goTo(host.pane.id);
  tell("Merging…");
  change("merge", { topics: [number, numberOf(topic)] }, describe);
}

function offerMerge(topic) {
  const near = all(".lead .named", topic.pane).map(({ hash }) => ({ ...choiceOf(sectionOf(hash.slice(1))), note: "similar" }));
  const others = choicesByName().filter(({ value }) => value !== numberOf(topic) && !near.some((one) => one.value === value));
  chooseTopic(`Merge ${inQuotes(topic.name)} into`, [...near, ...others], ({ value }) => merge(topic, topicNumbered(value)));
}

function drop(topic) {
  change("drop", { topic: numberOf(topic) }, () => `Set ${inQuotes(topic.name)} aside. Its ${NOUN}s now have no topic.`);
}

function showPart({ name, size, words, typical }, hue) {
  const quote = (position) => element("li", {}, element("p", { dir: "auto" }, excerpt(documents[position].text)));
  return element("section", { className: hue },
    element("h3", { dir: "auto" }, name),
    element("p", { className: "muted small" }, `${counted(size, NOUN)} · `, element("bdi", {}, words.join(", "))),
    element("ul", { className: "quotes" }, ...typical.map(quote)),
  );
}

let previews = 0;

function offerSplit(topic) {
  const [dialog, parts, button] = ["splitting", "parts", "split"].map(byId);
  const wanted = () => ({ topic: numberOf(topic), into: +byId("into").value });
  async function preview() {
    const mine = ++previews;
    button.disabled = true;
    parts.replaceChildren(element("p", { className: "muted" }, "Looking for its parts…"));
    try {
      const answer = await ask("preview", { ...wanted(), version: state.version });
      if (mine !== previews) return;
      parts.replaceChildren(...answer.parts.map((part) => showPart(part, topic.hue)));
      button.disabled = false;
    } catch (error) {
      if (mine !== previews) return;
      if (error.code !== STALE) return parts.replaceChildren(element("p", { className: "warn" }, error.message));
      dialog.close();
      await lookForChanges();
      complain(error);
    }
  }
  dialog.querySelector("h2 bdi").textContent = inQuotes(topic.name);
  byId("into").value = 2;
  byId("into").onchange = preview;
  button.onclick = () => {
    const known = new Set(topics.map(numberOf));
    const isPart = (one) => numberOf(one) === numberOf(topic) || !known.has(numberOf(one));
    const nameParts = () => new Intl.ListFormat("en-GB").format(topics.filter(isPart).map(({ name }) => inQuotes(name)));
    dialog.close();
    tell("Splitting…");
    change("split", wanted(), () => `Split ${inQuotes(topic.name)} into ${nameParts()}.`);
  };
  dialog.showModal();
  preview();
}

const EDITS = { rename, merge: offerMerge, split: offerSplit, drop };

function edit(verb) {
  const button = current.querySelector(`#edits [data-edit=${verb}]`);
  if (button && !button.hidden) EDITS[verb](sectionOf(current.id));
}

function showEdits() {
  if (!current.matches(".topic, .group")) return;
  const name = current.querySelector("h2 .name");
  if (name) Object.assign(name, { title: "Click to rename", onclick: () => edit("rename") });
  for (const button of byId("edits").children) {
    const verb = button.dataset.edit;
    const needsAnother = verb === "merge" || verb === "drop";
    button.hidden = verb !== "rename" && (current.matches(".group") || (needsAnother && topics.length < 2));
  }
  if (!current.contains(byId("edits"))) current.querySelector("h2").after(byId("edits"));
}

addEventListener("routed", showEdits);
byId("edits").addEventListener("click", ({ target }) => target.dataset.edit && edit(target.dataset.edit));
contents.addEventListener("dblclick", ({ target }) => target.closest("a")?.ariaCurrent && edit("rename"));

// Dragging. `dragged` is a `topic` or some `items`, and either may be dropped on a topic's link anywhere in the page.

function topicUnder({ target }) {
  const link = (target.closest ? target : target.parentNode).closest("a[href^='#topic-']");
  const topic = link && topics.find(({ pane }) => `#${pane.id}` === link.hash);
  return topic ? { link, topic } : {};
}

function markTarget(link) {
  for (const marked of all(".target")) marked.classList.remove("target");
  link?.classList.add("target");
}

addEventListener("dragstart", (event) => {
  const { topic } = topicUnder(event);
  if (topic && !event.defaultPrevented) dragged = { topic };
});
for (const name of ["dragenter", "dragover"]) {
  addEventListener(name, (event) => {
    const { link, topic } = topicUnder(event);
    const fits = dragged && topic && topic !== dragged.topic;
    markTarget(fits ? link : null);
    if (fits) event.preventDefault();
  });
}
addEventListener("drop", (event) => {
  const { topic } = topicUnder(event);
  if (!dragged || !topic) return;
  event.preventDefault();
  if (dragged.topic) merge(dragged.topic, topic);
  else moveItems(dragged.items, choiceOf(topic));
  endDrag();
});
addEventListener("dragend", endDrag);

function endDrag() {
  dragged = null;
  markTarget(null);
}
