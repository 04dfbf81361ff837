import { parse } from "csv-parse/sync";
import { FirstReads } from "../../cli/web/progress.ts";
import { onReadProgress } from "../../lib/internal.ts";
import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";
import { startDashboard } from "./dashboard.ts";

const START = Date.parse("2024-03-09T00:00:00Z");
const HOUR = 3_600_000;
const c = "log:request";

/** Sixty an hour for four hours. In the third, /p1 is slow. */
const ITEMS = Array.from({ length: 240 }, (_, n) => ({
  n,
  status: n % 5 ? 200 : 500,
  path: `/p${n % 10}`,
  ms: n % 10 === 1 && n >= 120 && n < 180 ? 1000 + n : n % 30,
  tags: n % 2 ? ["odd", "any"] : ["any"],
  client: { os: n % 3 ? "linux" : "mac" },
  note: n === 7 ? "=1+1" : `é, "${n}"`,
}));

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const texts = (values) => values.map(([value, ...figures]) => [value.text, ...figures]);

for (const shards of [undefined, 3]) {
  redisTest(`the dashboard questions any field, ${shards ? "with" : "without"} shards`, async (context) => {
    const { connection, url, t } = context;
    const log = new Collection("log", "request", { uniqueField: "n", indexFields: "status", shards, connection });
    await log.addMany(ITEMS, { ts: ({ n }) => new Date(START + n * HOUR / 60) });
    await using web = await startDashboard(url);
    const body = async (name, params) => (await web.ask(name, { c, ...params })).body;
    const total = async (filter) => sum((await body("chart", { filter })).counts);

    await t.step("fields are found, and those that tell something get a card", async () => {
      const { fields, cards } = await body("fields");
      const kinds = Object.fromEntries(fields.map(({ name, kind }) => [name, kind]));
      assert.deepEqual([kinds.status, kinds.ms, kinds.tags, kinds["client.os"]], ["text", "number", "tags", "text"]);
      assert.deepEqual(cards, ["ms", "status", "path", "tags", "client.os"]);
    });

    await t.step("a filter mixes indexes with other fields and patterns", async () => {
      assert.equal(await total("status:500, client.os:mac"), 16);
      assert.equal(await total("status:5*, status:200, tags:odd"), 120);
      assert.equal(await total('ms:>=1000, status:!500, note:"é, \\"121\\""'), 1);
      assert.equal(await total("path:/none"), 0);
      assert.match((await body("chart", { filter: "paht:/p1" })).message, /no item has the field "paht".*mean "path"/);
    });

    await t.step("a measure is charted, and split by the values that it ranks first", async () => {
      const chart = await body("chart", { bars: 4, measure: "max(ms)", split: "path" });
      assert.deepEqual([chart.counts, chart.points, chart.overall], [[60, 60, 60, 60], [29, 29, 1171, 29], 1171]);
      assert.deepEqual([chart.series.length, chart.others], [7, true]);
      assert.deepEqual(chart.series.slice(0, 2).map(({ value, points }) => [value.text, points]), [
        ["/p1", [21, 21, 1171, 21]],
        ["/p9", [29, 29, 29, 29]],
      ]);
      const { series } = await body("chart", { bars: 4, split: "tags", filter: "tags:odd" });
      assert.deepEqual(series.map(({ points }) => sum(points)), [120, 120]);
    });

    await t.step("top values are of any field, with the measure beside each", async () => {
      assert.deepEqual(texts((await body("top", { field: "tags" })).values), [["any", 240], ["odd", 120]]);
      const { values } = await body("top", { field: "path", measure: "sum(ms)", filter: "ms:>27" });
      assert.deepEqual(texts(values), [["/p1", 6, 6876], ["/p9", 8, 232], ["/p8", 8, 224]]);
    });

    await t.step("each bin of a distribution holds what its filter finds", async () => {
      for (const [filter, logarithmic] of [["", true], ["status:500", false]]) {
        const { edges, counts, ...scale } = await body("distribution", { field: "ms", filter });
        assert.equal(scale.logarithmic, logarithmic);
        const bin = (i) => ({ ms: { gte: edges[i - 1] ?? -Infinity, lt: edges[i] ?? Infinity } });
        const found = counts.map((_, i) => log.count(filter, { filter: bin(i) }));
        assert.deepEqual(counts, await Promise.all(found));
        assert.equal(sum(counts), await total(filter));
      }
      const { marks } = await body("distribution", { field: "n" });
      assert.deepEqual([marks.p50, marks.p95, marks.p99], [119.5, 227.05, 236.61]);
      assert.equal((await body("distribution", { field: "path" })).marks, null);
    });

    const slowest = ITEMS.toSorted((a, b) => b.ms - a.ms || b.n - a.n).map(({ n }) => n);

    await t.step("the download has every match in the table's order, and no formula", async () => {
      const response = await fetch(`${web.url.origin}/api/csv?c=${c}&sort=-ms&filter=status:200`);
      assert.equal(response.headers.get("content-disposition"), 'attachment; filename="log-request.csv"');
      const bytes = new Uint8Array(await response.arrayBuffer());
      assert.deepEqual([...bytes.subarray(0, 3)], [0xef, 0xbb, 0xbf]);
      const rows = parse(new TextDecoder().decode(bytes), { columns: true });
      assert.deepEqual(rows.map(({ n }) => Number(n)), slowest.filter((n) => n % 5));
      assert.deepEqual([rows[0].note, rows.find(({ n }) => n === "7").note], ['é, "171"', "'=1+1"]);
      assert.equal((await web.ask("csv", { c, filter: "ms" })).status, 400);
    });

    await t.step("cursors go through a sorted table once, while items arrive before them", async () => {
      const pages = [await body("items", { sort: "-ms" })];
      while (pages.at(-1).next) {
        await log.add({ n: 1000 + pages.length, ms: 5000 });
        pages.push(await body("items", { sort: "-ms", after: pages.at(-1).next }));
      }
      assert.deepEqual(pages.flatMap(({ rows }) => rows.map(({ cells }) => Number(cells[0].text))), slowest);
      assert.equal(pages[2].offset, 40);
      assert.equal((await body("items", { sort: "ms", after: pages[0].next })).kind, "address");
      assert.equal((await body("chart", { measure: "p95" })).kind, "address");
    });
  });
}

