// The address says which pane is shown, so that any view can be shared. Without this script, all are.

const [box, menu, contents] = ["search", "menu", "contents"].map(byId);
const TITLE = document.title;
let [current, beforeSearch] = [null, "#overview"];

function address() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

function openMenu(open) {
  menu.ariaExpanded = open;
  document.body.classList.toggle("choosing", open);
}

function markContents(pane) {
  for (const link of all("[aria-current]", contents)) link.removeAttribute("aria-current");
  for (const item of all(".open", contents)) item.classList.remove("open");
  const link = all("a", contents).find(({ hash }) => hash === `#${pane.id}`);
  if (!link) return;
  link.ariaCurrent = "page";
  for (let item = link.parentNode; item; item = item.parentNode.closest("li")) item.classList.add("open");
  const [within, outer] = [link, contents].map((node) => node.getBoundingClientRect());
  const bottom = Math.min(outer.bottom, innerHeight);
  if (within.top < outer.top || within.bottom > bottom) contents.scrollTop += within.top - (outer.top + bottom) / 2;
}

function route() {
  const wanted = address();
  const query = wanted.startsWith("search=") ? wanted.slice(7).trim() : "";
  const item = HAS_EVERY && documents[/^document-(\d+)$/.exec(wanted)?.[1] - 1];
  const named = wanted === "results" || wanted === "document" ? null : byId(wanted)?.closest(".pane");
  const pane = query ? byId("results") : item ? byId("document") : (named ?? byId("overview"));
  searches++;
  current?.classList.remove("current");
  (current = pane).classList.add("current");
  openMenu(false);
  markContents(pane);
  if (box.value.trim() !== query) box.value = query;
  if (item) showDocument(item);
  document.title = pane.id === "overview" ? TITLE : `${pane.querySelector("h2").textContent} · ${TITLE}`;
  dispatchEvent(new Event("routed"));
  if (query) return showResults(query);
  beforeSearch = location.hash || "#overview";
  const [listPlace, mapPlace] = [".list-place", ".map-place"].map((name) => pane.querySelector(name));
  if (mapPlace) map.show(mapPlace, item ? [item.position] : null);
  if (!listPlace) return;
  const section = pane.id === "no-topic" ? { index: -1, end: 0 } : sections.find((one) => one.pane === pane);
  list.show(listPlace, pane.id, sift(section ? documentsIn(section) : documents));
}

function arrive() {
  route();
  current.focus({ preventScroll: true });
  scrollTo(0, 0);
}

// One search is one step in the history, however many keys it took.
function search() {
  const target = box.value.trim() ? `#search=${encodeURIComponent(box.value.trim().toWellFormed?.() ?? box.value.trim())}` : beforeSearch;
  history[current === byId("results") ? "replaceState" : "pushState"](null, "", target);
  route();
  scrollTo(0, 0);
}

addEventListener("hashchange", arrive);
box.addEventListener("input", search);
menu.addEventListener("click", () => openMenu(menu.ariaExpanded !== "true"));
byId("skip").addEventListener("click", (event) => {
  event.preventDefault();
  current.focus();
});
contents.addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && arrive());

// The arrows walk through the contents, and show each pane without leaving them.
contents.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || event.altKey || event.metaKey) return;
  event.preventDefault();
  const links = all("a", contents).filter((link) => link.offsetParent);
  const next = links[links.indexOf(event.target) + step];
  if (next && !menu.offsetParent) {
    history.replaceState(null, "", next.hash);
    route();
  }
  next?.focus();
});

document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "/" && !event.target.matches("input:not([type=checkbox])")) {
    event.preventDefault();
    box.focus();
  } else if (event.key === "Escape" && box.value) {
    box.value = "";
    search();
    box.focus();
  } else if (event.key === "Escape") {
    if (menu.ariaExpanded === "true") menu.focus();
    else contents.querySelector("[aria-current]")?.focus();
    openMenu(false);
  } else if (event.key === "Enter" && event.target === box) {
    current.focus({ preventScroll: true });
  }
});

// Paper gets the summary with its map, every topic and the appendix, whichever pane is in view.
addEventListener("beforeprint", () => {
  const closed = all("details:not([open])");
  closed.forEach((details) => (details.open = true));
  document.body.classList.add("printing");
  map.show(byId("overview").querySelector(".map-place"));
  addEventListener("afterprint", () => {
    closed.forEach((details) => (details.open = false));
    document.body.classList.remove("printing");
    route();
  }, { once: true });
});

document.documentElement.classList.add("live");
byId("tools").hidden = false;
map.connect({ describe: describeDocument, open: openDocument });
route();
addEventListener("DOMContentLoaded", () => {
  loadDocuments();
  route();
});
addEventListener("load", () => scrollTo(0, 0));
