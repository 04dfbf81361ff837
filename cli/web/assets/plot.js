/** The bars of the chart, and choosing some of them by pointer or keyboard to zoom in. */
import { countTicks, timeTicks } from "./axes.js";
import { byId, h, render } from "./dom.js";
import { compact, counted, period } from "./format.js";
import { go, zoomLink } from "./view.js";

const MARGIN = { left: 40, right: 4, top: 8, bottom: 22 };
const plot = byId("plot");
const tip = byId("tip");

let chart = null;
/** The bar where a choice began and the bar that it has reached, or `null`. */
let choice = null;
let dragging = false;
/** What came during a drag, when the bars must not move. */
let pending = null;

const barWidth = () => (plot.clientWidth - MARGIN.left - MARGIN.right) / chart.counts.length;
const within = (bar) => Math.max(0, Math.min(chart.counts.length - 1, bar));
const barAt = (event) =>
  within(Math.floor((event.clientX - plot.getBoundingClientRect().x - MARGIN.left) / barWidth()));
const chosen = () => [Math.min(...choice), Math.max(...choice) + 1];

function drawTip(x) {
  if (!choice) return render(tip);
  const [first, end] = chosen();
  const total = chart.counts.slice(first, end).reduce((sum, count) => sum + count, 0);
  render(tip, h("b", {}, counted(total, "item")), " ", h("span", {}, period(chart.edges[first], chart.edges[end])));
  const beside = x(end) + 8 + tip.offsetWidth <= plot.clientWidth ? x(end) + 8 : x(first) - 8 - tip.offsetWidth;
  tip.style.left = `${Math.max(0, beside)}px`;
}

function draw() {
  if (!chart || plot.clientWidth === 0) return render(plot.querySelector("svg"));
  const [width, floor, bar] = [plot.clientWidth, plot.clientHeight - MARGIN.bottom, barWidth()];
  const ticks = countTicks(Math.max(...chart.counts));
  const x = (edge) => MARGIN.left + edge * bar;
  const y = (count) => floor - count / ticks.at(-1) * (floor - MARGIN.top);
  const gap = Math.min(4, bar * 0.22);
  const [first, end] = choice ? chosen() : [];

  const grid = ticks.map((count) => [
    h("line", {
      x1: MARGIN.left,
      x2: width - MARGIN.right,
      y1: Math.round(y(count)) + 0.5,
      y2: Math.round(y(count)) + 0.5,
    }),
    h("text", { x: MARGIN.left - 8, y: y(count) + 4, "text-anchor": "end" }, compact(count)),
  ]);
  const times = timeTicks(chart, width / 90).filter(([edge]) => x(edge) < width - 26)
    .map(([edge, label]) => h("text", { x: x(edge), y: floor + 17, "text-anchor": "middle" }, label));
  const bars = chart.counts.map((count, i) => {
    const height = count && Math.max(1.5, floor - y(count));
    const kind = i >= first && i < end ? "bar chosen" : "bar";
    return h("rect", { class: kind, x: x(i) + gap / 2, y: floor - height, width: bar - gap, height, rx: 1.5 });
  });
  const band = choice && h("rect", { class: "band", x: x(first), y: 0, width: x(end) - x(first), height: floor });
  render(plot.querySelector("svg"), h("g", {}, grid, times), h("g", {}, band), h("g", {}, bars));
  drawTip(x);
}

/** Shows a chart as `chart.ts` gives it, or nothing for `null`. */
export function showPlot(next) {
  pending = dragging ? next : null;
  if (pending) return;
  chart = next;
  choose(chart && choice?.map(within));
}

function choose(bars) {
  choice = bars;
  draw();
}

function release() {
  dragging = false;
  choose(null);
  if (pending) showPlot(pending);
}

function zoom() {
  const [from, to] = chosen().map((edge) => chart.edges[edge]);
  release();
  go(zoomLink(from, to));
}

function onKey(event) {
  if (event.key === "Escape") return release();
  if (event.key === "Enter" && choice) return zoom();
  const last = chart.counts.length - 1;
  const at = choice?.[1] ?? last + 1;
  const bar = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[event.key];
  if (bar === undefined || event.altKey || event.metaKey) return;
  event.preventDefault();
  choose([event.shiftKey && choice ? choice[0] : within(bar), within(bar)]);
}

const LISTENERS = {
  keydown: onKey,
  pointermove: (event) => choose([dragging ? choice[0] : barAt(event), barAt(event)]),
  pointerdown(event) {
    if (event.button !== 0) return;
    dragging = true;
    plot.setPointerCapture(event.pointerId);
    choose([barAt(event), barAt(event)]);
  },
  pointerup: () => dragging && zoom(),
  pointercancel: release,
  pointerleave: release,
  blur: release,
};
for (const [type, listener] of Object.entries(LISTENERS)) {
  plot.addEventListener(type, (event) => chart && listener(event));
}
new ResizeObserver(draw).observe(plot);
