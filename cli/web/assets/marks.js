/** The shapes of the chart. `x` places the edge of a bar, and `y` a value. */
import { h } from "./dom.js";

/** `pieces` are those of `stack`. */
export function bars(series, pieces, x, y) {
  const gap = Math.min(4, (x(1) - x(0)) * 0.22);
  const rect = ([base, end], bar) => {
    const height = base === end ? 0 : Math.max(1.2, Math.abs(y(base) - y(end)));
    const top = end < base ? y(base) : y(base) - height;
    const rx = series.length === 1 && 1.5;
    return h("rect", { class: "bar", x: x(bar) + gap / 2, y: top, width: x(1) - x(0) - gap, height, rx });
  };
  return series.map(({ colour }, i) => h("g", { class: colour }, pieces[i].map(rect)));
}

/** The stretches of neighbouring points that have a value, each as pairs of a bar and its value. */
function runsOf(points) {
  const runs = [];
  points.forEach((point, bar) => {
    if (point === null) return;
    if ((points[bar - 1] ?? null) === null) runs.push([]);
    runs.at(-1).push([bar, point]);
  });
  return runs;
}

/**
 * A line breaks where there is no value. A point without neighbours gets a dot, as do those of the bar `marked`. The
 * area under a single line is filled down to the value `base`.
 */
export function lines(series, x, y, marked, base) {
  const through = (run) => run.map(([bar, point]) => `${x(bar + 0.5).toFixed(1)},${y(point).toFixed(1)}`).join(" ");
  const area = (run) => `M${x(run[0][0] + 0.5)},${y(base)} ${through(run)} ${x(run.at(-1)[0] + 0.5)},${y(base)}Z`;
  return series.toReversed().map(({ points, colour }) => {
    const runs = runsOf(points);
    const dotted = runs.flatMap((run) => run.filter(([bar]) => run.length === 1 || bar === marked));
    return h(
      "g",
      { class: colour },
      series.length === 1 && h("path", { class: "area", d: runs.map(area).join("") }),
      h("path", { class: "line", d: runs.map((run) => `M${through(run)}`).join("") }),
      dotted.map(([bar, point]) => h("circle", { cx: x(bar + 0.5), cy: y(point), r: 3.5 })),
    );
  });
}
