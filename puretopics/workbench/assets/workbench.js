// The header's buttons, the keys, and the appendix.

async function download(button) {
  const { download: kind, ending } = button.dataset;
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = true;
  tell(`Making the ${kind}…`, { stays: true });
  try {
    await queue;
    const href = URL.createObjectURL(await (await send(kind)).blob());
    const name = `${FILE.replace(/\.model$/, "")}-topics${ending}`;
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const { notices } = await ask("notices", {});
    tell([`Downloaded ${name}.`, ...notices].join("\n"), { stays: notices.length > 0 });
  } catch (error) {
    complain(error);
  }
  button.ariaDisabled = false;
}

let testedVersion = null;

async function showAppendix() {
  const pane = byId("appendix");
  const { version } = state;
  if (current !== pane || testedVersion === version) return;
  testedVersion = version;
  pane.replaceChildren(pane.querySelector("h2"), element("p", { className: "muted", role: "status" }, "Testing the topics…"));
  try {
    const html = (await ask("appendix")).pane;
    if (testedVersion === version) pane.replaceChildren(...element("template", { innerHTML: html }).content.firstElementChild.children);
  } catch (error) {
    testedVersion = null;
    complain(error);
  }
}

const SHORTCUTS = { r: () => edit("rename"), F2: () => edit("rename"), m: () => edit("merge"), s: () => edit("split"), v: moveChosen };

document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.isComposing || event.altKey || event.repeat || isChoosing()) return;
  const isField = event.target.matches("input:not([type=checkbox]), select");
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  let action = isField ? null : SHORTCUTS[key];
  // In a field with text, Ctrl+Z is the field's own.
  if (event.ctrlKey || event.metaKey) action = isField && event.target.value ? null : { z: event.shiftKey ? redo : undo, y: redo }[key];
  if (!action) return;
  event.preventDefault();
  action();
});

for (const dialog of all("dialog")) {
  dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
}
for (const button of all("[data-download]")) button.addEventListener("click", () => download(button));
byId("undo").addEventListener("click", undo);
byId("redo").addEventListener("click", redo);
byId("take-back").addEventListener("click", undo);
byId("dismiss").addEventListener("click", () => tell(""));
addEventListener("routed", showAppendix);
addEventListener("routed", () => byId("summary").contains(byId("notes")) || byId("summary").append(byId("notes")));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
addEventListener("DOMContentLoaded", () => {
  addEventListener("focus", lookForChanges);
  keepLooking();
});
showState();
