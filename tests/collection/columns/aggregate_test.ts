import { test } from "../setup.ts";
import { LIMITS } from "../../../lib/limits.ts";
import { assert, dice, error, range, tinyTest, tuned } from "./setup.ts";

const rowsOf = (rows) => rows.map((row) => Object.values(row));

tinyTest("a list keys each measure by its spelling, and an object names them", async ({ make }) => {
  const c = make();
  await c.addMany([1, 2, 3, 4, 10, 10, null, undefined].map((ms) => ({ ms })));
  assert.deepEqual(
    await c.aggregate("count, count(ms), distinct(ms), sum(ms), avg(ms), min(ms), max(ms), median(ms)"),
    {
      "count": 8,
      "count(ms)": 6,
      "distinct(ms)": 5,
      "sum(ms)": 30,
      "avg(ms)": 5,
      "min(ms)": 1,
      "max(ms)": 10,
      "median(ms)": 3.5,
    },
  );
  assert.deepEqual(await c.aggregate({ a: "p0(ms)", b: "p70(ms)", c: "P12.5( ms )", d: "p100(ms)", e: "count(*)" }), {
    a: 1,
    b: 7,
    c: 1.625,
    d: 10,
    e: 8,
  });
});

tinyTest("without values, sums and counts are 0 and the others null", async ({ make }) => {
  const c = make();
  const measures = ["count(v)", "distinct(v)", "sum(v)", "avg(v)", "min(v)", "max(v)", "p95(v)"];
  for (const fill of [() => {}, () => c.add({ other: 1 })]) {
    await fill();
    assert.deepEqual(Object.values(await c.aggregate(measures)), [0, 0, 0, null, null, null, null]);
    assert.deepEqual(await c.aggregate("count", "", { by: "v", filter: "other:2" }), []);
    assert.deepEqual(await c.aggregate("count", "", { bucket: "1h", filter: "other:2" }), []);
  }
});

tinyTest("arithmetic takes what a comparison with a number takes, and min and max take dates", async ({ make }) => {
  const c = make();
  const values = [1, "2.5", 3n, [4, "x", [5]], "007", "1e3", true, NaN, { a: 1 }, "x"];
  await c.addMany(values.map((v, n) => ({ v, when: n < 3 ? new Date(9 - n) : "never" })));
  assert.deepEqual(
    Object.values(
      await c.aggregate("sum(v), avg(v), max(v), median(v), count(v), distinct(v), min(when), max(when), sum(when)"),
    ),
    [15.5, 3.1, 5, 3, 12, 11, new Date(7), new Date(9), 0],
  );
  await c.add({ v: Infinity });
  assert.deepEqual(Object.values(await c.aggregate("sum(v), max(v), p90(v), p80(v)")), [
    Infinity,
    Infinity,
    Infinity,
    5,
  ]);
});

tinyTest("sums are compensated", async ({ make }) => {
  const c = make();
  await c.addMany([1e100, ...range(10).map(() => 0.1), -1e100].map((v) => ({ v, tenth: Math.abs(v) < 1 ? v : 0 })));
  const { big, small } = await c.aggregate({ big: "sum(v)", small: "sum(tenth)" });
  assert.deepEqual([Math.round(big * 1e12), small], [1e12, 1]);
});

test("percentiles and distinct values agree with sorting, in any distribution", async ({ make }) => {
  using _ = tuned({ segmentItems: 500, budgetBytes: 200_000 });
  const { below } = dice(11);
  const makers = {
    even: () => below(1e6) / 100,
    few: () => below(3),
    rising: (n) => n,
    skewed: () => below(10) ? 5 : below(999),
  };
  const items = range(6000).map((n) => ({
    g: n % 7 === 0 ? "rare" : n % 2,
    name: `ü${below(4000)}`,
    ...Object.fromEntries(Object.entries(makers).map(([field, make]) => [field, make(n)])),
  }));
  const c = make();
  await c.addMany(items);
  for (const field of Object.keys(makers)) {
    const percents = [0, 0.1, 25, 50, 95, 99.9, 100];
    for (
      const row of await c.aggregate([...percents.map((p) => `p${p}(${field})`), "distinct(name)"], "", { by: "g" })
    ) {
      const group = items.filter(({ g }) => g === row.g);
      const sorted = Float64Array.from(group, (item) => item[field]).sort();
      for (const p of percents) {
        const at = (sorted.length - 1) * p / 100;
        const expected = sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
        assert.ok(Math.abs(row[`p${p}(${field})`] - expected) < 1e-6, `p${p}(${field})`);
      }
      assert.equal(row["distinct(name)"], new Set(group.map(({ name }) => name)).size);
    }
  }
});

