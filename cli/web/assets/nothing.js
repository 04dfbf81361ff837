/** What stands in the place of the results when there are none. */
import { byId, h, render } from "./dom.js";
import { ago, counted, prose } from "./format.js";
import { currentView, filterLink, linkTo, rangeLink, searchLink } from "./view.js";

const button = (href, ...text) => h("a", { class: "button", href }, text);

/** How the search was read, and searches like it that do match, as `nothing.ts` gives them. */
function aboutSearch({ reading, unknown, offers }) {
  const offer = ({ search, count }) => button(searchLink(search), h("code", {}, search), ` ${counted(count, "item")}`);
  return [
    h("p", { id: "reading" }, `The search was read as: ${reading}.`),
    unknown && h("p", {}, prose(unknown)),
    offers.length > 0 && h("p", { id: "instead" }, "These do match: ", offers.map(offer)),
  ];
}

function whyNothing({ key, size, newest }, nothing) {
  if (size === 0) {
    const advice = `Items show here as they arrive. Try \`rh add ${key} FIELD=VALUE\` or \`rh import ${key} FILE\``;
    return [h("h3", {}, "This collection is empty"), h("p", {}, prose(advice))];
  }
  const { search, filter, range, from } = currentView();
  const [narrowed, bounded] = [search || filter, range !== "all" || from !== null];
  return [
    h("h3", {}, `No items ${narrowed ? "match these terms" : "changed"}${bounded ? " in this time range" : ""}`),
    nothing && aboutSearch(nothing),
    !narrowed && newest !== null && h("p", {}, `The newest is from ${ago(newest)}.`),
    h(
      "p",
      {},
      bounded && button(rangeLink("all"), "Show all time"),
      search && button(searchLink(null), "Clear the search"),
      filter && button(filterLink(null), "Clear the filter"),
    ),
    nothing?.offers.length === 0 && examples(),
  ];
}

const EXAMPLES = [
  ['timeout "connection refused"', "words in any field, in any case"],
  ["level:error -host:a", "in one field, and not in another"],
  ["status:(500 OR 503)", "either"],
  ["ms:>800 size:[10 TO 20]", "a comparison and a range"],
  ["name:*port*", "any run of characters"],
  ["host:=api-1", "the whole value, exactly"],
];

function examples() {
  return h("dl", {}, EXAMPLES.map(([terms, meaning]) => [h("dt", {}, h("code", {}, terms)), h("dd", {}, meaning)]));
}

function replaceResults(content) {
  byId("results").classList.toggle("empty", Boolean(content));
  render(byId("nothing"), content);
}

/** Says why the collection `listing` has no matches, or shows the results again for `null`. */
export function showNothing(listing, nothing) {
  replaceResults(listing && whyNothing(listing, nothing));
}

/** Offers the ways out when the server has refused to draw the chart. */
export function showRefusal({ kind, message }) {
  const { search, filter, measure, split } = currentView();
  if (kind === "split") {
    const undo = button(linkTo({ split: null }), "Do not split");
    return replaceResults([
      h("h3", {}, `The chart cannot be split by ${split}`),
      h("p", {}, prose(message)),
      h("p", {}, undo),
    ]);
  }
  replaceResults([
    h("h3", {}, "This view cannot be shown"),
    h(
      "p",
      {},
      search && button(searchLink(null), "Clear the search"),
      filter && button(filterLink(null), "Clear the filter"),
      measure && button(linkTo({ measure: null }), "Chart the plain count"),
    ),
  ]);
}
