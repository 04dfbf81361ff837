/** Offers field names and values for the condition that is being typed in the search box. */
import { ask } from "./api.js";
import { byId, h, render } from "./dom.js";
import { grouped, valueOf } from "./format.js";
import { fieldName, isSayable, termFor } from "./terms.js";
import { conditionAt } from "./typing.js";
import { currentView, scopeOf } from "./view.js";
import { zone } from "./zone.js";

const MOST = 8;
const PAUSE = 120;
/** Up to this many items, even a field whose values never repeat is worth ranking. */
const SMALL = 50_000;
const COMPARISONS = [[">", "above"], [">=", "at least"], ["<", "below"], ["<=", "at most"]];

const box = byId("terms");
const list = byId("offers");

let known = { fields: [], size: 0 };
/** Each has the `text` that takes the place of the term, a `label`, a `note`, and `whole` if it ends the term. */
let offers = [];
let active = -1;
let asking;

function show(next, at = -1) {
  [offers, active] = [next.slice(0, MOST), at];
  const row = ({ label, note }, i) =>
    h("li", { id: `offer-${i}`, role: "option", "aria-selected": String(i === active) }, label(), h("small", {}, note));
  render(list, offers.map(row));
  box.ariaExpanded = String(offers.length > 0);
  box.setAttribute("aria-activedescendant", active < 0 ? "" : `offer-${active}`);
}

function close() {
  asking?.abort();
  show([]);
}

const has = (text, part) => text.toLowerCase().includes(part.toLowerCase());

function fieldOffers(typed) {
  const starts = ({ name }) => name.toLowerCase().startsWith(typed.toLowerCase());
  return known.fields.filter(({ name, source }) => has(source ? name.split("(")[0] : name, typed)).sort((a, b) =>
    starts(b) - starts(a)
  )
    .map(({ name, kind }) => ({
      text: `${fieldName(name)}:`,
      label: () => h("span", {}, name),
      note: kind !== "text" && kind,
    }));
}

async function valueOffers({ field, operator, value, others }, signal) {
  const about = known.fields.find(({ name }) => name === field);
  if (about?.spread && !operator && !value) {
    return COMPARISONS.map(([sign, note]) => ({
      text: `${fieldName(field)}:${sign}`,
      label: () => h("span", {}, sign),
      note,
    }));
  }
  if (!about || about.spread || /[<>]/.test(operator) || !(about.repeats || known.size <= SMALL)) return [];
  await new Promise((resolve) => setTimeout(resolve, PAUSE));
  const scope = { ...scopeOf(currentView()), search: others, tz: zone() };
  const holding = value && `${fieldName(field)}:*${value.replace(/[,;|]/g, "*")}*`;
  const filter = [scope.filter, holding].filter(Boolean).join(", ");
  const { values } = await ask("top", { ...scope, field, filter }, { signal, cost: 0 });
  return values.filter(([each]) => isSayable(each) && has(each.text, value.split("*").at(-1)))
    .map(([each, count]) => ({
      text: termFor(field, each, "="),
      label: () => valueOf(each),
      note: grouped(count),
      whole: true,
    }));
}

/** Between two conditions every field would be offered, so that waits until it `isAsked` for. */
async function offer(isAsked) {
  close();
  const { signal } = asking = new AbortController();
  const term = conditionAt(box.value, box.selectionStart);
  if (term.source === "" && !isAsked) return;
  // What goes wrong here is reported when the search is applied.
  const found = term.field === undefined ? fieldOffers(term.source) : await valueOffers(term, signal).catch(() => []);
  if (!signal.aborted) show(found);
}

/** Gives whether the term is whole now. */
function accept({ text, whole }) {
  const { start, end } = conditionAt(box.value, box.selectionStart);
  box.setRangeText(text, start, end, "end");
  if (whole) close();
  else offer();
  return whole;
}

/** Tells the box which fields there are, and how many items. */
export function completeWith(fields, size) {
  known = { fields, size };
}

/** Sets the box up. `apply` is called when its text is to become the search. */
export function onSearch(apply) {
  box.addEventListener("input", () => offer(false));
  box.addEventListener("click", () => offer(box.value === ""));
  box.addEventListener("blur", close);
  box.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.isComposing) return;
    if (key === "Escape") offers.length > 0 ? close() : box.value = currentView().search ?? "";
    else if (key === "ArrowDown") offers.length > 0 ? show(offers, (active + 1) % offers.length) : offer(true);
    else if (key === "ArrowUp" && offers.length > 0) show(offers, (active < 1 ? offers.length : active) - 1);
    else if (key === "Tab" && active >= 0) accept(offers[active]);
    else if (key !== "Enter") return;
    else if (active < 0 || accept(offers[active])) {
      close();
      apply();
    }
    event.preventDefault();
  });
  // The box keeps the focus.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", ({ target }) => {
    const chosen = offers[[...list.children].indexOf(target.closest("li"))];
    if (chosen && accept(chosen)) apply();
  });
}
