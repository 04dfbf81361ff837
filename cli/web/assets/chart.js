/** The card with the number of matches and their chart. */
import { byId, h, render } from "./dom.js";
import { ago, duration, grouped, period, prose, ZONE } from "./format.js";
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

const EXAMPLES = [
  ["status:400, status:404", "either value of one field"],
  ["status:500, host:a", "both fields"],
  ["status:>=500, host:!a", "a comparison and a negation"],
  ['name:"a, b"', "text, exactly as written"],
  ["host:null", "no value"],
];

/** Puts a reminder of how terms are written in the place of the results. */
export function showTermsHelp({ uniqueField, indexFields }) {
  const fields = [...indexFields, uniqueField].filter(Boolean).map((field) => [" ", h("code", {}, field)]);
  byId("results").classList.add("empty");
  render(
    byId("nothing"),
    h("h3", {}, "Terms are field:value pairs"),
    h("p", {}, fields.length > 0 ? ["This collection can be searched by", fields] : "This collection has no index."),
    h("dl", {}, EXAMPLES.map(([terms, meaning]) => [h("dt", {}, h("code", {}, terms)), h("dd", {}, meaning)])),
  );
}

/** Shows a chart of the collection `listing`, or nothing for `null`. */
export function showChart(chart, listing) {
  const total = chart?.counts.reduce((sum, count) => sum + count, 0);
  byId("results").classList.toggle("empty", total === 0);
  render(byId("nothing"), total === 0 && whyNothing(listing, currentView()));
  showPlot(total ? chart : null);
  if (!total) return render(byId("summary"), h("p", {}, "Counting…"));
  const each = duration(chart.bucket).replace(/^1 /, "");
  render(
    byId("summary"),
    h("h2", {}, h("b", { id: "total" }, grouped(total)), total === 1 ? " item" : " items"),
    h("p", {}, `peak ${grouped(Math.max(...chart.counts))} per ${each}`),
    h("p", { class: "aside", title: ZONE }, period(chart.edges[0], chart.edges.at(-1)), " · drag to zoom"),
  );
}
