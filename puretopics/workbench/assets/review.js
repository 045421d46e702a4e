// Going through documents one at a time, by keyboard; and doing so with the doubtful ones.

class Review {
  constructor(pane, keys, step) {
    this.node = pane.querySelector(".review");
    this.node.append(byId("review").content.cloneNode(true));
    this.node.querySelector(".keys").textContent = keys;
    this.picker = new Picker(this.node.querySelector(".picker"));
    for (const button of all("[data-step]", this.node)) button.addEventListener("click", () => step(+button.dataset.step));
    this.picker.input.addEventListener("keydown", (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (by && !event.target.value && !event.altKey && !event.metaKey) step(by);
    });
    pane.addEventListener("focus", () => this.focus());
    this.say("");
  }

  focus() {
    this.picker.input.focus({ preventScroll: true });
  }

  // A line in place of a document.
  say(line) {
    this.node.querySelector(".place").textContent = line;
    this.node.querySelector(".columns").hidden = true;
  }

  show(line, text, source) {
    this.say(line);
    this.node.querySelector(".columns").hidden = false;
    Object.assign(this.node.querySelector(".text"), { textContent: text, scrollTop: 0 });
    this.node.querySelector("cite").replaceChildren(...source);
    if (!contents.contains(document.activeElement)) this.focus();
  }
}

(() => {
  // So many are fetched at a time, so that the next ones are chosen with what the last ones taught.
  const BATCH = 20;
  const review = new Review(byId("doubtful"), "Enter takes the marked topic. Type, or use ↑ ↓, for another.", step);
  // After so many milliseconds with no change, the next ones are fetched ahead.
  const LULL = 1500;
  let items = [];
  // The choices that are not saved yet, by their documents.
  const answers = new Map();
  const saved = new Set();
  const save = inBatches("move", (batch) => ({
    positions: batch.map(({ position }) => position),
    topics: batch.map((item) => (answers.get(item) ?? choiceOf(topicOf(item))).value),
  }), goBackTo, (answer) => `Saved. ${describeOthers(answer)}`);
  let at = 0;
  let fetching = null;
  let shown = null;
  let renewing;

  // Those to follow the known ones.
  async function findNext(known) {
    const open = known.filter(({ position }) => !corrected.has(position)).length;
    const { positions } = await ask(`doubtful/${open + BATCH}`);
    return positions.map((position) => documents[position]).filter((item) => !known.includes(item)).slice(0, BATCH);
  }

  async function fetchMore() {
    const next = await findNext(items);
    items = [...new Set([...items, ...next])];
  }

  // While another pane is in view, so that the next ones are ready, and suit the topics as they now are.
  function renewSoon() {
    const isElsewhere = () => current.id !== "doubtful" && !unsaved;
    const listSeen = () => items.filter((item, place) => place < at || saved.has(item) || answers.has(item));
    clearTimeout(renewing);
    renewing = setTimeout(async () => {
      if (!isElsewhere()) return;
      const next = await findNext(listSeen()).catch(() => null);
      if (next && isElsewhere()) items = [...new Set([...listSeen(), ...next])];
    }, LULL);
  }

  function offer(item) {
    const first = [{ ...(answers.get(item) ?? choiceOf(topicOf(item))), note: "its topic now" }];
    const second = topics[item.runnerUp] && choiceOf(topics[item.runnerUp]);
    if (second && second.value !== first[0].value) first.push({ ...second, note: "next closest" });
    const unmade = [...new Set([...answers.values()].map(({ value }) => value))].filter((value) => typeof value === "string");
    const rest = [...choicesByName(), ...unmade.map((name) => ({ value: name, name, hue: "none" })), NO_TOPIC];
    const choices = [...first, ...rest.filter(({ value }) => !first.some((one) => one.value === value))];
    review.picker.offer(choices, (choice) => answer(item, choice), { mayBeNew: true });
  }

  async function show() {
    if (items.length - at < BATCH / 4) fetching ??= fetchMore().catch(complain).finally(() => (fetching = null));
    if (at === items.length) {
      review.say("Looking for doubtful ones…");
      await fetching;
    }
    if (current.id !== "doubtful") return;
    const saving = [...answers.keys()].filter(({ position }) => !corrected.has(position));
    const done = `You have chosen the topic of ${counted(corrected.size + saving.length, NOUN)} in all`;
    shown = items[at];
    if (!shown) return review.say(`There are no more to review. ${done}.`);
    const link = element("a", { href: `#document-${shown.position + 1}` }, `${SOURCE} `, element("bdi", {}, shown.id));
    review.show(`Number ${at + 1} · ${done}`, shown.text, [link, ...cellsOf(shown)]);
    offer(shown);
  }

  function step(by) {
    at = Math.min(Math.max(at + by, 0), items.length);
    show();
  }

  function answer(item, choice) {
    answers.set(item, choice);
    save(item);
    step(1);
  }

  function goBackTo(lost) {
    for (const item of lost) answers.delete(item);
    at = Math.min(at, ...lost.map((item) => items.indexOf(item)));
    show();
  }

  // The choices in view stay as they are while the answers given here are saved. After any other change they are
  // renewed, and an answer that has been undone is asked for again.
  addEventListener("changed", () => {
    if (!answers.size) shown = null;
    const undone = [...saved].filter(({ position }) => !corrected.has(position));
    for (const item of undone) {
      saved.delete(item);
      at = Math.min(at, items.indexOf(item));
    }
    for (const [item, { name }] of answers) {
      const isSaved = corrected.has(item.position) && choiceOf(topicOf(item)).name.toLowerCase() === name.toLowerCase();
      if (!isSaved) continue;
      answers.delete(item);
      saved.add(item);
    }
  });
  for (const name of ["DOMContentLoaded", "changed"]) addEventListener(name, renewSoon);
  addEventListener("routed", () => {
    if (current.id !== "doubtful") shown = null;
    else if (!shown) show();
  });
})();
