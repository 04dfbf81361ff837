/** The search box, the terms of the filter, and the time ranges. */
import { onSearch } from "./complete.js";
import "./dates.js";
import { byId, h, render } from "./dom.js";
import { period, prose } from "./format.js";
import { fieldName, removals } from "./terms.js";
import { filterLink, go, rangeLink, searchLink } from "./view.js";

const PRESETS = ["5m", "15m", "1h", "6h", "24h", "7d", "30d", "all"];
const box = byId("terms");

/** The view that the box was last filled for. In between, it holds what is being typed. */
let filledFor;

function example(fields) {
  const [text, number] = [
    fields.find(({ kind, repeats }) => kind === "text" && repeats),
    fields.find(({ spread }) => spread),
  ];
  const terms = [text && `${fieldName(text.name)}:value`, number && `${fieldName(number.name)}:>100`].filter(Boolean);
  return `Search any word, or ${terms.join(" ") || "name:value"}`;
}

function showBox({ c, search }, fields, error) {
  if (filledFor !== (filledFor = JSON.stringify([c, search]))) box.value = search ?? "";
  box.placeholder = example(fields.filter(({ source }) => !source));
  byId("clear").href = searchLink(null);
  render(byId("terms-error"), error && prose(error.message));
}

/** What was chosen by clicks is exact, unlike what is typed, so it stands apart from the box. */
function showFilter({ filter }) {
  const chip = ([term, rest]) =>
    h("a", { href: filterLink(rest), title: `Remove ${term}`, "data-key": term }, h("span", {}, term));
  const hadFocus = byId("filter").contains(document.activeElement);
  render(byId("filter"), removals(filter).map(chip));
  if (hadFocus && document.activeElement === document.body) (byId("filter").lastChild ?? box).focus();
}

function showRanges({ range, from, to }) {
  const [start, end] = [from, to].map(Date.parse);
  const zoomed = start < end;
  const link = (preset) => {
    const attributes = { href: rangeLink(preset), "data-key": preset, "aria-current": !zoomed && preset === range };
    return h("a", attributes, preset === "all" ? "All time" : preset);
  };
  const out = { id: "zoom", href: rangeLink(range), title: "Zoom back out", "aria-current": true };
  render(
    byId("ranges"),
    zoomed && h("a", out, period(start, end), " ×"),
    (PRESETS.includes(range) ? PRESETS : [range, ...PRESETS]).map(link),
  );
}

/** `error` is what the server has against the search or the filter, if anything. */
export function showControls(view, fields, error) {
  showBox(view, fields, error);
  showFilter(view);
  showRanges(view);
}

onSearch(() => go(searchLink(box.value.trim())));

byId("clear").addEventListener("click", () => {
  box.value = "";
  box.focus();
});

addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === box || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  box.focus();
  box.setSelectionRange(box.value.length, box.value.length);
});
