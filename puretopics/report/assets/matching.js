// Finding a query's terms in text, whatever their case and accents.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const SPACED_LETTER = /[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}]/u;
const plain = (letter) => letter.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// Each plain letter's forms. Searching for any of them spares a folded copy of all the text.
const FORMS = new Map([["'", "'’"], ["’", "'’"], ["i", "iı"]]);
for (const [first, last] of [[0xc0, 0x52f], [0x1e00, 0x1fff]]) {
  for (let code = first; code <= last; code++) {
    const letter = String.fromCodePoint(code);
    const base = plain(letter);
    if (base.length === 1 && base !== letter.toLowerCase() && SPACED_LETTER.test(base)) {
      FORMS.set(base, (FORMS.get(base) ?? base) + letter);
    }
  }
}

// Words are terms, and so is a phrase in quotes.
function termsOf(query) {
  const letterPattern = (letter) => {
    const forms = FORMS.get(plain(letter));
    if (forms) return `[${forms}][\\u0300-\\u036f]*`;
    return /\s/.test(letter) ? "\\s+" : letter.replace(/[\\^$.*+?()[\]{}|/]/, "\\$&");
  };
  return [...query.normalize().matchAll(/["“]([^"”]+)["”]|\S+/g)]
    .map(([word, phrase]) => (phrase ?? word).trim().replace(/\s+/g, " "))
    .filter(Boolean)
    .map((term) => ({
      pattern: new RegExp([...term].map(letterPattern).join(""), "gi"),
      spaced: SPACED_LETTER.test(term[0]),
    }));
}

// Where words stand apart, a term must begin one: "pin" finds "pins" but not "topping".
function nextMatch(text, { pattern, spaced }, from = 0) {
  pattern.lastIndex = from;
  for (let match; (match = pattern.exec(text)); pattern.lastIndex = match.index + 1) {
    if (!spaced || match.index === 0 || !SPACED_LETTER.test(text[match.index - 1])) return match;
  }
  return null;
}

const hasTerms = (text, terms) => terms.every((term) => nextMatch(text, term));

function firstMatch(text, terms, from = 0) {
  return terms.map((term) => nextMatch(text, term, from)).filter(Boolean).sort((a, b) => a.index - b.index)[0];
}

// The text as nodes, with its terms marked.
function marked(text, terms) {
  const nodes = [];
  let from = 0;
  for (let match; nodes.length < 400 && (match = firstMatch(text, terms, from)); from = match.index + match[0].length) {
    nodes.push(text.slice(from, match.index), element("mark", {}, match[0]));
  }
  return [...nodes, text.slice(from)];
}
