// Choosing how to fit, and following the fit.

function showProgress({ working, error, steps = [], done = null }) {
  byId("choices").hidden = working;
  byId("working").hidden = !working;
  byId("failure").textContent = error ?? "";
  if (error) byId("failure").scrollIntoView();
  byId("steps").replaceChildren(...steps.map((step) => element("li", {}, step)));
  const bar = document.querySelector("progress");
  if (done === null) bar.removeAttribute("value");
  else bar.value = done;
}

async function follow(path, body) {
  try {
    for (let progress = await ask(path, body); !progress.ready; progress = await ask("progress")) {
      showProgress(progress);
      if (!progress.working) return;
      await pause(150);
    }
    location.reload();
  } catch (error) {
    showProgress({ working: false, error: error.message });
  }
}

byId("resume")?.addEventListener("click", () => follow("resume", {}));
byId("fit").addEventListener("submit", (event) => {
  event.preventDefault();
  follow("fit", {
    columns: all("#columns input:checked").map((box) => JSON.parse(box.dataset.name)),
    ids: JSON.parse(byId("ids")?.value ?? "null"),
    unit: event.target.elements.unit.value,
    topics: byId("count").value ? byId("count").valueAsNumber : null,
  });
});
follow("progress");
