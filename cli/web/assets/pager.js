/** The links to the next page of the table and the one before. */
import { h } from "./dom.js";
import { grouped } from "./format.js";
import { anchor, isPaused } from "./pause.js";
import { currentView, FIRST_PAGE, linkTo } from "./view.js";

/** A cursor leads only forwards, so the tab remembers where each came from. */
function trail(cursor, from) {
  try {
    if (from && cursor) sessionStorage.setItem(cursor, from);
    return sessionStorage.getItem(cursor);
  } catch {
    return null;
  }
}

/**
 * The changes of address that lead to the page before and the page after. A cursor is exact, and is used where one is
 * known. Otherwise a page is named by its number, counted back from `asof`: the time when the first page was left.
 */
function neighbours({ more, next, after, offset, size }, view) {
  const number = after ? Math.floor(offset / size) + 1 : Number(view.page ?? 1);
  const asof = view.asof ?? anchor();
  // A cursor would let in items that came after the pause.
  const to = (page, cursor) => ({
    asof,
    ...cursor && !isPaused() ? { after: cursor, page: null } : { after: null, page },
  });
  const previous = number > 2 ? to(number - 1, trail(after)) : FIRST_PAGE;
  return [(number > 1 || after) && previous, more && to(number + 1, next)];
}

/** `page` is as `items.ts` gives it, for the cursor `page.after`. */
export function pager(page) {
  const { rows, offset, next, after } = page;
  const view = currentView();
  trail(next, after);
  const words = new Map([["-_ts", ["Newer", "Older"]], ["_ts", ["Older", "Newer"]]]).get(view.sort ?? "-_ts");
  // A link that loses its address keeps the focus only if it has a tabindex.
  const step = (to, i) =>
    h("a", { class: "button", href: to && linkTo(to), tabindex: to ? 0 : -1 }, (words ?? ["Previous", "Next"])[i]);
  return h(
    "nav",
    { class: "aside", "aria-label": "Pages" },
    h("span", {}, rows.length > 0 && `${grouped(offset + 1)}–${grouped(offset + rows.length)}`),
    neighbours(page, view).map(step),
  );
}
