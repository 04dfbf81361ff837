/** The menus that choose the measure, the field that splits the chart, and another card. */
import { byId, h, render } from "./dom.js";
import { askForOther } from "./other.js";
import { cardsLink, currentView, go, linkTo } from "./view.js";

const ARITHMETIC = ["avg", "p50", "p95", "p99", "max", "min", "sum"];
/** The value of the entry that opens a form. No field can have this name. */
const OTHER = "_id";

/** The names of the cards on show. */
let cards = [];

const option = (value, text = value) => h("option", { value }, text);
const group = (label, values) => values.length > 0 && h("optgroup", { label }, values.map((value) => option(value)));

/** An address can ask for what the menu does not offer. An open menu is left alone, as it would lose its place. */
function fill(select, chosen, ...options) {
  const state = JSON.stringify([chosen, options.flat().map((each) => each.textContent)]);
  if (select.dataset.state === state) return;
  select.dataset.state = state;
  select.dataset.chosen = chosen;
  render(select, options, option(OTHER, "Other…"));
  if (![...select.options].some(({ value }) => value === chosen)) select.append(option(chosen));
  select.value = chosen;
  select.classList.toggle("set", chosen !== "");
}

/** `fields` and `rates` are those of `fields.ts`. */
export function showChoices(fields, rates, shown) {
  cards = shown;
  const { measure, split } = currentView();
  const names = (test) => fields.filter(test).map(({ name }) => name);
  fill(
    byId("measure"),
    measure ?? "",
    option("", "count"),
    group("Rates", rates),
    names(({ kind }) => kind === "number").map((name) => group(name, ARITHMETIC.map((kind) => `${kind}(${name})`))),
    group(
      "Different values",
      names(({ kind, source }) => kind !== "time" && source !== "_ts").map((name) => `distinct(${name})`),
    ),
  );
  const splitting = names(({ spread, kind }) => !spread && kind !== "time");
  fill(byId("split"), split ?? "", option("", "nothing"), splitting.map((name) => option(name)));
  const spare = names(({ name }) => !cards.includes(name));
  fill(byId("add-card"), "", option("", "Add a card"), spare.map((name) => option(name)));
}

/** `link` gives the address for a choice. */
function onChoice(menu, kind, link) {
  menu.addEventListener("change", () => {
    if (menu.value !== OTHER) return go(link(menu.value));
    menu.value = menu.dataset.chosen;
    askForOther(menu, kind, (text) => go(link(text)));
  });
}

onChoice(byId("measure"), "measure", (measure) => linkTo({ measure }));
onChoice(byId("split"), "field", (split) => linkTo({ split }));
onChoice(byId("add-card"), "field", (name) => cardsLink([...cards, name]));

// On a closed menu these keys would choose an entry at once, and so add a card at each press.
byId("add-card").addEventListener("keydown", (event) => {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  if (!/^(Arrow.*|Page.*|Home|End|\S)$/.test(key) || key === "/" || ctrlKey || metaKey || altKey) return;
  if (!target.showPicker) return;
  event.preventDefault();
  target.showPicker();
});
