import { handleOf } from "../../../lib/collection/collection.ts";
import { aggregateReport } from "../../../lib/collection/query/api/aggregate.ts";
import { test } from "../setup.ts";
import { assert, dice, error, onEveryRoute, range, tuned, valuesOf } from "./setup.ts";

const REQUESTS = [200, 500, 503, 200, 200, 404, 500].map((status, n) => ({ status, path: n < 4 ? `/a/${n}` : "/b" }));

onEveryRoute("countIf and share count the items that pass a filter", async ({ fill }) => {
  const c = await fill(REQUESTS);
  assert.deepEqual(await c.aggregate("countIf(status:>=500, path:/b), share(status:1)"), {
    "countIf(status:>=500, path:/b)": 1,
    "share(status:1)": 0,
  });
  assert.deepEqual(await c.aggregate("errors = share(status:>=500), count", "", { by: "route=route(path)" }), [
    { route: "/a/:id", errors: 0.5, count: 4 },
    { route: "/b", errors: 1 / 3, count: 3 },
  ]);
  assert.deepEqual(Object.values(await c.aggregate('share(a:"x),"), countIf(a:1)', "", { filter: "a:1" })), [null, 0]);
  await assert.rejects(c.aggregate("share()"), error("QueryError", /needs a filter, as in share\(status:>=500\)/));
  await assert.rejects(c.aggregate("countIf(status>5)"), error("QueryError", /countIf: the term "status>5" is not/));
});

onEveryRoute("having keeps some rows, before they are sorted and limited", async ({ fill }) => {
  const c = await fill(REQUESTS);
  const statuses = async (having, limit) =>
    (await c.aggregate("n=count, share(path:/b)", "", { by: "status", having, limit })).map(({ status }) => status);
  assert.deepEqual(await statuses("n:<3", 2), [500, 404]);
  assert.deepEqual(await statuses("share(path:/b):>0.4, n:>1"), [500]);
  assert.deepEqual(await statuses([{ n: 3 }, "status / n:503"]), [200, 503]);
  assert.deepEqual(await c.aggregate("count", "", { having: "count:>5" }), { count: 7 });
  assert.equal(await c.aggregate("count", "", { having: "count:>7" }), null);
  await assert.rejects(statuses("stauts:1"), error("QueryError", /having: the rows have no "stauts". Did you mean/));
});

onEveryRoute("paths through the same array go element by element", async ({ fill }) => {
  const line = (sku, qty, price, parts) => ({ sku, qty, price, parts });
  const c = await fill([
    {
      fee: 1,
      lines: [line("A", 1, 10), line("B", 5, 2), line("A", 2, 10)],
      paid: [{ by: "card", sum: 3 }, { by: "card", sum: 4 }],
    },
    { fee: 2, lines: [line("B", 1, 3, [{ id: "p", g: 1 }, { id: "q", g: 2 }]), { qty: 9 }] },
    { fee: 4, lines: line("A", 100, 1) },
    { fee: 8, lines: [] },
  ].map((order) => JSON.parse(JSON.stringify(order))));
  const rows = async (measures, by) => valuesOf(await c.aggregate(measures, "", { by }));
  assert.deepEqual(await rows("sum(lines.qty), sum(lines.price * lines.qty), count, sum(fee)", "lines.sku"), [
    ["A", 103, 130, 2, 5],
    [null, 9, 0, 2, 10],
    ["B", 6, 13, 2, 3],
  ]);
  assert.deepEqual(await rows("countIf(lines.qty:5)", "lines.sku"), [["B", 1], ["A", 0], [null, 0]]);
  assert.equal((await rows("count", "lines.sku, lines.price")).length, 5);
  assert.deepEqual((await rows("sum(paid.sum), sum(lines.qty), count", "lines.sku, paid.by")).slice(0, 2), [
    ["A", "card", 7, 3, 1],
    ["B", "card", 7, 5, 1],
  ]);
  const parts = await rows("sum(lines.parts.g * lines.price), sum(lines.qty)", "lines.parts.id");
  assert.deepEqual(parts, [["q", 6, 1], ["p", 3, 1], [null, 0, 117]]);
});

