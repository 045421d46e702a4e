// Choosing a topic by typing some of its name. A choice's `value` is a topic's number, a new name, or null for none.

const numberOf = (section) => +section.pane.id.slice("topic-".length);
const topicNumbered = (number) => topics.find((topic) => numberOf(topic) === number);
const NO_TOPIC = { value: null, name: "No topic", hue: "none" };
const choiceOf = (topic) => (topic ? { value: numberOf(topic), name: topic.name, hue: topic.hue } : NO_TOPIC);
const choicesByName = () => topics.map(choiceOf).sort((a, b) => a.name.localeCompare(b.name));
let pickers = 0;

class Picker {
  constructor(node) {
    this.id = `picker-${pickers++}`;
    this.input = element("input", { role: "combobox", ariaExpanded: true, ariaLabel: "Topic", dir: "auto", autocomplete: "off" });
    this.options = element("ul", { id: this.id, role: "listbox", ariaLabel: "Topics", tabIndex: -1 });
    this.input.setAttribute("aria-controls", this.id);
    node.append(this.input, this.options);
    this.input.addEventListener("input", () => this.narrow());
    this.input.addEventListener("keydown", (event) => this.press(event));
    this.options.addEventListener("mousedown", (event) => event.preventDefault());
  }

  // With `blind`, Enter chooses nothing until something has been typed or pointed at. `first` stands above the
  // choices for as long as nothing is typed.
  offer(choices, choose, { mayBeNew = false, blind = false, first = null, typed = "" } = {}) {
    Object.assign(this, { choices, choose, mayBeNew, blind, first });
    this.input.placeholder = mayBeNew ? "Type a topic’s name, or a new one" : "Type a topic’s name";
    this.input.value = typed;
    this.narrow(Boolean(typed));
  }

  narrow(prefersNew = false) {
    const typed = this.input.value.trim().replace(/\s+/g, " ").toWellFormed();
    const terms = termsOf(typed);
    const isExact = ({ name, value }) => name.toLowerCase() === typed.toLowerCase() || (value !== null && `${value}` === typed);
    const exact = this.choices.filter(isExact);
    const others = this.choices.filter((choice) => !isExact(choice) && hasTerms(choice.name, terms));
    const isNew = this.mayBeNew && typed && !exact.length && !/^-?\d+([.,]0+)?$/.test(typed);
    const added = isNew ? [{ value: typed, name: typed, hue: "none", note: "new topic" }] : [];
    this.listed = prefersNew ? [...added, ...exact, ...others] : [...exact, ...others, ...added];
    if (this.first && !typed) this.listed.unshift(this.first);
    this.options.replaceChildren(...this.listed.map((choice, at) => this.makeOption(choice, at)));
    this.pointAt(this.blind && !typed ? -1 : 0);
  }

  makeOption(choice, at) {
    const mark = choice.mark ?? (typeof choice.value === "number" ? choice.value : choice.value ? "+" : "–");
    const properties = { id: `${this.id}-${at}`, role: "option", className: choice.hue, onclick: () => this.choose(choice) };
    const note = element("span", { className: "muted small" }, choice.note ?? "");
    return element("li", properties, element("b", { className: "badge" }, mark), element("bdi", {}, choice.name), note);
  }

  pointAt(at) {
    this.at = at;
    [...this.options.children].forEach((option, place) => (option.ariaSelected = place === at));
    const option = this.options.children[at];
    this.input.setAttribute("aria-activedescendant", option?.id ?? "");
    this.options.scrollTop = option ? option.offsetTop - this.options.clientHeight / 2 : 0;
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) this.pointAt(Math.min(Math.max(this.at + step, 0), this.listed.length - 1));
    else if (!event.repeat) this.chooseMarked();
  }

  chooseMarked() {
    if (this.listed[this.at]) this.choose(this.listed[this.at]);
  }
}

const dialogPicker = new Picker(document.querySelector("#choosing .picker"));
byId("choose").addEventListener("click", () => dialogPicker.chooseMarked());

function chooseTopic(title, choices, choose, options) {
  byId("choosing-title").textContent = title;
  byId("choosing").showModal();
  dialogPicker.offer(choices, (choice) => {
    byId("choosing").close();
    choose(choice);
  }, options);
  dialogPicker.input.select();
}
