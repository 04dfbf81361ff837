/** Shows how the feeds are doing: their errors, each where it belongs, what is out of date, and the pace. */
import { showControls } from "./controls.js";
import { byId } from "./dom.js";
import { SECOND } from "./format.js";
import { showProblem, showStatus } from "./frame.js";
import { showSheet } from "./item.js";
import { showRefusal } from "./nothing.js";
import { currentView } from "./view.js";

/** A wait or a rest from this length on is worth telling of. */
const NOTICEABLE = 3 * SECOND;

/** `panels` are feeds by the ids of their elements. `known` are the fields of `listing`, the collection on show. */
export function showHealth({ list, fields, ...panels }, { listing, known, paused, reached }) {
  const view = currentView();
  const { chart, contrast, items, tops, item } = panels;
  const errors = [list, fields, chart, contrast, items, tops].map(({ error }) => error)
    .concat(!item.error?.lasting && item.error).filter(Boolean);
  const problem = errors.find(({ kind }) => !["terms", "split", "missing"].includes(kind));
  showProblem(problem, view.c);
  const refusal = errors.find(({ kind }) => kind === "terms");
  if (listing) showControls(view, known, refusal);
  if (listing && ["terms", "split"].includes(chart.error?.kind)) showRefusal(chart.error);
  byId("results").hidden = problem?.kind === "address";
  showSheet(listing ? view.item : null, item.error ?? list.error);
  for (const [id, feed] of Object.entries(panels)) {
    byId(id).ariaBusy = String(feed.outdated && !feed.error);
    byId(id).classList.toggle(
      "stale",
      Boolean(list.error || (!refusal && feed.error?.kind !== "split" && (feed.outdated || feed.error))),
    );
  }

  const slow = Object.entries({ "chart": chart, "differences": contrast, "cards": tops, "items": items })
    .filter(([, { rest }]) => rest >= NOTICEABLE)
    .map(([name, { rest }]) => `${name} every ${Math.round(rest / SECOND)} s`);
  if (problem?.lasting === false) showStatus("down", "Disconnected");
  else if (paused) showStatus("paused", "Paused");
  else if (list.waited > NOTICEABLE) showStatus("waiting", "Waiting for Redis");
  else if (reached) showStatus("live", ["Live", ...slow].join(" · "));
}
