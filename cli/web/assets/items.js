/** The table of the newest items. */
import { byId, h, render } from "./dom.js";
import { dateAndTime, grouped, valueOf } from "./format.js";
import { currentView, linkTo } from "./view.js";

const card = byId("items");

/** Whether someone is about to open a row, which must then stay where it is. */
export function isHeld() {
  const pointing = matchMedia("(hover: hover)").matches && card.querySelector("tbody:hover");
  return Boolean(pointing || card.querySelector("tbody :focus-visible"));
}

function pager({ rows, offset, more }) {
  const view = currentView();
  const page = Number(view.page ?? 1);
  const newer = page > 1 && linkTo(page > 2 ? { page: page - 1 } : { page: null, asof: null });
  const older = more && linkTo({ page: page + 1, asof: view.asof ?? (page === 1 ? rows[0].ts : null) });
  // A link that loses its address keeps the focus only if it has a tabindex.
  const step = (href, text) => h("a", { class: "button", href, tabindex: href ? 0 : -1 }, text);
  return h(
    "nav",
    { class: "aside", "aria-label": "Pages" },
    h("span", {}, rows.length > 0 && `${grouped(offset + 1)}–${grouped(offset + rows.length)}`),
    step(newer, "Newer"),
    step(older, "Older"),
  );
}

function table({ columns, rows }) {
  const numeric = columns.map((_, i) =>
    rows.every(({ cells }) => cells[i]?.type !== "string") &&
    rows.some(({ cells }) => cells[i]?.type === "number")
  );
  const kind = (i) => ({ class: numeric[i] && "numeric" });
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
    h("thead", {}, h("tr", {}, h("th", {}, "changed"), columns.map((name, i) => h("th", kind(i), name)))),
    h("tbody", {}, rows.map(row)),
  );
}

/** Shows a page as `items.ts` gives it, or nothing for `null`. */
export function showItems(page) {
  if (!page) return render(card);
  const first = h("a", { href: linkTo({ page: null, asof: null }) }, "Go to the newest");
  render(
    card,
    h(
      "div",
      { class: "heading" },
      h("h2", {}, "Newest items"),
      page.offset > 0 ? h("p", {}, first) : h("p", { class: "held" }, "held while you choose"),
      pager(page),
    ),
    h("div", { class: "scroller" }, page.rows.length > 0 ? table(page) : h("p", { class: "quiet" }, "No items here.")),
  );
}
