// Changes go to the server one at a time, each naming the version that this tab shows. Its answer redraws the page.

const FILE = byId("actions").dataset.file;
// Whether a document may have several topics.
const HAS_SEVERAL = JSON.parse(byId("actions").dataset.several);
const LOOK_EVERY = 2000;
let state = JSON.parse(byId("actions").dataset.status);
let corrected = new Set(state.corrected);
let queue = Promise.resolve();
let unsaved = 0;
// How often a change has failed. Those that waited behind it were meant for topics that did not come about.
let failures = 0;
let dragged = null;
let fading;

function tell(text, { stays = false, offersUndo = false } = {}) {
  const message = byId("message");
  message.firstElementChild.textContent = text;
  byId("take-back").hidden = !offersUndo;
  message.hidden = !text;
  clearTimeout(fading);
  if (!stays) fading = setTimeout(() => (message.hidden = true), 5000 + 40 * text.length);
}

const complain = (error) => tell(error.message, { stays: true });

function showState() {
  byId("saved").textContent = unsaved ? "Saving…" : `Saved in ${FILE}`;
  document.body.classList.toggle("saving", unsaved > 0);
  byId("actions").ariaBusy = unsaved > 0;
  for (const [verb, word] of [["undo", "Undo"], ["redo", "Redo"]]) {
    byId(verb).ariaDisabled = !state[verb];
    byId(verb).title = state[verb] ? `${word} ${state[verb]}` : `There is nothing to ${verb}`;
  }
}

// While someone is choosing among the topics, those stay as they are.
const isChoosing = () => Boolean(dragged || document.querySelector("dialog[open], #new-name"));

function replacePanes(html) {
  const fresh = element("template", { innerHTML: html }).content;
  byId("spare").append(byId("edits"), byId("notes"), list.node);
  for (const id of ["extent", "tree", "overview", "documents", "no-topic"]) byId(id).replaceWith(fresh.getElementById(id));
  for (const { pane } of sections) pane.remove();
  byId("results").before(...all(".section", fresh));
  loadSections();
}

function redraw(update) {
  // Another command has cut the documents differently, so the page's own are of no more use.
  if (update.status.units !== state.units) return location.reload();
  const focused = document.activeElement;
  const wasInTree = byId("tree").contains(focused);
  const scrolled = scrollY;
  state = update.status;
  corrected = new Set(state.corrected);
  replacePanes(update.panes);
  documents.forEach((item, at) => {
    item.section = update.sections[at];
    item.runnerUp = update.runnersUp[at];
    item.nearness = update.nearness[at];
  });
  map.draw(update.map);
  dispatchEvent(new Event("changed"));
  route();
  scrollTo(0, scrolled);
  if (document.activeElement !== document.body) return;
  const inTree = wasInTree && contents.querySelector("[aria-current]");
  (inTree || (focused.offsetParent && focused) || current).focus({ preventScroll: true });
}

async function catchUp() {
  const { update } = await ask(`update/${state.version}`);
  if (update) redraw(update);
}

// Gives the server's answer once it is saved and shown, or null if it failed. `body` may be a function, which is
// called when the change's turn has come. `describe` makes the message for the answer.
function change(path, body, describe = () => "") {
  const failuresBefore = failures;
  unsaved++;
  showState();
  queue = queue.then(async () => {
    try {
      if (failures !== failuresBefore) return null;
      const answer = await ask(path, { ...(body instanceof Function ? body() : body), version: state.version });
      while (answer.update && isChoosing()) await pause(30);
      if (answer.update) redraw(answer.update);
      const notices = answer.notices ?? [];
      const done = describe(answer);
      tell([done, ...notices].filter(Boolean).join("\n"), { stays: notices.length > 0, offersUndo: done && path !== "undo" });
      return answer;
    } catch (error) {
      if (error.code === STALE) await catchUp().catch(() => {});
      failures++;
      complain(error);
      return null;
    } finally {
      unsaved--;
      showState();
    }
  });
  return queue;
}

// For answers that come faster than they are saved: those that are given meanwhile go together in the next change.
// `failed` gets the ones that were not saved.
function inBatches(path, makeBody, failed, describe) {
  let waiting = null;
  return async (entry) => {
    if (waiting) return waiting.push(entry);
    const mine = (waiting = [entry]);
    const isSaved = await change(path, () => {
      waiting = null;
      return makeBody(mine);
    }, describe);
    if (waiting === mine) waiting = null;
    if (!isSaved) failed(mine);
  };
}

// Take in what another tab or a command has changed, unless someone here has begun to act on what is shown.
async function lookForChanges() {
  const isIdle = () => !unsaved && !isChoosing() && !document.hidden;
  if (!isIdle()) return;
  const { version } = state;
  try {
    const { update } = await ask(`update/${version}`);
    if (!update || !isIdle() || version !== state.version) return;
    redraw(update);
    showState();
    tell("The topics were changed in another tab or by a command. The page is up to date.");
  } catch (error) {
    complain(error);
  }
}

async function keepLooking() {
  for (;;) {
    await pause(LOOK_EVERY);
    await lookForChanges();
  }
}

function undo() {
  if (!state.undo && !unsaved) return;
  tell("Undoing…");
  change("undo", {}, ({ step }) => `Undid ${step}.`);
}

function redo() {
  if (!state.redo && !unsaved) return;
  tell("Redoing…");
  change("redo", {}, ({ step }) => `Redid ${step}.`);
}
