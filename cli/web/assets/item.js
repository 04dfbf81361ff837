/** The sheet with one item's fields and history. */
import { byId, h, render } from "./dom.js";
import { counted, dateAndTime, duration, isBlock, prose, valueOf } from "./format.js";
import { isChosen, isSayable, termFor, toggled } from "./terms.js";
import { currentView, filterLink, go, linkTo } from "./view.js";

const dialog = byId("item");
const body = byId("item-body");

/** The text of each field on show, by its name. */
let texts = new Map();

function fieldRow([name, value]) {
  const { filter } = currentView();
  const block = isBlock(value);
  const link = !block && isSayable(value) && !isChosen(filter, name, value) &&
    h("a", { href: filterLink(toggled(filter, name, value)), title: termFor(name, value) }, "Filter");
  const copy = block && !value.cut && h("button", { class: "copy", "aria-label": `Copy ${name}` }, "Copy");
  return h(
    "div",
    { "data-key": name, class: block && "block" },
    h("dt", {}, name, copy),
    h("dd", {}, valueOf(value), link),
  );
}

async function copy(button) {
  const text = texts.get(button.closest("[data-key]").dataset.key);
  button.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "The browser refused");
}

function expiry(ms) {
  const left = duration(Math.max(1000, ms - Date.now()), Math.round);
  return h("p", { id: "expires" }, `Expires ${dateAndTime(ms).join(" ")}, in ${left}`);
}

/** There is no arrow between the two values, since a write without history may have come between them. */
function changeRow({ field, was, became, asOf, until }) {
  const block = isBlock(was) || isBlock(became);
  const isLong = Math.max(was.text.length, became.text.length) > 40;
  const side = (value) => valueOf({ ...value, marks: isLong ? [value.differs] : [] });
  const isSame = was.type === became.type && was.text === became.text;
  const when = { title: `It had this value at ${dateAndTime(asOf).join(" ")}` };
  return h(
    "li",
    { class: block && "block" },
    h("b", {}, field),
    h(
      "span",
      {},
      "was ",
      h("del", {}, side(was)),
      !isSame && [block ? "later " : ", later ", h("ins", {}, side(became))],
    ),
    h("time", when, `changed ${dateAndTime(until).join(" ")}`),
  );
}

/** Shows an item of the collection `listing`, as `items.ts` gives it. */
export function showItem({ id, ts, expires, fields, changes, totals }, listing) {
  const more = (what, command) => h("p", { class: "quiet" }, prose(`${what}: \`rh ${command} ${listing.key} ${id}\``));
  const partial = fields.length < totals.fields || fields.some(([, value]) => value.cut);
  const cut = changes.length < totals.changes;
  const heading = `${cut ? "The last " : ""}${counted(changes.length, "change")}`;
  texts = new Map(fields.map(([name, { text }]) => [name, text]));
  dialog.classList.toggle("wide", fields.some(([, value]) => value.type === "string" && isBlock(value)));
  render(
    body,
    h("p", { class: "quiet" }, `Changed ${dateAndTime(Date.parse(ts), 1).join(" ")}`),
    expires !== null && expiry(expires),
    h("h3", {}, counted(totals.fields, "field")),
    h("dl", {}, fields.map(fieldRow)),
    partial && more("Too long to show whole. For all of it", "get"),
    h("h3", {}, totals.changes > 0 ? heading : "History"),
    totals.changes > 0 ? h("ol", {}, changes.map(changeRow)) : h("p", { class: "quiet" }, "No earlier values."),
    totals.changes > 0 &&
      h("p", { class: "quiet caveat" }, "A write without history is not listed, and can make a time here too late."),
    cut && more("For the earlier ones", "history"),
  );
}

/** Opens the sheet for an id or closes it for `null`. `error` takes the place of the item, unless it may pass. */
export function showSheet(id, error) {
  if (id === null) return dialog.close();
  if (byId("item-title").textContent !== id) render(body);
  render(byId("item-title"), id);
  if (error?.lasting) render(body, h("p", { class: "quiet" }, error.message));
  const outage = error?.kind === "redis" ? "Redis is not answering" : error?.message;
  render(byId("item-problem"), error?.lasting === false && `${outage}. The item is read again when it is back.`);
  if (!dialog.open) dialog.showModal();
}

function close(event) {
  event.preventDefault();
  go(linkTo({ item: null }));
}

body.addEventListener("click", ({ target }) => target.matches(".copy") && copy(target));
dialog.addEventListener("cancel", close);
dialog.addEventListener("submit", close);
dialog.addEventListener("click", (event) => event.target === dialog && close(event));
