/** A card for each index, with its commonest values as bars that change the terms. */
import { byId, h, render } from "./dom.js";
import { grouped, prose, valueOf } from "./format.js";
import { excluding, isChosen, termFor, toggled } from "./terms.js";
import { currentView, termsLink } from "./view.js";

const FEW = 6;

/** Field → the answer of `top.ts`. */
const answers = new Map();
const expanded = new Set();
let listing;

function bar(field, value, count, most) {
  const { q } = currentView();
  const chosen = isChosen(q, field, value);
  const term = termFor(field, value);
  return h(
    "li",
    { "data-key": term, style: `--share: ${count / most}` },
    h(
      "a",
      { class: "choose", href: termsLink(toggled(q, field, value)), title: term, "aria-current": chosen && "true" },
      valueOf(value),
      h("span", { class: "count" }, grouped(count)),
    ),
    h("a", {
      class: "exclude",
      href: termsLink(excluding(q, field, value)),
      title: "Leave out",
      "aria-label": `Leave out ${term}`,
      tabindex: -1,
    }, "−"),
  );
}

function card(field) {
  const { values = [], more } = answers.get(field) ?? {};
  const open = expanded.has(field);
  const { q } = currentView();
  const shown = values.filter(([value], i) => open || i < FEW || isChosen(q, field, value));
  const toggle = open ? "Fewer" : `${more ? "Top" : "All"} ${values.length}`;
  return h(
    "div",
    { class: "card top", "data-key": field },
    h(
      "div",
      { class: "heading" },
      h("h2", {}, field),
      values.length > FEW && h("button", { class: "aside", value: field, "aria-expanded": String(open) }, toggle),
    ),
    answers.has(field)
      ? h("ol", {}, shown.map(([value, count]) => bar(field, value, count, values[0][1])))
      : h("p", { class: "quiet" }, "Counting…"),
  );
}

/** Shows the indexes of a collection, with the values that are known of them. */
export function showTops(next) {
  if (next.key !== listing?.key) [answers, expanded].forEach((known) => known.clear());
  listing = next;
  const advice = `No field is indexed. \`rh create ${listing.key} --index FIELD\` adds one to search and rank.`;
  const cards = listing.indexFields.map(card);
  render(byId("tops"), cards.length > 0 ? cards : h("p", { class: "card quiet" }, prose(advice)));
}

/** Shows the values of one index. */
export function showTop(field, answer) {
  answers.set(field, answer);
  showTops(listing);
}

byId("tops").addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  if (!expanded.delete(target.value)) expanded.add(target.value);
  showTops(listing);
});
