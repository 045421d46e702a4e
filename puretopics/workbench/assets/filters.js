// Filters on the input's columns. They narrow every list, and the contents count what passes them.

const MOST_SUGGESTED = 200;
const isNumber = (text) => text.trim() !== "" && Number.isFinite(+text);
const same = (cell, value) => cell.trim().toLowerCase() === value.toLowerCase();

// Numbers compare as numbers. Other text compares as far as the value goes, so 2025-03-17 is at most 2025-03.
function compare(cell, value) {
  if (isNumber(cell) && isNumber(value)) return cell - value;
  const start = cell.slice(0, value.length);
  return start < value ? -1 : +(start > value);
}

const TESTS = {
  is: same,
  "is not": (cell, value) => !same(cell, value),
  contains: (cell, value) => cell.toLowerCase().includes(value.toLowerCase()),
  "is at least": (cell, value) => cell !== "" && compare(cell, value) >= 0,
  "is at most": (cell, value) => cell !== "" && compare(cell, value) <= 0,
};
let filters = [];

// The id comes after the input's other columns.
const cellOf = (item, column) => item.cells[column] ?? item.id;
const passes = (item) => filters.every(({ column, test, value }) => TESTS[test](cellOf(item, column), value));
sift = (items) => (filters.length ? items.filter(passes) : items);

function suggestValues() {
  const column = byId("filter-column").selectedIndex;
  const counts = new Map();
  for (const item of documents) counts.set(cellOf(item, column), (counts.get(cellOf(item, column)) ?? 0) + 1);
  const commonest = [...counts].filter(([value]) => value && value.length < 100).sort((a, b) => b[1] - a[1]);
  const option = ([value, count]) => element("option", { value, label: counted(count, NOUN) });
  byId("filter-values").replaceChildren(...commonest.slice(0, MOST_SUGGESTED).map(option));
  byId("filter-value").value = "";
}

// Beside a topic's count, how many of those pass. Under a model of sentences both are of documents.
function countPassing() {
  for (const old of all(".passing", contents)) old.remove();
  if (!filters.length) return;
  const passing = sections.map(() => []);
  for (const item of sift(documents)) passing[item.section]?.push(item.id);
  all("#tree .number").forEach((number, index) => {
    const ids = passing.slice(index, sections[index].end).flat();
    const count = HAS_SEVERAL ? new Set(ids).size : ids.length;
    number.prepend(element("span", { className: "passing" }, element("b", {}, count.toLocaleString("en")), " of "));
  });
}

function setFilters(wanted) {
  filters = wanted;
  byId("filters").replaceChildren(...filters.map((filter) => {
    const text = `${COLUMNS[filter.column] ?? "id"} ${filter.test} ${filter.value || "empty"}`;
    const onclick = () => setFilters(filters.filter((other) => other !== filter));
    return element("button", { type: "button", title: "Remove this filter", onclick }, element("bdi", {}, text), " ×");
  }));
  list.firsts.clear();
  countPassing();
  route();
  byId("filter").focus();
}

function openFilter(open) {
  byId("new-filter").hidden = !open;
  byId("filter").ariaExpanded = open;
  if (!open) return;
  suggestValues();
  byId("filter-column").focus();
}

byId("filter-test").append(...Object.keys(TESTS).map((test) => element("option", {}, test)));
byId("filter").addEventListener("click", () => openFilter(byId("new-filter").hidden));
byId("filter-column").addEventListener("change", suggestValues);
byId("new-filter").addEventListener("submit", (event) => {
  event.preventDefault();
  const [column, test, value] = [byId("filter-column").selectedIndex, byId("filter-test").value, byId("filter-value").value.trim()];
  openFilter(false);
  setFilters([...filters, { column, test, value }]);
});
addEventListener("changed", countPassing);
