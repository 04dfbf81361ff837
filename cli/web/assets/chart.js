/** The card with the number of matches and their chart. */
import { byId, h, render } from "./dom.js";
import { ago, counted, duration, grouped, period, prose, ZONE } from "./format.js";
import { showPlot } from "./plot.js";
import { currentView, rangeLink, termsLink } from "./view.js";

function whyNothing({ key, size, newest }, { q, range, from }) {
  if (size === 0) {
    return [
      h("h3", {}, "This collection is empty"),
      h(
        "p",
        {},
        prose(`Items show here as they arrive. Try \`rh add ${key} FIELD=VALUE\` or \`rh import ${key} FILE\``),
      ),
    ];
  }
  const bounded = range !== "all" || from !== null;
  return [
    h("h3", {}, `No items ${q ? "match these terms" : "changed"}${bounded ? " in this time range" : ""}`),
    !q && newest !== null && h("p", {}, `The newest is from ${ago(newest)}.`),
    h(
      "p",
      {},
      bounded && h("a", { class: "button", href: rangeLink("all") }, "Show all time"),
      q && h("a", { class: "button", href: termsLink(null) }, "Clear the terms"),
    ),
  ];
}

/** Shows a chart of the collection `listing`, or nothing for `null`. */
export function showChart(chart, listing) {
  const total = chart?.counts.reduce((sum, count) => sum + count, 0);
  byId("results").classList.toggle("empty", total === 0);
  render(byId("nothing"), total === 0 && whyNothing(listing, currentView()));
  showPlot(total ? chart : null);
  if (!total) return render(byId("summary"));
  const each = duration(chart.bucket).replace(/^1 /, "");
  render(
    byId("summary"),
    h("h2", {}, h("b", { id: "total" }, grouped(total)), total === 1 ? " item" : " items"),
    h("p", {}, `peak ${counted(Math.max(...chart.counts), "item")} per ${each}`),
    h("p", { class: "aside", title: ZONE }, period(chart.edges[0], chart.edges.at(-1)), " · drag to zoom"),
  );
}
