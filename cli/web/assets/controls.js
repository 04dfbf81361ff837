/** The box for terms, and the time ranges. */
import { byId, h, render } from "./dom.js";
import { period, prose } from "./format.js";
import { currentView, go, rangeLink, termsLink } from "./view.js";

const PRESETS = ["5m", "15m", "1h", "6h", "24h", "7d", "30d", "all"];
const box = byId("terms");

/** The view that the box was last filled for. In between, it holds what is being typed. */
let filledFor;

function showBox({ c, q }, { uniqueField, indexFields }, error) {
  if (filledFor !== (filledFor = JSON.stringify([c, q]))) box.value = q ?? "";
  const [first, second] = [...indexFields, uniqueField].filter(Boolean);
  box.placeholder = first ? `Filter, as in ${first}:value${second ? `, ${second}:!value` : ""}` : "No field is indexed";
  box.ariaInvalid = String(Boolean(error));
  byId("clear").href = termsLink(null);
  render(byId("terms-error"), error && prose(error.message));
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

/** `error` is what the server has against the terms, if anything. */
export function showControls(view, listing, error) {
  showBox(view, listing, error);
  showRanges(view);
}

box.addEventListener("keydown", (event) => {
  if (event.key === "Escape") box.value = currentView().q ?? "";
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  go(termsLink(box.value.trim()));
});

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
