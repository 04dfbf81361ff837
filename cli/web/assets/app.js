/** Ties the address, the feeds and the panels together. */
import { ask } from "./api.js";
import { ageCards, cardQuestions, showCard, showCards } from "./cards.js";
import { showChart } from "./chart.js";
import { showChoices } from "./choices.js";
import { offerColumns } from "./columns.js";
import { completeWith } from "./complete.js";
import { contrastQuestion, showContrast } from "./contrast.js";
import { byId } from "./dom.js";
import { Feed } from "./feed.js";
import { HOUR, MINUTE, SECOND } from "./format.js";
import { showCollections } from "./frame.js";
import { showHealth } from "./health.js";
import { showItem } from "./item.js";
import { isHeld, redrawItems, showItems } from "./items.js";
import { frozen, isPaused, noteMoment, togglePause } from "./pause.js";
import "./popovers.js";
import { followProgress } from "./progress.js";
import { currentView, go, linkTo, onViewChange, scopeOf } from "./view.js";
import { zone } from "./zone.js";

const TICK = 250;
/** After this long a query may be reading a field for the first time. */
const PATIENCE = 400;

let listings = null;
/** When they were read. */
let listedAt;
/** The collection on show. */
let listing;
/** Its fields, and the cards that it gets unasked, once they are known. */
let survey = null;

/** A feed whose outcome shows at once, rather than at the next tick. */
const feedOf = (load) => new Feed(load, report);

const list = feedOf(async (_, work) => {
  listings = await ask("collections", {}, work);
  listedAt = Date.now();
  show();
});

const fields = feedOf(async ({ c }, work) => {
  const { cards, ...found } = await ask("fields", { c }, work);
  // Cards do not come and go as the sample changes.
  survey = { ...found, cards: [...new Set([...survey?.cards ?? [], ...cards])].slice(0, Math.max(8, cards.length)) };
  show();
});

/** The id of each panel → its feed. */
const feeds = {
  chart: feedOf(async ({ overlapping, ...query }, work) =>
    showChart(await ask("chart", frozen(query), work), listing, { ...query, overlapping })
  ),
  contrast: feedOf(async (query, work) => showContrast(await ask("contrast", frozen(query), work))),
  items: feedOf(async (query, work) => {
    const page = await ask("items", frozen(query), work);
    noteMoment(page.moment);
    showItems({ ...page, after: query.after });
  }),
  item: feedOf(async (query, work) => showItem(await ask("item", query, work), listing)),
  // One card at a time: each shows as soon as it is known, and a change of view spares Redis the rest.
  tops: feedOf(async ({ cards, ...query }, work) => {
    ageCards();
    for (const [key, route, own] of cards) {
      const answer = await ask(route, frozen({ ...query, ...own }), work).catch((error) => {
        if (error.kind !== "terms") throw error;
        return { refusal: error.message };
      });
      showCard(key, { ...answer, measure: own.measure });
    }
  }),
};

function questions(view) {
  if (!listing) return {};
  const { c, search, measure, split, least, sort, col, after, page, asof, item } = view;
  const query = { ...scopeOf(view), tz: zone() };
  const selection = contrastQuestion(view);
  const overlapping = Boolean(survey?.fields.some(({ name, kind }) => name === split && kind === "tags"));
  return {
    // Lines are steadier with more items to a bar.
    chart: {
      ...query,
      measure,
      split,
      least,
      overlapping,
      bars: (innerWidth < 760 ? 60 : 130) / (measure || overlapping ? 2 : 1),
    },
    contrast: selection && { ...query, ...selection },
    items: { ...query, sort, col, after, page, asof },
    tops: survey && { ...query, cards: cardQuestions(view, listing) },
    item: item && { c, item, search },
  };
}

/**
 * Changes when the answers may have: with a write, and as a range that counts back moves on. The last update is good to
 * 4 ms only, so even a fixed range is looked at again now and then. An item's expiry can change without it.
 */
function stampOf(id, { range, from }) {
  const patience = id !== "item" && (range === "all" || from) ? 5 * MINUTE : 5 * SECOND;
  return `${listing?.updated} ${listing?.size} ${listing?.indexFields} ${Math.floor(Date.now() / patience)}`;
}

/** Fields are looked for again while a collection is small, and then after every half minute of writes. */
function surveyStamp({ size, updated, indexFields }) {
  return `${Math.min(size, 300)} ${Math.floor(updated / (30 * SECOND))} ${indexFields}`;
}

function report() {
  const paused = isPaused();
  if (listings) showCollections(listings, currentView().c, listing, (paused || list.error) && listedAt);
  showHealth({ list, fields, ...feeds }, { listing, known: survey?.fields ?? [], paused, reached: listings !== null });
}

/** A feed that lost its server tries again even while the page is paused. */
const retryStamp = (feed) => !document.hidden && feed.error?.lasting === false && Date.now();

/** Gives every feed its question, and lets those that are due ask again. */
function tick() {
  const view = currentView();
  const live = !isPaused() && !document.hidden;
  list.follow({}, live ? Date.now() : retryStamp(list));
  const surveying = listing && !list.error && (live ? surveyStamp(listing) : retryStamp(fields));
  fields.follow(listing ? { c: view.c } : null, surveying);
  const asked = questions(view);
  for (const [id, feed] of Object.entries(feeds)) {
    const held = id === "items" && (view.item || isHeld());
    feed.follow(asked[id] ?? null, !list.error && (live && !held ? stampOf(id, view) : retryStamp(feed)));
  }
  const isWaiting = Object.values(feeds).some(({ outdated, waited }) => outdated && waited > PATIENCE);
  followProgress(isWaiting ? view.c : null);
  report();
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
  if (next?.key !== listing?.key) {
    survey = null;
    [showChart, showContrast, showItems, noteMoment].forEach((clear) => clear(null));
  }
  listing = next;
  const [known, cards] = survey ? [survey.fields, view.card ?? survey.cards] : [[], []];
  showCards(cards, known);
  showChoices(known, survey?.rates ?? [], cards);
  showContrast();
  completeWith(known, listing?.size);
  offerColumns(known.filter(({ source }) => !source).map(({ name }) => name));
  tick();
}

byId("live").addEventListener("click", ({ currentTarget }) => {
  if (currentTarget.className !== "down") togglePause();
  for (const feed of [list, fields, ...Object.values(feeds)]) feed.hurry();
  redrawItems();
  tick();
});
onViewChange(() => {
  show();
  redrawItems();
});
setInterval(() => document.hidden || tick(), TICK);
tick();
