/** The card of a number: its percentiles, which choose the measure, and its distribution, which filters on drag. */
import { Brush } from "./brush.js";
import { h, render } from "./dom.js";
import { counted, distinctly, figure, prose, rangeInWords } from "./format.js";
import { rangeOf, withRange } from "./terms.js";
import { currentView, filterLink, go, linkTo } from "./view.js";

const PERCENTILES = ["p50", "p95", "p99"];

function percentile(field, name, text) {
  const measure = `${name}(${field})`;
  const chosen = currentView().measure === measure;
  const href = linkTo({ measure: chosen ? null : measure });
  const title = chosen ? "Count items again" : `Show ${measure} in the chart and beside every value`;
  return h("a", { href, title, "aria-current": chosen && "true" }, name, " ", h("b", {}, text));
}

/** Where a value lies, from 0 to 1. The bins at the ends are open. */
function placeOf(value, edges) {
  const bin = edges.findLastIndex((edge) => edge <= value) + 1;
  const within = (value - edges[bin - 1]) / (edges[bin] - edges[bin - 1]);
  return (bin + (isNaN(within) ? 0.5 : within)) / (edges.length + 1);
}

/** The few edges that get a label: round ones, evenly spaced. */
function labelled({ edges, logarithmic }) {
  const every = [1, 2, 5, 10, 20].find((step) => edges.length / step <= 7);
  const rankOf = logarithmic ? (edge) => Math.log10(edge) * 10 : (edge) => edge / (edges[1] - edges[0]) || 0;
  return edges.filter((edge) => Math.round(rankOf(edge)) % every === 0);
}

/** A card as `cards.js` takes it. */
export function spreadCard(field) {
  const label = `Distribution of ${field}. Arrow keys pick a bar, Shift widens the choice, Enter filters.`;
  const picture = h("div", {
    class: "bins",
    "data-key": "bins",
    tabindex: 0,
    role: "application",
    "aria-label": label,
  });
  let shown = null;

  const brush = new Brush(picture, {
    count: () => shown?.counts.length ?? 0,
    at: (offset) => offset / picture.clientWidth * shown.counts.length,
    pick(first, end) {
      const filter = withRange(currentView().filter, field, shown.edges[first - 1], shown.edges[end - 1]);
      go(filterLink(filter, { contrast: field }));
    },
    draw,
  });

  function draw() {
    const { edges, counts, marks, logarithmic } = shown;
    const [low, high] = rangeOf(currentView().filter, field);
    const [first, end] = brush.choice ?? [];
    const most = Math.max(...counts);
    const bin = (count, i) => {
      const outside = edges[i] <= low || edges[i - 1] >= high;
      const chosen = brush.choice ? i >= first && i < end : !outside && [low, high].some(Number.isFinite);
      const kind = chosen ? "chosen" : outside && "outside";
      return h("span", { class: kind, style: `--share: ${count && Math.max(0.015, count / most)}` });
    };
    const at = (value) => `left: ${placeOf(value, edges) * 100}%`;
    // A line that is close to the next one, or to the end, goes without its name.
    const places = [...PERCENTILES.map((name) => placeOf(marks?.[name], edges)), 1];
    const line = (name, i) => h("em", { style: at(marks[name]) }, places[i + 1] - places[i] > 0.07 && name);
    const chosen = counts.slice(first, end).reduce((sum, count) => sum + count, 0);
    const labels = labelled(shown);
    const write = distinctly(labels);
    // Long labels would run into each other.
    const every = Math.max(...labels.map((edge) => write(edge).length)) > 8 ? 2 : 1;
    render(
      picture,
      h("div", { class: "columns" }, counts.map(bin)),
      marks && PERCENTILES.map(line),
      labels.map((edge, i) => i % every === every - 1 && h("small", { style: at(edge) }, write(edge))),
      h(
        "output",
        { class: brush.choice && "set" },
        brush.choice
          ? `${counted(chosen, "item")}, ${rangeInWords(edges[first - 1], edges[end - 1])}`
          : `${logarithmic ? "log scale · " : ""}drag to filter and compare`,
      ),
    );
  }

  function parts(answer) {
    brush.update(() => shown = answer);
    const { filter } = currentView();
    const whole = withRange(filter, field);
    const { marks } = answer;
    const write = marks && distinctly(PERCENTILES.map((name) => marks[name]), figure);
    return {
      tools: rangeOf(filter, field).some(Number.isFinite) && h("a", { href: filterLink(whole) }, "Any value"),
      body: [
        marks
          ? [
            h("p", { class: "marks" }, PERCENTILES.map((name) => percentile(field, name, write(marks[name])))),
            picture,
          ]
          : h("p", { class: "quiet" }, "No numbers here."),
        answer.skipped && h("p", { class: "note" }, prose(answer.skipped)),
      ],
    };
  }

  return { question: ({ filter }) => ["distribution", { field, filter: withRange(filter, field) }], parts };
}
