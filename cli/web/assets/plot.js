/** The chart's picture, and choosing a part of it to zoom in. */
import { extentOf, timeTicks, valueTicks } from "./axes.js";
import { Brush } from "./brush.js";
import { byId, h, render } from "./dom.js";
import { counted, distinctly, isRate, percent, period, writerOf } from "./format.js";
import { bars, lines } from "./marks.js";
import { stack } from "./series.js";
import { go, zoomLink } from "./view.js";

/** The left one grows with the labels of the axis. */
const margin = { left: 44, right: 4, top: 8, bottom: 22 };
const plot = byId("plot");
const tip = byId("tip");

let chart = null;

const barWidth = () => (plot.clientWidth - margin.left - margin.right) / chart.counts.length;
const x = (edge) => margin.left + edge * barWidth();

const brush = new Brush(plot, {
  count: () => chart?.counts.length ?? 0,
  at: (offset) => (offset - margin.left) / barWidth(),
  pick: (first, end) => go(zoomLink(chart.edges[first], chart.edges[end], { contrast: "_ts" })),
  draw,
});

function drawTip([first, end]) {
  const sum = (points) => points.slice(first, end).reduce((sum, point) => sum + point, 0);
  // The percentile of several bars cannot be told from theirs.
  const known = chart.series.filter(({ label }) => (label || chart.measure) && (chart.addsUp || end === first + 1));
  const line = ({ colour, label, points }) =>
    h(
      "p",
      { class: `keyed ${colour}` },
      label?.() ?? h("span", {}, chart.measure),
      h("b", {}, writerOf(chart.measure)(chart.addsUp ? sum(points) : points[first])),
    );
  render(
    tip,
    h("b", {}, counted(sum(chart.counts), "item")),
    h("span", { class: "quiet" }, period(chart.edges[first], chart.edges[end])),
    known.map(line),
  );
  const beside = x(end) + 8 + tip.offsetWidth <= plot.clientWidth ? x(end) + 8 : x(first) - 8 - tip.offsetWidth;
  tip.style.left = `${Math.max(0, beside)}px`;
}

function draw() {
  const { choice } = brush;
  if (!chart || !choice) render(tip);
  if (!chart || plot.clientWidth === 0) return render(plot.querySelector("svg"));
  const [width, floor] = [plot.clientWidth, plot.clientHeight - margin.bottom];
  const pieces = chart.stacked && stack(chart.series);
  const heights = pieces ? pieces.flat(2) : chart.series.flatMap(({ points }) => points);
  const ticks = valueTicks(
    ...extentOf(heights, !pieces),
    !isRate(chart.measure) && heights.every((each) => each % 1 === 0),
  );
  const labels = ticks.map(isRate(chart.measure) ? percent : distinctly(ticks));
  margin.left = Math.max(44, 12 + 6.5 * Math.max(...labels.map(({ length }) => length)));
  const y = (value) => floor - (value - ticks[0]) / (ticks.at(-1) - ticks[0]) * (floor - margin.top);
  const [first, end] = choice ?? [];

  const grid = ticks.map((value, i) => {
    const level = Math.round(y(value)) + 0.5;
    return [
      h("line", { x1: margin.left, x2: width - margin.right, y1: level, y2: level }),
      h("text", { x: margin.left - 8, y: level + 3.5, "text-anchor": "end" }, labels[i]),
    ];
  });
  const times = timeTicks(chart, width / 90).filter(([edge]) => x(edge) < width - 26)
    .map(([edge, label]) => h("text", { x: x(edge), y: floor + 17, "text-anchor": "middle" }, label));
  const band = choice && h("rect", { class: "band", x: x(first), y: 0, width: x(end) - x(first), height: floor });
  const marked = end === first + 1 ? first : -1;
  const marks = pieces ? bars(chart.series, pieces, x, y) : lines(chart.series, x, y, marked, Math.max(0, ticks[0]));
  render(plot.querySelector("svg"), h("g", {}, grid, times), h("g", {}, band), h("g", {}, marks));
  if (choice) drawTip(choice);
}

/** Shows a chart as `chart.ts` gives it, with its `measure` and what `arrange` made of it; or nothing for `null`. */
export function showPlot(next) {
  brush.update(() => chart = next);
}

new ResizeObserver(draw).observe(plot);
