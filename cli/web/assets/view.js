/** The view lives in the address, and everything that changes it is a link. */

const NAMES = ["c", "q", "range", "from", "to", "page", "asof", "item"];
const FIRST_PAGE = { page: null, asof: null };

/** The parameters of the address, with `null` for those that it lacks. */
export function currentView() {
  const params = new URLSearchParams(location.search);
  return Object.fromEntries(NAMES.map((name) => [name, params.get(name) || null]));
}

/** A query string of the values that are set, left readable where that is safe. */
export function queryString(values) {
  const params = new URLSearchParams(Object.entries(values).filter(([, value]) => value));
  return `?${String(params).replace(/%(3A|2C|2F)/g, decodeURIComponent)}`;
}

/** The address of the present view with some changes. */
export function linkTo(changes) {
  return queryString({ ...currentView(), ...changes });
}

export function termsLink(q) {
  return linkTo({ q, item: null, ...FIRST_PAGE });
}

export function rangeLink(range) {
  return linkTo({ range, from: null, to: null, ...FIRST_PAGE });
}

/** `range` stays in the address, as what to zoom back out to. */
export function zoomLink(fromMs, toMs) {
  const [from, to] = [fromMs, toMs].map((ms) => new Date(ms).toISOString().replace(".000", ""));
  return linkTo({ from, to, ...FIRST_PAGE });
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
