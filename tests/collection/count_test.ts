import { assert, error, range, test } from "./setup.ts";

const HOUR = 3_600_000;
const bars = (buckets) => buckets.map(({ start, count }) => [start.toISOString().slice(0, 16), count]);

test("countBy gives typed values, largest first", async ({ make }) => {
  const c = make({ uniqueField: "u", indexFields: "status, host" });
  const statuses = [200, 200, 200, 200, "200", "200", "200", undefined, null, true];
  await c.addMany(statuses.map((status, u) => ({ status, u, host: u % 2 ? "a" : "b" })), {
    ts: ({ u }) => new Date(u),
  });
  assert.deepEqual(await c.countBy("status"), [[200, 4], ["200", 3], [null, 2], [true, 1]]);
  assert.deepEqual(await c.countBy("status", "host:a", { limit: 1 }), [[200, 2]]);
  assert.deepEqual(await c.countBy("status", "status:!200", { start: new Date(8) }), [[null, 1], [true, 1]]);
  assert.deepEqual(await c.countBy("u", "status:true"), [[9, 1]]);
  assert.deepEqual(await c.topValuesForIndex("status", { limit: 2 }), [[200, 4], ["200", 3]]);
  await assert.rejects(c.countBy("nope"), error("QueryError", /not indexed/));
  await assert.rejects(c.countBy("status", "", { since: "1h, 2h" }), error("QueryError", /one time range/));
});

test("windows on several fields are each counted whole, in the order given", async ({ make }) => {
  const c = make({ indexFields: "a, b" });
  await c.addMany(range(20).map((n) => ({ a: 1, b: n % 2, n })), {
    ts: ({ n }) => new Date(Date.now() - (n + 0.5) * HOUR),
  });
  assert.deepEqual(Object.entries(await c.count("a:1, b:0", { since: "6h, 1d, 1m, 2h, 24h" })), [
    ["6h", 3],
    ["1d", 10],
    ["1m", 0],
    ["2h", 1],
    ["24h", 10],
  ]);
});

test("a count too large for one script is split by time and still exact", async ({ make }) => {
  const c = make({ indexFields: "a, b" });
  // Most items share the last time, which no split can divide.
  await c.addMany(range(42_000).map((n) => ({ a: n % 2, b: n % 3, n })), {
    ts: ({ n }) => new Date(Math.min(n, 900)),
  });
  assert.deepEqual(await c.countBy("b", "a:0"), [[0, 7000], [1, 7000], [2, 7000]]);
  assert.deepEqual(await c.count("a:0, b:0", { endTs: "1971, 1972, 1973, 1974" }), {
    "end_ts=1971": 7000,
    "end_ts=1972": 7000,
    "end_ts=1973": 7000,
    "end_ts=1974": 7000,
  });
});

test("day buckets follow the zone across both changes of daylight saving", async ({ make }) => {
  const c = make();
  for (const day of ["2024-03-09T05:00Z", "2024-11-02T04:00Z"]) {
    await c.addMany(range(72).map((n) => ({ n })), { ts: ({ n }) => new Date(Date.parse(day) + n * HOUR) });
  }
  const options = { bucket: "1:day", tsTz: "America/New_York" };
  assert.deepEqual(bars(await c.histogram("", { ...options, endTs: "2024-03-11 23:59" })), [
    ["2024-03-09T05:00", 24],
    ["2024-03-10T05:00", 23],
    ["2024-03-11T04:00", 24],
  ]);
  assert.deepEqual(bars(await c.histogram("", { ...options, startTs: "2024-11" })), [
    ["2024-11-01T04:00", 0],
    ["2024-11-02T04:00", 24],
    ["2024-11-03T04:00", 25],
    ["2024-11-04T05:00", 23],
  ]);
  const hours = await c.histogram("", { ...options, bucket: "1h", startTs: "2024-11-03", endTs: "2024-11-03 23:59" });
  assert.deepEqual(hours.map(({ count }) => count), Array(25).fill(1));
  const weeks = await c.histogram("", { ...options, bucket: "1:week", endTs: "2024-03-12" });
  assert.deepEqual(bars(weeks), [["2024-03-04T05:00", 47], ["2024-03-11T04:00", 25]]);
});

test("a histogram reaches from its start to now, with empty buckets", async ({ make }) => {
  const c = make({ indexFields: "k" });
  assert.deepEqual(await c.histogram(), []);
  await c.addMany([0, 0.5, 2].map((hours) => ({ k: 1, hours })), {
    ts: (i) => new Date(Date.now() - i.hours * HOUR - 5),
  });
  const buckets = await c.histogram("k:1", { since: "1:hour" });
  assert.equal(buckets.length, 61);
  assert.equal(buckets.reduce((sum, { count }) => sum + count, 0), 2);
  assert.ok(buckets.every(({ start }) => start.getTime() % 60_000 === 0));

  const seconds = (count) => ({ bucket: "1s", start: new Date(0), end: new Date(count * 1000 - 1) });
  assert.equal((await c.histogram("k:1", seconds(10_000))).length, 10_000);
  await assert.rejects(c.histogram("", seconds(10_001)), error("LimitError", /larger bucket/));
  await assert.rejects(c.histogram("", { bucket: "0:min" }), error("QueryError"));
  await assert.rejects(c.histogram("nope:1", seconds(5)), error("QueryError"));
});

test("a count that is not awaited does not see the writes made after it", async ({ make }) => {
  const options = { indexFields: "a, b" };
  const opened = make(options);
  for (const terms of ["a:1", "a:1, b:1", "a:>0"]) {
    for (const c of [opened, make(options)]) {
      const id = await opened.add({ a: 1, b: 1 });
      assert.deepEqual(await Promise.all([c.count(terms), c.delete(id), c.count(terms)]), [1, true, 0], terms);
    }
  }
});
