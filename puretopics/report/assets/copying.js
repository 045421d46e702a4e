// The appendix's buttons copy a text. Where the browser forbids that, they select it.

document.addEventListener("click", async (event) => {
  const button = event.target.closest?.("[data-copy]");
  if (!button) return;
  const text = byId(button.dataset.copy);
  const status = button.parentNode.querySelector("[role=status]");
  try {
    await navigator.clipboard.writeText(text.innerText);
    status.textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(text);
    status.textContent = "Selected. Copy it with your keyboard.";
  }
});
