/** The card with the number of matches and their chart. */
import { byId, h, render } from "./dom.js";
import { ago, duration, figure, grouped, period, prose } from "./format.js";
import { showPlot } from "./plot.js";
import { arrange } from "./series.js";
import { isChosen, isSayable, termFor, toggled } from "./terms.js";
import { currentView, filterLink, linkTo, rangeLink } from "./view.js";
import { zone } from "./zone.js";

function whyNothing({ key, size, newest }, { filter: q, range, from }) {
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
      q && h("a", { class: "button", href: filterLink(null) }, "Clear the filter"),
    ),
  ];
}

const EXAMPLES = [
  ["status:400, status:404", "either value of one field"],
  ["status:500, host:a", "both fields"],
  ["status:>=500, host:!a", "a comparison and a negation"],
  ["path:/api/*, message:*timeout*", "any run of characters"],
  ["request.host:a, tags:deno", "inside an object or a list"],
  ['name:"a, b"', "text, exactly as written"],
  ["host:null", "no value"],
];

/** Puts a reminder of how a filter is written in the place of the results. */
export function showTermsHelp(known) {
  const { measure, split } = currentView();
  const plain = h("a", { class: "button", href: linkTo({ measure: null, split: null }) }, "Chart the plain count");
  const fields = known.slice(0, 30).map(({ name }) => [" ", h("code", {}, name)]);
  byId("results").classList.add("empty");
  render(
    byId("nothing"),
    h("h3", {}, "A filter is field:value pairs"),
    fields.length > 0 && h("p", {}, "These items have", fields),
    h("dl", {}, EXAMPLES.map(([terms, meaning]) => [h("dt", {}, h("code", {}, terms)), h("dd", {}, meaning)])),
    (measure || split) && h("p", {}, plain),
  );
}

function legendEntry({ value, colour, label }, field) {
  const { filter } = currentView();
  const href = value && isSayable(value) && filterLink(toggled(filter, field, value));
  const chosen = href && isChosen(filter, field, value) && "true";
  return h(
    "a",
    { class: `keyed ${colour}`, href, title: href && termFor(field, value), "aria-current": chosen },
    label(),
  );
}

/** Says so if a range that counts back leaves out most of the collection. */
function olderNote(older, { size }) {
  const everything = h("a", { href: rangeLink("all") }, "Show all time");
  return older > size / 2 && [`${grouped(older)} of ${grouped(size)} items are older than this range. `, everything];
}

/** Shows a chart of the collection `listing`, or nothing for `null`. `overlapping` series share items. */
export function showChart(chart, listing, { measure, split, overlapping } = {}) {
  const total = chart?.counts.reduce((sum, count) => sum + count, 0);
  byId("results").classList.toggle("empty", total === 0);
  render(byId("nothing"), total === 0 && whyNothing(listing, currentView()));
  const drawn = total ? { ...chart, measure, ...arrange(chart, measure, overlapping) } : null;
  showPlot(drawn);
  render(byId("legend"), chart?.series && total > 0 && drawn.series.map((series) => legendEntry(series, split)));
  render(byId("older"), total > 0 && olderNote(chart.older, listing));
  if (!total) {
    render(byId("period"));
    return render(byId("summary"), h("p", {}, "Counting…"));
  }
  const each = duration(chart.bucket).replace(/^1 /, "");
  render(
    byId("summary"),
    measure && h("h2", {}, h("b", { id: "overall" }, figure(chart.overall)), ` ${measure}`),
    h("h2", {}, h("b", { id: "total" }, grouped(total)), total === 1 ? " item" : " items"),
    !measure && h("p", {}, `peak ${grouped(Math.max(...chart.counts))} per ${each}`),
  );
  const { range, from } = currentView();
  const when = from || range === "all" ? period(chart.edges[0], chart.edges.at(-1)) : `last ${range}`;
  render(byId("period"), [when, zone(), measure && `per ${each}`, "drag to zoom"].filter(Boolean).join(" · "));
}
