/** What surrounds a collection's panels: the list, the title, and whatever stands in their way. */
import { byId, h, render } from "./dom.js";
import { ago, counted, dateAndTime, prose } from "./format.js";
import { currentView, queryString } from "./view.js";

const RETRY = "This page reconnects by itself.";

/** The kind of an error → a headline and what to do. */
const PROBLEMS = {
  offline: ["The dashboard's server is not answering", `Start \`rh web\` again on port ${location.port}. ${RETRY}`],
  redis: ["Redis is not answering", `Check that it runs; \`rh server start\` starts a local one. ${RETRY}`],
  address: ["This address cannot be shown"],
};

function entry({ key, size, updated }, current, asOf) {
  return h(
    "a",
    {
      href: queryString({ c: key, tz: currentView().tz }),
      title: key,
      "data-key": key,
      "aria-current": key === current && "page",
    },
    h("b", {}, key),
    h("span", {}, counted(size, "item"), !asOf && updated !== null && ` · ${ago(updated)}`),
  );
}

/** Scrolls the list, which is a row in a narrow window. `scrollIntoView` would also move where Tab starts from. */
function reveal(link) {
  if (link) link.parentNode.scrollLeft = link.offsetLeft - 40;
}

function welcome(listings, key) {
  const others = listings.length > 0;
  return h(
    "div",
    { class: "card" },
    h("h3", {}, key ? `There is no collection ${key}` : "No collections yet"),
    h("p", {}, others ? "Choose one from the list." : "Load a CSV or JSON file, and it will show here at once:"),
    !others && h("p", {}, h("code", {}, "rh import log:request requests.csv --index status,host")),
    !others && h("p", {}, prose("Expected data? `rh settings` tells which server this is; `--url` picks another.")),
  );
}

/**
 * `listing` is the collection that `key` names, if there is one. `asOf` is when the list was read, if it is not being kept
 * up to date. Nothing is then said about the last write, which is not known.
 */
export function showCollections(listings, key, listing, asOf) {
  const before = document.title;
  document.title = listing ? `${key} · redis-helper` : "redis-helper";
  render(byId("collections"), listings.map((each) => entry(each, key, asOf)));
  if (document.title !== before) reveal(byId("collections").querySelector("[aria-current]"));
  render(byId("title"), listing ? key : "Collections");
  const updated = listing && listing.updated !== null && `updated ${ago(listing.updated)}`;
  render(byId("about"), listing && asOf ? `as of ${dateAndTime(asOf)[1]}` : updated);
  render(byId("welcome"), !listing && welcome(listings, key));
  byId("collection").hidden = !listing;
}

/** Shows why the page is not up to date, or nothing. */
export function showProblem(error, key) {
  if (!error) return render(byId("problem"));
  const [headline, advice] = PROBLEMS[error.kind] ?? ["Something went wrong"];
  render(
    byId("problem"),
    h("b", {}, headline),
    advice && h("p", {}, prose(advice)),
    error.kind !== "offline" && h("p", { class: advice && "cause" }, prose(error.message)),
    error.kind === "address" && h("p", {}, h("a", { href: queryString({ c: key }) }, "Start afresh")),
  );
}

/** `state` is `live`, `paused`, `waiting` or `down`. */
export function showStatus(state, text) {
  byId("live").className = state;
  byId("live").title = state === "down" ? "Try again now" : "Pause or resume the updates";
  render(byId("live"), text);
}
