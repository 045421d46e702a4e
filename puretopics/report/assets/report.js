"use strict";
// The page is whole without this script, which adds search and ties the sizes to the map.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const box = document.getElementById("search");
const MOST_HIGHLIGHTS = 2000;
const SPACED_LETTER = /[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}]/u;

// Drops case and accents but keeps every offset, so that a match can be marked in the original.
function fold(text) {
  return text.replace(/[A-Z]|[^\0-\x7f]/gu, (letter) => {
    const plain = letter.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase().replace("ς", "σ");
    return plain.length === letter.length ? plain : letter;
  });
}

const [rows, discs] = [all("#sizes a"), all("#map a")];
const topics = all(".topic").map((card, number) => ({
  card,
  row: rows[number],
  disc: discs[number],
  passages: all(".searched", card).map((element) => ({ node: element.firstChild, text: fold(element.textContent) })),
}));

// Where words stand apart, a term must begin one: "pin" finds "pins" but not "topping".
function* places(text, term) {
  for (let at = text.indexOf(term); at >= 0; at = text.indexOf(term, at + 1)) {
    if (at === 0 || !SPACED_LETTER.test(term[0]) || !SPACED_LETTER.test(text[at - 1])) yield at;
  }
}

function* occurrences(matches, terms) {
  for (const { node, text } of matches.flatMap((topic) => topic.passages)) {
    for (const term of terms) {
      for (const at of places(text, term)) {
        yield new StaticRange({ startContainer: node, startOffset: at, endContainer: node, endOffset: at + term.length });
      }
    }
  }
}

function highlight(matches, terms) {
  if (!CSS.highlights) return;
  const marks = new Highlight();
  for (const range of occurrences(matches, terms)) {
    if (marks.add(range).size >= MOST_HIGHLIGHTS) break;
  }
  CSS.highlights.set("found", marks);
}

function search() {
  const terms = fold(box.value.normalize()).split(/\s+/).filter(Boolean);
  const matches = topics.filter((topic) => {
    const found = terms.every((term) => topic.passages.some(({ text }) => !places(text, term).next().done));
    topic.card.hidden = topic.row.hidden = !found;
    topic.disc.classList.toggle("unmatched", !found);
    return found;
  });
  document.body.classList.toggle("searching", terms.length > 0);
  document.getElementById("scope").hidden = !terms.length;
  document.getElementById("found").textContent = terms.length
    ? `Topics that match “${box.value.trim()}”: ${matches.length} of ${topics.length}`
    : "";
  highlight(matches, terms);
}

function clearSearch() {
  box.value = "";
  search();
}

box.hidden = false;
box.addEventListener("input", () => {
  search();
  const top = document.querySelector("header").offsetHeight;
  if (scrollY > top) scrollTo(0, 0);
});

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "/" && event.target !== box) {
    event.preventDefault();
    box.focus();
  } else if (event.key === "Escape") {
    clearSearch();
  } else if (event.key === "Enter" && event.target === box) {
    topics.find((topic) => !topic.card.hidden)?.row.click();
  }
});

// A link to something that the search has hidden ends the search.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  const target = link && document.querySelector(link.getAttribute("href"));
  if (target && !target.offsetParent) clearSearch();
});

for (const { row, disc } of topics) {
  const point = (on) => [row, disc].forEach((element) => element.classList.toggle("pointed", on));
  for (const element of [row, disc]) {
    for (const name of ["mouseenter", "focus"]) element.addEventListener(name, () => point(true));
    for (const name of ["mouseleave", "blur"]) element.addEventListener(name, () => point(false));
  }
}

addEventListener("beforeprint", () => {
  const closed = all("details:not([open])");
  closed.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
