/** The panel that says what is different about the stretch of the chart or of a distribution that was dragged across. */
import { byId, h, render } from "./dom.js";
import { counted, grouped, percent, period, rangeInWords, valueOf } from "./format.js";
import { isSayable, rangeOf, rangeTerms, termFor, toggled, withRange } from "./terms.js";
import { currentView, filterLink, linkTo } from "./view.js";

const panel = byId("contrast");

/**
 * What to ask beside the view's scope, or `null` if there is nothing to compare. The address's `contrast` is `_ts` for
 * the zoom, or the field whose range in the filter is compared with its other values.
 */
export function contrastQuestion({ contrast, filter, from }) {
  if (contrast === "_ts") return from ? {} : null;
  const selection = contrast && rangeTerms(filter, contrast);
  return selection ? { selection, filter: withRange(filter, contrast) } : null;
}

function selectionInWords({ contrast, filter, from, to }) {
  if (contrast === "_ts") return `in ${period(Date.parse(from), Date.parse(to))}`;
  const ends = rangeOf(filter, contrast).map((end) => Number.isFinite(end) ? end : undefined);
  return `where ${contrast} is ${rangeInWords(...ends)}`;
}

/** A click on a range goes on to compare that range, since a number such as `ms` is more often the symptom. */
function linkOf({ field, value, range }) {
  const { filter } = currentView();
  if (range) return filterLink(withRange(filter, field, ...range), { contrast: field });
  return isSayable(value) && filterLink(toggled(filter, field, value));
}

function bar(share, side) {
  return h("span", { class: `share ${side}`, style: `--share: ${share}` }, percent(share));
}

function row(difference) {
  const { field, value, range, count, share, otherShare } = difference;
  const key = range ? field : termFor(field, value);
  return h(
    "li",
    { "data-key": key },
    h(
      "a",
      { href: linkOf(difference), title: `${counted(count, "item")} here. Filter by ${key}` },
      h(
        "span",
        { class: "what" },
        h("span", { class: "quiet" }, field),
        " ",
        range ? rangeInWords(...range) : valueOf(value),
      ),
      bar(share, "here"),
      bar(otherShare, "elsewhere"),
    ),
  );
}

function body({ rows, selected, others }) {
  if (selected === 0 || others === 0) return h("p", { class: "quiet" }, "There are no other items to compare with.");
  if (rows.length === 0) return h("p", { class: "quiet" }, "Nothing differs by more than chance would explain.");
  const captions = ["", `of these ${grouped(selected)}`, `of the other ${grouped(others)}`];
  return [h("p", { class: "captions" }, captions.map((text) => h("span", {}, text))), h("ol", {}, rows.map(row))];
}

/** The last answer, as `contrast.ts` gives it. */
let shown = null;

/** Shows an answer, or without one draws the last again for the present address. */
export function showContrast(answer = shown) {
  const view = currentView();
  shown = contrastQuestion(view) && answer;
  if (!contrastQuestion(view)) return render(panel);
  const close = h("a", { href: linkTo({ contrast: null }), "aria-label": "Close the comparison" }, "×");
  render(
    panel,
    h(
      "div",
      { class: "heading" },
      h("h2", {}, `What is different ${selectionInWords(view)}`),
      h("span", { class: "aside tools" }, close),
    ),
    shown ? body(shown) : h("p", { class: "quiet" }, "Comparing…"),
  );
}
