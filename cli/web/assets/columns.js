/** The menu in which the table's columns are chosen. */
import { byId, h, render } from "./dom.js";
import { currentView, go, linkTo } from "./view.js";

const menu = byId("columns");
let known = [];
let table = { columns: [], names: [] };
/** The entries keep their order while the menu is open. */
let order = [];

function draw() {
  const entry = (name) =>
    h("label", { "data-key": name }, h("input", { type: "checkbox", value: name }), h("span", {}, name));
  render(menu, order.map(entry), currentView().col && h("a", { href: linkTo({ col: null }) }, "Usual columns"));
  for (const box of menu.querySelectorAll("input")) box.checked = chosen().includes(box.value);
}

const chosen = () => currentView().col ?? table.columns;

/** Tells the menu the names of the collection's fields. */
export function offerColumns(names) {
  known = names;
}

/** Tells the menu what the table shows, as `items.ts` gives it. */
export function showColumns(page) {
  table = page;
  if (menu.matches(":popover-open")) draw();
}

menu.addEventListener("beforetoggle", ({ newState }) => {
  if (newState !== "open") return render(menu);
  order = [...new Set([...chosen(), ...table.names, ...known])];
  draw();
});
menu.addEventListener("change", ({ target: { value, checked } }) => {
  go(linkTo({ col: checked ? [...chosen(), value] : chosen().filter((name) => name !== value) }));
});
