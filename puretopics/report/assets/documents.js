// The page's sections and documents, and the one list that shows documents a page at a time.

const PAGE = 20;
const EXCERPT = 280;
const { noun: NOUN, source: SOURCE } = byId("detail").dataset;
const COLUMNS = JSON.parse(byId("detail").dataset.columns);
const HAS_EVERY = byId("documents") !== null;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

let sections = [];
let topics = [];
let documents = [];
// Which of these documents are to be listed. The workbench has filters.
let sift = (items) => items;

function loadSections() {
  sections = all(".section").map((pane, index) => ({
    pane,
    index,
    end: +pane.dataset.end,
    row: +pane.dataset.row,
    name: pane.querySelector("h2").textContent,
    hue: [...pane.classList].at(-1),
  }));
  topics = [];
  for (const section of sections) if (section.pane.matches(".topic")) topics[section.row] = section;
}
loadSections();

// Every document, from the data after this script; or else those that are quoted.
function loadDocuments() {
  if (!HAS_EVERY) {
    const quoted = new Map();
    for (const quote of all(".quotes li[data-position]")) {
      const position = +quote.dataset.position;
      if (quoted.has(position)) continue;
      const section = sections.findIndex(({ pane }) => pane.contains(quote));
      const [id, text] = ["bdi", "p"].map((name) => quote.querySelector(name).textContent);
      quoted.set(position, { position, id, text, section, cells: [] });
    }
    documents = [...quoted.values()];
  }
  for (const data of all("script[type='application/json']")) {
    for (const [id, text, section, runnerUp, nearness, ...cells] of JSON.parse(data.textContent)) {
      documents.push({ position: documents.length, id, text, section, runnerUp, nearness, cells });
    }
    data.remove();
  }
}

function documentsIn({ index, end }) {
  return documents.filter(({ section }) => index <= section && section < end).sort((a, b) => b.nearness - a.nearness);
}

function sectionLink({ pane, name, hue }) {
  return element("a", { href: `#${pane.id}`, className: `named ${hue}`, dir: "auto" }, name);
}

const topicOf = (item) => topics[sections[item.section]?.row];
const cellsOf = (item) => item.cells.flatMap((cell, at) => (cell ? [" · ", element("bdi", {}, `${COLUMNS[at]}: ${cell}`)] : []));

// The beginning, or the stretch around the first term.
function excerpt(text, terms = []) {
  const found = firstMatch(text, terms)?.index ?? 0;
  const space = text.indexOf(" ", found - 80);
  const start = found < EXCERPT - 60 || text.length <= EXCERPT + 2 ? 0 : space >= 0 && space < found ? space + 1 : found - 40;
  const cut = text.length > start + EXCERPT + 2;
  const stretch = cut ? text.slice(start, start + EXCERPT).replace(/\s\S{0,30}$|[\ud800-\udbff]$/, "") : text.slice(start);
  return (start ? "… " : "") + stretch + (cut ? " …" : "");
}

function listItem(item, terms) {
  const topic = topicOf(item);
  const name = [`${SOURCE} `, element("bdi", {}, item.id)];
  const source = HAS_EVERY ? [element("a", { href: `#document-${item.position + 1}` }, ...name)] : name;
  const isElsewhere = topic && !topic.pane.contains(list.node);
  const place = isElsewhere ? [" · ", sectionLink(topic)] : [];
  const text = element("p", { dir: "auto" }, ...marked(excerpt(item.text, terms), terms));
  return element("li", { className: topic?.hue ?? "none" }, text, element("cite", {}, ...source, ...place, ...cellsOf(item)));
}

const list = {
  node: byId("list"),
  // The page last seen of each list, so that Back returns to it.
  firsts: new Map(),

  show(place, key, items, terms = []) {
    Object.assign(this, { key, items, terms });
    if (this.node.parentNode !== place) place.append(this.node);
    this.node.hidden = false;
    this.turn(0);
  },

  turn(step) {
    const count = this.items.length;
    const lastPage = Math.max(Math.ceil(count / PAGE) - 1, 0) * PAGE;
    const wanted = Math.min(this.firsts.get(this.key) ?? 0, lastPage) + step * PAGE;
    if (step && (wanted < 0 || wanted >= count)) return;
    const [first, end] = [wanted, Math.min(wanted + PAGE, count)];
    const [previous, status, next] = this.node.querySelector(".pager").children;
    this.firsts.set(this.key, first);
    this.shown = this.items.slice(first, end);
    this.node.querySelector("ul").replaceChildren(...this.shown.map((item) => listItem(item, this.terms)));
    status.textContent = `${(first + 1).toLocaleString("en")} to ${end.toLocaleString("en")} of ${count.toLocaleString("en")}`;
    status.parentNode.hidden = count <= PAGE;
    previous.ariaDisabled = first === 0;
    next.ariaDisabled = end === count;
    this.node.dispatchEvent(new Event("listed"));
    if (step) this.node.scrollIntoView();
  },
};
for (const button of all(".pager button")) button.addEventListener("click", () => list.turn(+button.dataset.step));

function showDocument(item) {
  const pane = byId("document");
  const [topic, deepest, second] = [topicOf(item), sections[item.section], topics[item.runnerUp]];
  pane.querySelector("h2 bdi").textContent = item.id;
  pane.querySelector(".text").textContent = item.text;
  pane.querySelector(".lead").replaceChildren(
    ...(topic ? ["In ", sectionLink(topic)] : ["It has no topic"]),
    ...(deepest === topic ? [] : [" › ", sectionLink(deepest)]),
    ...(second ? [" · next closest to ", sectionLink(second)] : []),
    ...cellsOf(item),
  );
}

const documentAt = (position) => (HAS_EVERY ? documents[position] : documents.find((item) => item.position === position));

// For the map, whose dots can be pointed at before their documents have loaded.
function describeDocument(position) {
  const item = documentAt(position);
  return item ? `${item.id}: ${excerpt(item.text)}` : "";
}

function openDocument(position) {
  location.hash = HAS_EVERY ? `document-${position + 1}` : sections[documentAt(position).section].pane.id;
}
