/** The card with the number of matches and their chart. */
import { byId, h, render } from "./dom.js";
import { duration, grouped, period, prose, writerOf } from "./format.js";
import { showNothing } from "./nothing.js";
import { showPlot } from "./plot.js";
import { arrange } from "./series.js";
import { isChosen, isSayable, termFor, toggled } from "./terms.js";
import { currentView, filterLink, rangeLink } from "./view.js";
import { zone } from "./zone.js";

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
  showNothing(total === 0 ? listing : null, chart?.nothing);
  render(byId("notes"), chart?.notes.map((note) => h("p", { class: "note" }, prose(note))));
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
    measure && h("h2", {}, h("b", { id: "overall" }, writerOf(measure)(chart.overall)), ` ${measure}`),
    h("h2", {}, h("b", { id: "total" }, grouped(total)), total === 1 ? " item" : " items"),
    !measure && h("p", {}, `peak ${grouped(Math.max(...chart.counts))} per ${each}`),
  );
  const { range, from } = currentView();
  const when = from || range === "all" ? period(chart.edges[0], chart.edges.at(-1)) : `last ${range}`;
  render(
    byId("period"),
    [when, zone(), measure && `per ${each}`, "drag to zoom and compare"].filter(Boolean).join(" · "),
  );
}
