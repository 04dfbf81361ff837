/** The table of the matches. */
import { download } from "./api.js";
import { showColumns } from "./columns.js";
import { byId, h, render } from "./dom.js";
import { dateAndTime, prose, valueOf } from "./format.js";
import { pager } from "./pager.js";
import { frozen } from "./pause.js";
import { currentView, FIRST_PAGE, linkTo, scopeOf } from "./view.js";
import { zone } from "./zone.js";

const card = byId("items");

/** The page on show. */
let shown = null;
/** How the download is going: `{ busy }`, `{ error }` or nothing. */
let saving = {};

/**
 * Whether someone is about to open a row, which must then stay where it is. The pointer and the focus are still on the
 * table after an item has been closed, so they count only once they have moved there again.
 */
export function isHeld() {
  const pointing = matchMedia("(hover: hover)").matches && card.querySelector("tbody:hover");
  return card.classList.contains("choosing") && Boolean(pointing || card.querySelector("tbody :focus-visible"));
}

/** A click sorts by the column, numbers and times from the top, and a second one turns the order round. */
function header(text, field, isNumeric, isTime) {
  const sort = currentView().sort ?? "-_ts";
  // A name that begins with a sign needs one more.
  const [up, down] = [/^[-+]/.test(field) ? `+${field}` : field, `-${field}`];
  const next = sort === up || (sort !== down && (isNumeric || isTime)) ? down : up;
  const order = sort === up ? "ascending" : sort === down && "descending";
  const href = linkTo({ sort: next === "-_ts" ? null : next, ...FIRST_PAGE });
  return h(
    "th",
    { class: isNumeric && "numeric", "aria-sort": order },
    h("a", { href, title: `Sort by ${text}` }, text),
  );
}

function title(sort) {
  if (!sort || /^-?_ts$/.test(sort)) return sort === "_ts" ? "Oldest items" : "Newest items";
  return `Items by ${sort.replace(/^[-+]/, "")}, ${sort[0] === "-" ? "highest" : "lowest"} first`;
}

function table({ columns, rows, message }) {
  const numeric = columns.map((_, i) =>
    rows.every(({ cells }) => cells[i]?.type !== "string") &&
    rows.some(({ cells }) => cells[i]?.type === "number")
  );
  const kind = (i) => ({ class: numeric[i] ? "numeric" : columns[i] === message && "message" });
  const row = ({ id, ts, cells }) => {
    const [date, time] = dateAndTime(Date.parse(ts));
    const link = h("a", { class: "open", href: linkTo({ item: id }), title: id }, h("span", {}, date), " ", time);
    return h(
      "tr",
      { "data-key": id },
      h("td", {}, link),
      cells.map((cell, i) => h("td", kind(i), cell && valueOf(cell))),
    );
  };
  return h(
    "table",
    {},
    h(
      "thead",
      {},
      h("tr", {}, header("changed", "_ts", false, true), columns.map((name, i) => header(name, name, numeric[i]))),
    ),
    h("tbody", {}, rows.map(row)),
  );
}

/** Shows a page as `items.ts` gives it, or nothing for `null`. */
export function showItems(page) {
  if (!page) saving = {};
  shown = page;
  if (!page) return render(card);
  showColumns(page);
  const { sort } = currentView();
  const first = h("a", { href: linkTo(FIRST_PAGE) }, "Go to the first page");
  const csv = { class: "button", id: "csv", title: "Download all the matches, in this order" };
  render(
    card,
    h(
      "div",
      { class: "heading" },
      h("h2", {}, title(sort)),
      page.offset > 0 ? h("p", {}, first) : h("p", { class: "held" }, "held while you choose"),
      pager(page),
      h("button", { class: "button", popovertarget: "columns" }, "Columns"),
      h("button", csv, saving.busy ? "Preparing…" : "CSV"),
    ),
    saving.error && h("p", { id: "csv-error", role: "alert" }, "Nothing was downloaded. ", prose(saving.error.message)),
    h("div", { class: "scroller" }, page.rows.length > 0 ? table(page) : h("p", { class: "quiet" }, "No items here.")),
  );
}

async function save() {
  const view = currentView();
  const query = frozen({ ...scopeOf(view), sort: view.sort, tz: zone() });
  saving = { busy: true };
  showItems(shown);
  saving = await download("csv", query).then(() => ({}), (error) => ({ error }));
  showItems(shown);
}

/** Draws the table again, since its links depend on the address and on whether the page is paused. */
export function redrawItems() {
  showItems(shown);
}

const choose = () => card.classList.add("choosing");
card.addEventListener("pointermove", ({ movementX, movementY }) => (movementX || movementY) && choose());
card.addEventListener("keyup", ({ key }) => key === "Tab" && choose());
byId("item").addEventListener("close", () => card.classList.remove("choosing"));
card.addEventListener("click", ({ target }) => target.id === "csv" && !saving.busy && save());
