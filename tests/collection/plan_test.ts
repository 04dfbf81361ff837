import { Pace } from "../../lib/collection/columns/pace.ts";
import { planCount, planRead } from "../../lib/collection/query/plan.ts";
import { Query } from "../../lib/collection/query/query.ts";
import { ALL_TIME } from "../../lib/collection/source/range.ts";
import { handleOf } from "../../lib/internal.ts";
import { assert, range, testOneShard } from "./setup.ts";

const test = testOneShard("each shard has a plan of its own");
const ITEMS = range(6000).map((n) => ({ n, k: n % 2, j: n % 3 }));

/** The route and the reason of the plan for reading or counting the matches. */
function planOf(c, planner, terms, options = {}) {
  const query = new Query(handleOf(c), terms, options);
  const columns = query.termConditions.map(({ field }) => field);
  const request = { range: ALL_TIME, columns, skipsMost: false, pace: new Pace() };
  return query.run(async ([source]) => {
    const { route, reason } = await planner(query, source, request, { ranges: [ALL_TIME] });
    return `${route}: ${reason}`;
  });
}

test("a rare term is walked, and a common one is read from blocks", async ({ make }) => {
  const c = make({ indexFields: "n, k" });
  await c.addMany(ITEMS);
  assert.equal(await planOf(c, planRead, "n:5, k:1"), "index: short walk");
  assert.equal(await planOf(c, planRead, "k:1"), "blocks: cheaper");
  assert.equal(await planOf(c, planRead, ""), "blocks: only route");
  assert.equal(await planOf(c, planCount, "k:1"), "index: short walk");
  assert.equal(await planOf(c, planCount, "k:1", { filter: "j:1" }), "blocks: cheaper");
});

test("a count on two common terms starts on the index, and settles on blocks when it is repeated", async ({ make }) => {
  const c = make({ indexFields: "k, j" });
  await c.addMany(ITEMS);
  assert.equal(await planOf(c, planCount, "k:1, j:1"), "index: cheaper");
  for (const _ of range(5)) assert.equal(await c.count("k:1, j:1"), 1000);
  for (const _ of range(3)) assert.equal(await planOf(c, planCount, "k:1, j:1"), "blocks: cheaper");
});

test("a packed collection has only blocks", async ({ make }) => {
  const c = make({ indexFields: "n", packed: true });
  await c.addMany(ITEMS);
  for (const planner of [planRead, planCount]) assert.equal(await planOf(c, planner, "n:5"), "blocks: only route");
});
