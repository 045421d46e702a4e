// Search runs in short turns, so that typing never waits for it.

const TURN_MILLISECONDS = 30;
let searches = 0;

// A document whose id is the query comes first.
async function findDocuments(query, terms) {
  const [mine, named, found] = [searches, [], []];
  let since = performance.now();
  for (const item of documents) {
    if (item.id === query) named.push(item);
    else if (terms.every((term) => nextMatch(item.text, term) || nextMatch(item.id, term))) found.push(item);
    if (item.position % 64 || performance.now() - since < TURN_MILLISECONDS) continue;
    await new Promise((resume) => setTimeout(resume));
    if (mine !== searches) return null;
    since = performance.now();
  }
  return sift(named.concat(found));
}

function findSections(terms) {
  for (const section of sections) {
    section.text ??= [section.name, ...all(".searched", section.pane).map((words) => words.textContent)].join("\n");
  }
  const rank = ({ name, pane }) => 2 * pane.matches(".subtopic") + !hasTerms(name, terms);
  return sections.filter(({ text }) => hasTerms(text, terms)).sort((a, b) => rank(a) - rank(b));
}

async function showResults(query) {
  const [pane, terms, mine] = [byId("results"), termsOf(query), searches];
  pane.ariaBusy = true;
  const items = await findDocuments(query, terms);
  if (mine !== searches) return;
  const matching = findSections(terms);
  const quoted = documents.length ? ` and ${counted(items.length, HAS_EVERY ? NOUN : `quoted ${NOUN}`)}` : "";
  byId("found").textContent = `“${query}” is in ${counted(matching.length, "topic")}${quoted}.`;
  const links = matching.map(sectionLink);
  const more = element("button", { type: "button" }, `${links.length - 8} more`);
  more.addEventListener("click", () => {
    more.replaceWith(...links.slice(8));
    links[8].focus();
  });
  byId("found-topics").replaceChildren(...links.slice(0, 8), links.length > 8 ? more : "");
  list.show(pane.querySelector(".list-place"), `search=${query}`, items, terms);
  if (HAS_EVERY) map.show(pane.querySelector(".map-place"), items.map((item) => item.position));
  pane.ariaBusy = false;
}
