/** The view lives in the address, and everything that changes it is a link. */
import { termsAsFilter } from "./terms.js";

const NAMES = [
  ...["c", "search", "filter", "range", "from", "to", "tz", "measure", "split", "least", "contrast"],
  ...["sort", "after", "page", "asof", "item"],
];
export const FIRST_PAGE = { after: null, page: null, asof: null };

/** The parameters of the address, with `null` for those that it lacks. `q` joins the filter. */
export function currentView() {
  const params = new URLSearchParams(location.search);
  const view = Object.fromEntries(NAMES.map((name) => [name, params.get(name) || null]));
  const list = (name) => params.has(name) ? [...new Set(params.getAll(name).filter(Boolean))] : null;
  return {
    ...view,
    filter: [termsAsFilter(params.get("q")), view.filter].filter(Boolean).join(", ") || null,
    measure: view.measure === "count" ? null : view.measure,
    card: list("card"),
    col: list("col"),
  };
}

/** A query string of the values that are set, left readable where that is safe. An empty list is one empty value. */
export function queryString(values) {
  const params = new URLSearchParams(
    Object.entries(values).filter(([, value]) => value)
      .flatMap(([name, value]) => (value.length === 0 ? [""] : [value].flat()).map((each) => [name, each])),
  );
  return `?${String(params).replace(/%(3A|2C|2F|28|29)/g, decodeURIComponent)}`;
}

/** The parameters that say which items the view is about. */
export function scopeOf({ c, search, filter, range, from, to }) {
  return { c, search, filter, range, from, to };
}

/** The address of the present view with some changes. */
export function linkTo(changes) {
  return queryString({ ...currentView(), ...changes });
}

export function filterLink(filter, changes) {
  return linkTo({ filter, item: null, ...FIRST_PAGE, ...changes });
}

export function searchLink(search) {
  return linkTo({ search, item: null, ...FIRST_PAGE });
}

export function cardsLink(card) {
  return linkTo({ card });
}

export function rangeLink(range) {
  const { contrast } = currentView();
  return linkTo({ range, from: null, to: null, contrast: contrast !== "_ts" && contrast, ...FIRST_PAGE });
}

/** `range` stays in the address, as what to zoom back out to. */
export function zoomLink(fromMs, toMs, changes) {
  const [from, to] = [fromMs, toMs].map((ms) => new Date(ms).toISOString().replace(".000", ""));
  return linkTo({ from, to, ...FIRST_PAGE, ...changes });
}

/** Changes the view without loading the page again. */
export function go(link, { replace = false } = {}) {
  history[replace || link === location.search ? "replaceState" : "pushState"](null, "", link);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Calls `listener` after each change of view: by a link, by `go`, or by Back and Forward. */
export function onViewChange(listener) {
  addEventListener("popstate", listener);
  addEventListener("click", (event) => {
    const link = event.target.closest("a[href]") ??
      (getSelection().isCollapsed && event.target.closest("tr")?.querySelector("a.open"));
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(link.getAttribute("href"));
  });
}
