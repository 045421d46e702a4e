// Coding the audit's sample. Nothing here looks at the model's answers.

(() => {
  const keys = HAS_SEVERAL ? "Type a topic and press Enter to add it, or to take it off. Enter again goes on." : "Type some of a topic’s name, or use ↑ ↓, and press Enter.";
  const review = new Review(byId("coding"), keys, step);
  // Each of its rows has `topics`: numbers and new names, or null while it is not coded.
  let sample = null;
  let at = 0;
  let isLoaded = false;

  const choiceFor = (value) => (typeof value === "string" ? { value, name: value, hue: "none" } : choiceOf(topicNumbered(value)));
  const nameAll = (values) => values.map((value) => choiceFor(value).name).join("; ") || NO_TOPIC.name;
  const findUncoded = (from) => sample.rows.findIndex((row, place) => place >= from && !row.topics);
  const save = inBatches("code", (rows) => ({ sample: sample.name, places: rows.map(({ place }) => place), topics: rows.map((row) => row.topics) }), load);

  function offer(row, chosen) {
    const own = new Set([...sample.rows.flatMap((one) => one.topics ?? []), ...chosen].filter((value) => typeof value === "string"));
    const choices = [...choicesByName(), ...[...own].map(choiceFor), NO_TOPIC];
    const keep = { name: nameAll(chosen), hue: "none", mark: "✓", note: HAS_SEVERAL ? "go on" : "your answer" };
    const hasAnswer = chosen.length > 0 || chosen === row.topics;
    function choose({ value }) {
      if (value === undefined) answer(row, chosen);
      else if (value === null) answer(row, []);
      else if (!HAS_SEVERAL) answer(row, [value]);
      else offer(row, chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value]);
    }
    review.picker.offer(choices, choose, { mayBeNew: true, blind: !hasAnswer, first: hasAnswer && keep });
  }

  function show() {
    const coded = sample?.rows.filter((row) => row.topics).length ?? 0;
    const row = sample?.rows[at];
    byId("measure").hidden = !coded;
    byId("sampling").querySelector("button").textContent = sample ? "Draw a new one" : "Begin";
    byId("sampling").querySelector("button").classList.toggle("main", !sample);
    byId("sampling").hidden = false;
    if (!sample) return review.say("");
    const progress = `${coded.toLocaleString("en")} of ${sample.rows.length.toLocaleString("en")} done, and kept in ${sample.name}`;
    if (!row) return review.say(`${progress}.`);
    // Counts have no text, and the page has their words.
    const text = row.text || (NOUN === "document" && documents[row.place].text) || "(This one is empty.)";
    review.show(`Number ${at + 1} · ${progress}`, text, []);
    offer(row, row.topics ?? []);
  }

  function take(answer) {
    sample = answer.sample;
    at = sample ? findUncoded(0) : 0;
    if (answer.cautions?.length) tell(answer.cautions.join("\n"), { stays: true });
    show();
  }

  async function load() {
    isLoaded = true;
    await queue;
    try {
      take(await ask("sample"));
    } catch (error) {
      take({ sample: null });
      complain(error);
    }
  }

  function step(by) {
    at = Math.min(Math.max(at + by, 0), sample.rows.length - 1);
    show();
  }

  function answer(row, values) {
    row.topics = values;
    byId("accuracy").replaceChildren();
    save(row);
    at = at + 1 < sample.rows.length ? at + 1 : findUncoded(0);
    show();
    if (at < 0) measure();
  }

  async function measure() {
    const answer = await change("measure", {});
    if (!answer) return;
    byId("accuracy").innerHTML = answer.pane;
    byId("accuracy").scrollIntoView({ block: "nearest" });
  }

  // A code is no change of the model, so here the key for undoing goes back to the last answer.
  review.picker.input.addEventListener("keydown", (event) => {
    if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || event.target.value) return;
    event.preventDefault();
    step(-1);
  });
  byId("measure").addEventListener("click", measure);
  byId("sampling").addEventListener("submit", async (event) => {
    event.preventDefault();
    const answer = await change("draw", { size: byId("sample-size").valueAsNumber });
    if (!answer) return;
    byId("accuracy").replaceChildren();
    take(answer);
  });
  addEventListener("changed", () => {
    isLoaded = false;
    byId("accuracy").replaceChildren();
  });
  addEventListener("routed", () => {
    if (current.id !== "coding") isLoaded = false;
    else if (!isLoaded) load();
  });
})();