tinyTest("by puts what is missing under null, and an array under each distinct element", async ({ make }) => {
  const c = make();
  await c.addMany([
    { tags: ["a", "b", "a"], who: { id: 1 }, n: 1 },
    { tags: "a", who: { id: "1" }, n: 2 },
    { tags: [], who: { id: 1 }, n: 4 },
    { tags: null, n: 8 },
    { n: 16 },
    { tags: ["b"], who: [{ id: 1 }, { id: 2 }], n: 32 },
  ]);
  assert.deepEqual(await c.aggregate("sum(n), count", "", { by: "tags" }), [
    { tags: "b", "sum(n)": 33, count: 2 },
    { tags: null, "sum(n)": 24, count: 2 },
    { tags: "a", "sum(n)": 3, count: 2 },
  ]);
  assert.deepEqual(rowsOf(await c.aggregate("count", "", { by: ["tags", "who.id"] })), [
    ["b", 1, 2],
    [null, null, 2],
    ["a", 1, 1],
    ["a", "1", 1],
    ["b", 2, 1],
  ]);
  assert.deepEqual(rowsOf(await c.aggregate({ n: "sum(n)" }, "", { by: "tags", sortBy: "-tags", limit: 2 })), [[
    "b",
    33,
  ], ["a", 3]]);
  assert.deepEqual(rowsOf(await c.aggregate("max(n)", "", { by: "tags", sortBy: "max(n)", limit: 1 })), [["a", 2]]);
});

tinyTest("buckets are those of histogram, with the empty ones unless there is a by", async ({ make }) => {
  const c = make({ insertTs: true });
  const day = (n, hour = 0) => new Date(Date.UTC(2024, 2, n, hour));
  const ids = await c.addMany([[29, "a"], [29, "b"], [29, "b"], [32, "a"]].map(([at, k], n) => ({ at, k, n })), {
    ts: ({ at }) => day(at, 12),
  });
  const options = { bucket: "1:day", tsTz: "Europe/Paris" };
  const rows = await c.aggregate("count, max(n)", "", options);
  assert.deepEqual(rowsOf(rows), [[day(28, 23), 3, 2], [day(29, 23), 0, null], [day(30, 23), 0, null], [
    day(31, 22),
    1,
    3,
  ]]);
  assert.deepEqual(rows.map(({ start, count }) => ({ start, count })), await c.histogram("", options));
  await c.update(ids[0], { n: 9 });
  assert.deepEqual(await c.aggregate("count", "", { ...options, by: "k", insertTs: true }), [
    { start: day(28, 23), k: "b", count: 2 },
    { start: day(28, 23), k: "a", count: 1 },
    { start: day(31, 22), k: "a", count: 1 },
  ]);
  const recent = await c.aggregate("sum(n)", "", { bucket: "1h", since: "3h" });
  assert.deepEqual(recent.map((row) => row["sum(n)"]).sort(), [0, 0, 0, 9]);
});

tinyTest("too many groups are a LimitError", async ({ make }) => {
  const c = make();
  await c.add({ a: range(1000), b: range(1000), c: [1, 2] });
  assert.equal(LIMITS.groups, 1_000_000);
  await assert.rejects(c.aggregate("count", "", { by: "c, a, b" }), error("LimitError", /at most 1000000 groups/));
});

tinyTest("a bad measure is a QueryError that shows the right form", async ({ make }) => {
  const c = make();
  for (
    const [measures, options, message] of [
      ["mean(ms)", {}, /"mean\(ms\)" is unknown. Did you mean "avg"\? The measures are count, count\(f\)/],
      ["stddev(ms)", {}, /is unknown. The measures are/],
      ["sum", {}, /needs a field, as in sum\(ms\)/],
      ["p101(ms)", {}, /over 100 per cent/],
      ["sum(ms", {}, /cannot be read/],
      ["", {}, /needs a measure/],
      [undefined, {}, /needs a measure/],
      [{ a: 5 }, {}, /cannot be read/],
      [[5], {}, /as in "count, avg\(ms\)"/],
      ["sum(_ts)", {}, /reserved/],
      ["count", { by: 5 }, /as in "route, status"/],
      ["count", { by: "count" }, /two values named "count"/],
      ["count", { by: "route", sortBy: "-cuont" }, /Did you mean "count"/],
      ["count", { since: "1h, 2h" }, /one time range/],
    ]
  ) await assert.rejects(c.aggregate(measures, "", options), error("QueryError", message));
  await assert.rejects(c.aggregate("count", "", { groupBy: "a" }), /unknown option "groupBy". The options are: .*by/);
});
