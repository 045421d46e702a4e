// The pane of drivers is asked for when it is in view, and again whenever the topics or the chosen columns differ.

let scoredAs = null;

async function showDrivers() {
  const place = byId("scored");
  const choice = Object.fromEntries(all("#scoring select").map(({ name, value }) => [name, value || null]));
  const wanted = JSON.stringify([state.version, choice]);
  if (current !== byId("drivers") || scoredAs === wanted) return;
  scoredAs = wanted;
  place.ariaBusy = true;
  let content;
  try {
    content = element("template", { innerHTML: (await ask("drivers", choice)).pane }).content;
  } catch (error) {
    content = element("p", { className: "warn", role: "alert", dir: "auto" }, error.message);
  }
  if (scoredAs !== wanted) return;
  place.replaceChildren(content);
  place.ariaBusy = false;
}

byId("scoring").addEventListener("change", showDrivers);
addEventListener("routed", showDrivers);
addEventListener("changed", () => current === byId("drivers") || byId("scored").replaceChildren());