onEveryRoute("two arrays in one object are not the same array", async ({ fill }) => {
  const c = await fill([{ user: { tags: ["a", "b"], scores: [1, 5] }, v: [1, 2, 15] }]);
  assert.deepEqual(valuesOf(await c.aggregate("sum(user.scores)", "", { by: "user.tags" })), [["a", 6], ["b", 6]]);
  assert.deepEqual(valuesOf(await c.aggregate("sum(v), count", "", { by: "bin(v, 10)" })), [[10, 15, 1], [0, 3, 1]]);
});

onEveryRoute("past 2^53, min, max and sum of bigints are exact bigints", async ({ fill }) => {
  const big = 1234567890123456789n;
  const groups = { a: [big, big + 1n, 5], b: [2n ** 52n + 1n, 2n ** 52n + 1n, 1n], c: [-big, [7n]], d: [big, 0.5] };
  const c = await fill(Object.entries(groups).flatMap(([g, values]) => values.map((v) => ({ g, v }))));
  assert.deepEqual(valuesOf(await c.aggregate("min(v), max(v), sum(v)", "", { by: "g", sortBy: "g" })), [
    ["a", 5, big + 1n, 2n * big + 6n],
    ["b", 1, 2 ** 52 + 1, 2n ** 53n + 3n],
    ["c", -big, 7, 7n - big],
    ["d", 0.5, big, Number(big)],
  ]);
  assert.deepEqual(await c.aggregate("avg(v)", "", { filter: "g:d" }), { "avg(v)": Number(big) / 2 });
});

test("the groups of two arrays are counted as they come", async ({ make }) => {
  const same = make({}, "same");
  await same.addMany(range(8000).map(() => ({ a: range(90), b: range(90) })));
  const rows = await same.aggregate("count", "", { by: "a, b" });
  assert.deepEqual([rows.length, rows.every(({ count }) => count === 8000)], [8100, true]);

  const { below } = dice(1);
  const random = make({}, "random");
  await random.addMany(
    range(8000).map(() => ({ a: range(50).map(() => below(1e6)), b: range(50).map(() => below(1e6)) })),
  );
  const refusal = async (megabytes) => {
    using _ = tuned({ queryBytes: megabytes * 2 ** 20 });
    return (await random.aggregate("count", "", { by: "a, b" }).catch((error) => error)).message;
  };
  assert.match(await refusal(100), /at most 1000000 groups/);
  // If all 20 million combinations were made at once, the number of groups would be the first thing noticed here too.
  assert.match(await refusal(35), /that a query may use/);
});

test("groups, distinct values and percentiles share one budget", async ({ make }) => {
  const c = make();
  await c.addMany(range(5000).map((n) => ({ n })));
  using _ = tuned({ queryBytes: 50_000 });
  for (const [measures, by] of [["p95(n)"], ["distinct(n)"], ["count", "n"]]) {
    await assert.rejects(c.aggregate(measures, "", { by }), error("LimitError", /that a query may use/));
  }
  assert.deepEqual(await c.aggregate("max(n)"), { "max(n)": 4999 });
});

onEveryRoute("a report says how many values were no numbers", async ({ fill }) => {
  const c = await fill(["3.000, 0.200", 1, null, undefined, "2.5", ["001457", 4]].map((urt) => ({ urt, n: 1 })));
  const { rows, skipped } = await aggregateReport(handleOf(c), "max(urt), avg(urt), sum(n), count(urt)", "");
  assert.equal(rows[0]["max(urt)"], 4);
  assert.deepEqual(skipped.map(({ field, count }) => [field, count]), [["urt", 2]]);
});
