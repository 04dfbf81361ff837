/** Which fields have a card, and what all cards have in common. */
import { byId, h, render } from "./dom.js";
import { prose } from "./format.js";
import { spreadCard } from "./spread.js";
import { topCard } from "./tops.js";
import { cardsLink, currentView } from "./view.js";

/**
 * The kind and the name of a field → its card. That has an `element`, a `question(view)` that gives the route and the
 * parameters to ask with, and `parts(answer)`, which gives its `tools` and its `body`. It may have an `onClick`.
 */
let cards = new Map();
const answers = new WeakMap();
/** Of the computed fields that the user types, these are shown as a distribution. */
const GIVES_NUMBERS = /^duration\(|^(?!bin\().* [-+*/] /;

function draw(card) {
  const { name, element } = card;
  const others = [...cards.values()].filter((each) => each !== card).map((each) => each.name);
  const answer = answers.get(card);
  const { tools, body } = answer && !answer.refusal ? card.parts(answer) : {};
  const remove = { class: "remove", href: cardsLink(others), "aria-label": `Remove the card of ${name}` };
  render(
    element,
    h(
      "div",
      { class: "heading" },
      h("h2", { title: name }, name.replace(/^pattern\((.*)\)$/, "Kinds of $1")),
      h("span", { class: "aside tools" }, tools, h("a", remove, "×")),
    ),
    body ?? h("p", { class: "quiet" }, answer ? prose(answer.refusal) : "Counting…"),
  );
}

/** Keeps the focus among the cards. If its own card is gone, it goes to the one that took its place. */
function refocus(focused, successor) {
  (focused.isConnected ? focused : successor?.querySelector(".remove") ?? byId("add-card")).focus();
}

/** Shows the cards of these names, with what is known of them. `fields` are those of `fields.ts`. */
export function showCards(names, fields) {
  const { c } = currentView();
  cards = new Map(names.map((name) => {
    const spread = fields.find((field) => field.name === name)?.spread ?? GIVES_NUMBERS.test(name);
    const key = JSON.stringify([c, name, spread]);
    if (cards.has(key)) return [key, cards.get(key)];
    const kind = spread ? "spread" : name.startsWith("pattern(") ? "top kinds" : "top";
    const element = h("div", { class: `card ${kind}`, "data-key": name });
    const card = { name, element, ...(spread ? spreadCard : topCard)(name, () => draw(card)) };
    if (card.onClick) element.addEventListener("click", card.onClick);
    return [key, card];
  }));
  const elements = [...cards.values()].map(({ element }) => element);
  const holder = byId("tops");
  if (elements.length !== holder.children.length || elements.some((each, i) => each !== holder.children[i])) {
    const focused = document.activeElement;
    const place = [...holder.children].findIndex((card) => card.contains(focused));
    holder.replaceChildren(...elements);
    if (place >= 0) refocus(focused, elements[place] ?? elements.at(-1));
  }
  cards.forEach(draw);
}

/** What each card asks. Those that an index can answer at once come first. */
export function cardQuestions(view, { indexFields }) {
  const isQuick = ([, { name }]) => indexFields.includes(name) && !view.measure && !view.filter && !view.search;
  return [...cards].sort((a, b) => isQuick(b) - isQuick(a)).map(([key, card]) => [key, ...card.question(view)]);
}

/** Marks every card as still to be answered. */
export function ageCards() {
  for (const { element } of cards.values()) element.classList.remove("fresh");
}

/** Shows the answer to one of those questions, or `{ refusal }`. */
export function showCard(key, answer) {
  const card = cards.get(key);
  if (!card) return;
  answers.set(card, answer);
  card.element.classList.add("fresh");
  draw(card);
}
