/** The card of a field's top values, as bars that change the filter. */
import { h } from "./dom.js";
import { compact, figures, grouped, isRate, valueOf } from "./format.js";
import { excluding, isChosen, isSayable, termFor, toggled, withoutChoices } from "./terms.js";
import { currentView, filterLink, linkTo } from "./view.js";

const FEW = 6;
/** The choices of how many items a value needs in order to be ranked by a measure. */
const THRESHOLDS = [1, 10, 100];

function bar(field, [value, count, measured], share, write) {
  const { filter } = currentView();
  const term = termFor(field, value);
  const link = (change) => isSayable(value) && filterLink(change(filter, field, value));
  return h(
    "li",
    { "data-key": term, style: `--share: ${share}` },
    h(
      "a",
      { class: "choose", href: link(toggled), title: term, "aria-current": isChosen(filter, field, value) && "true" },
      valueOf(value),
      h("span", { class: "count" }, measured === undefined || count < 10_000 ? grouped(count) : compact(count)),
      measured !== undefined && h("b", { class: "measured" }, write(measured)),
    ),
    isSayable(value) &&
      h("a", { class: "exclude", href: link(excluding), title: "Leave out", "aria-label": `Leave out ${term}` }),
  );
}

/** One freak item can put its value first. This is shown where that may have happened, or where it is prevented. */
function thresholds(shown, values) {
  const least = Number(currentView().least ?? 1);
  const hasRare = shown.some(([, count]) => count < THRESHOLDS[1]);
  if (least === 1 && !(hasRare && values.length > FEW)) return null;
  const link = (n) =>
    h("a", { href: linkTo({ least: n > 1 && n }), "aria-current": n === least && "true" }, n > 1 ? `${n}+` : "any");
  const choices = [...new Set([...THRESHOLDS, least])].sort((a, b) => a - b);
  return h("p", { class: "tools thresholds" }, "Values with", choices.map(link), "items");
}

/** A card as `cards.js` takes it. */
export function topCard(field, redraw) {
  let open = false;

  function parts({ values, more, measure }) {
    const { filter, split } = currentView();
    const size = ([, count, measured = count]) => Math.abs(measured);
    const most = Math.max(...values.map(size)) || 1;
    const shown = values.filter(([value], i) => open || i < FEW || isChosen(filter, field, value));
    const write = figures(values.map(([, , measured]) => measured), measure);
    const splits = split === field;
    const splitter = {
      href: linkTo({ split: splits ? null : field }),
      title: `Split the chart by ${field}`,
      "aria-current": splits && "true",
    };
    const toggle = open ? "Fewer" : `${more ? "Top" : "All"} ${values.length}`;
    return {
      tools: [values.length > FEW && h("button", { "aria-expanded": String(open) }, toggle), h("a", splitter, "Split")],
      body: [
        measure &&
        h(
          "p",
          { class: "captions" },
          h("span", {}, "items"),
          h("span", { title: measure }, isRate(measure) ? "share" : measure),
        ),
        h("ol", {}, shown.map((row) => bar(field, row, size(row) / most, write))),
        measure && thresholds(shown, values),
      ],
    };
  }

  return {
    question: ({ filter, measure, least }) => ["top", { field, measure, least, filter: withoutChoices(filter, field) }],
    parts,
    onClick({ target }) {
      if (!target.matches("button")) return;
      open = !open;
      redraw();
    },
  };
}
