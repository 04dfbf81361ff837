/** Ties the address, the feeds and the panels together. */
import { ask } from "./api.js";
import { showChart, showTermsHelp } from "./chart.js";
import { showControls } from "./controls.js";
import { byId } from "./dom.js";
import { Feed } from "./feed.js";
import { HOUR, MINUTE, SECOND, ZONE } from "./format.js";
import { showCollections, showProblem, showStatus } from "./frame.js";
import { showItem, showSheet } from "./item.js";
import { isHeld, showItems } from "./items.js";
import { withoutChoices } from "./terms.js";
import { showTop, showTops } from "./tops.js";
import { currentView, go, linkTo, onViewChange } from "./view.js";

const TICK = 250;
/** A wait or a rest from this length on is worth telling of. */
const NOTICEABLE = 3 * SECOND;

let listings = null;
/** The collection on show. */
let listing;
let paused = false;

/** A feed whose outcome shows at once, rather than at the next tick. */
const feedOf = (load) => new Feed(load, () => showHealth(currentView()));

const list = feedOf(async (_, work) => {
  listings = await ask("collections", {}, work);
  show();
});

/** The id of each panel → its feed. */
const feeds = {
  chart: feedOf(async (query, work) => showChart(await ask("chart", query, work), listing)),
  items: feedOf(async (query, work) => showItems(await ask("items", query, work))),
  item: feedOf(async (query, work) => showItem(await ask("item", query, work), listing)),
  // One index at a time: each shows as soon as it is known, and a change of view spares Redis the rest.
  tops: feedOf(async ({ fields, ...query }, work) => {
    for (const field of fields) {
      showTop(field, await ask("top", { ...query, field, q: withoutChoices(query.q, field) }, work));
    }
  }),
};

function questions({ c, q, range, from, to, page, asof, item }) {
  if (!listing) return {};
  const query = { c, q, range, from, to };
  return {
    chart: { ...query, tz: ZONE, bars: innerWidth < 760 ? 60 : 130 },
    items: { ...query, page, asof },
    tops: { ...query, fields: listing.indexFields },
    item: item && { c, item },
  };
}

/**
 * Changes when the answers may have: with a write, and as a range that counts back moves on. The last update is good to
 * 4 ms only, so even a fixed range is looked at again now and then.
 */
function stampOf({ range, from }) {
  const patience = range === "all" || from ? 5 * MINUTE : 5 * SECOND;
  return `${listing?.updated} ${listing?.size} ${listing?.indexFields} ${Math.floor(Date.now() / patience)}`;
}

function showHealth(view) {
  const { chart, items, tops, item } = feeds;
  const errors = [list.error, chart.error, items.error, tops.error, !item.error?.lasting && item.error].filter(Boolean);
  const problem = errors.find(({ kind }) => kind !== "terms" && kind !== "missing");
  showProblem(problem, view.c);
  const refusal = errors.find(({ kind }) => kind === "terms");
  if (listing) showControls(view, listing, refusal);
  if (listing && chart.error?.kind === "terms") showTermsHelp(listing);
  byId("results").hidden = problem?.kind === "address";
  showSheet(listing ? view.item : null, item.error);
  for (const [id, feed] of Object.entries(feeds)) {
    byId(id).ariaBusy = String(feed.outdated && !feed.error);
    byId(id).classList.toggle("stale", Boolean(list.error || (!refusal && (feed.outdated || feed.error))));
  }

  const slow = Object.entries({ "chart": chart, "top values": tops, "items": items })
    .filter(([, { rest }]) => rest >= NOTICEABLE)
    .map(([name, { rest }]) => `${name} every ${Math.round(rest / SECOND)} s`);
  if (problem?.lasting === false) showStatus("down", "Disconnected");
  else if (paused) showStatus("paused", "Paused");
  else if (list.waited > NOTICEABLE) showStatus("waiting", "Waiting for Redis");
  else if (listings) showStatus("live", ["Live", ...slow].join(" · "));
}

/** Gives every feed its question, and lets those that are due ask again. */
function tick() {
  const view = currentView();
  const live = !paused && !document.hidden;
  list.follow({}, live && Date.now());
  const asked = questions(view);
  for (const [id, feed] of Object.entries(feeds)) {
    const still = !live || list.error || (id === "items" && (view.item || isHeld()));
    feed.follow(asked[id] ?? null, !still && stampOf(view));
  }
  showHealth(view);
}

function show() {
  if (!listings) return;
  const view = currentView();
  if (!view.c && listings.length > 0) {
    const latest = listings.reduce((best, each) => each.updated > best.updated ? each : best);
    return go(linkTo({ c: latest.key }), { replace: true });
  }
  const next = listings.find(({ key }) => key === view.c);
  if (next && !view.range) {
    const old = next.newest !== null && Math.abs(Date.now() - next.newest) > HOUR;
    return go(linkTo({ range: old ? "all" : "1h" }), { replace: true });
  }
  if (next?.key !== listing?.key) [showChart, showItems].forEach((clear) => clear(null));
  listing = next;
  showCollections(listings, view.c, listing);
  if (listing) showTops(listing);
  tick();
}

byId("live").addEventListener("click", () => {
  paused = !paused;
  for (const feed of [list, ...Object.values(feeds)]) feed.hurry();
  tick();
});
onViewChange(show);
setInterval(() => document.hidden || tick(), TICK);
tick();