redisTest("a distribution copes with any numbers", async ({ connection, url }) => {
  const samples = {
    same: [7, 7, 7],
    zero: [0],
    negative: [-5, -1.5, -300],
    tiny: [1e-9, 2e-9, 7e-9],
    close: [1e15, 1e15 + 1, 1e15 + 2],
    huge: [-1e308, 0, 1e308],
    endless: [1, 2, 3, Infinity, -Infinity],
    mixed: [1, "2", [3, 4], 5n],
  };
  const odd = new Collection("odd", "number", { connection });
  await odd.addMany(Object.entries(samples).flatMap(([field, values]) => values.map((value) => ({ [field]: value }))));
  await using web = await startDashboard(url);
  for (const [field, values] of Object.entries(samples)) {
    const { edges, counts, message } = (await web.ask("distribution", { c: "odd:number", field })).body;
    assert.equal(counts && sum(counts), values.flat().length, `${field}: ${message}`);
    assert.ok(edges.length <= 70 && edges.every((edge, i) => edge !== null && !(edge <= edges[i - 1])), field);
  }
});

redisTest("an item tells when it expires, and only the end of its history is read", async (context) => {
  const { connection, url, call } = context;
  const sessions = new Collection("app", "session", { ttl: true, connection });
  const until = new Date(Date.now() + HOUR);
  const [id, lasting] = [await sessions.add({ n: 0 }, { ttl: until }), await sessions.add({ n: 0 })];
  const text = (n) => `${n} `.padEnd(500, "x");
  await Promise.all(Array.from({ length: 2000 }, (_, n) => sessions.update(id, { n: text(n) })));
  await using web = await startDashboard(url);
  const detail = async (item) => (await web.ask("item", { c: "app:session", item })).body;
  assert.equal((await detail(lasting)).expires, null);

  const sent = async () => Number((await call("INFO", "stats")).match(/total_net_output_bytes:(\d+)/)[1]);
  const before = await sent();
  const { expires, changes, totals } = await detail(id);
  assert.ok(await sent() - before < 300 * 500);
  assert.deepEqual([expires, changes.length, totals.changes > 200], [until.getTime(), 200, true]);
  assert.match(changes[0].became.text, /^1999 /);
});

redisTest("questions about many items write nothing, not even copies of columns", async ({ connection, url, call }) => {
  const big = new Collection("big", "number", { connection, stats: false });
  await big.addMany(Array.from({ length: 10_000 }, (_, n) => ({ n })));
  await using web = await startDashboard(url);
  const writes = async () => (await call("INFO", "persistence")).match(/changes_since_last_save:\d+/)[0];
  const before = await writes();
  const view = { c: "big:number", field: "n", filter: "n:>5", measure: "sum(n)", sort: "n" };
  for (const name of ["fields", "chart", "top", "distribution", "items"]) {
    assert.equal((await web.ask(name, view)).status, 200);
  }
  assert.equal(await web.stop(), 0);
  assert.equal(await writes(), before);
});

redisTest("a first read is followed until it ends, and a later query is none", async ({ connection }) => {
  const big = new Collection("big", "number", { connection });
  await big.addMany(Array.from({ length: 20_000 }, (_, n) => ({ n })));
  using reads = new FirstReads();
  const seen = [];
  const stop = onReadProgress(() => seen.push(reads.of("big:number")));
  await big.aggregate("sum(n)").finally(stop);
  assert.ok(seen.some((each) => each?.done > 0 && each.total === 20_000));
  const { steps } = reads;
  await big.add({ n: 1 });
  await big.aggregate("sum(n)");
  assert.deepEqual([steps > 0, reads.steps, reads.of("big:number")], [true, steps, null]);
});

redisTest("an index of ids gets no card", async ({ connection, url }) => {
  const log = new Collection("log", "request", { indexFields: "id, status", connection });
  await log.addMany(Array.from({ length: 150 }, (_, n) => ({ id: `r${n}`, status: 200 })));
  await using web = await startDashboard(url);
  assert.deepEqual((await web.ask("fields", { c })).body.cards, ["status"]);
});
