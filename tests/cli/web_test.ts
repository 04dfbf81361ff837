import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { freePort, redisTest, startRedis, until } from "../support/redis.ts";
import { startDashboard } from "./dashboard.ts";
import { rhTest } from "./rh.ts";

const START = Date.parse("2024-03-09T05:00:00Z");
const HOUR = 3_600_000;
const c = "log:request";

/** One item an hour for four days, over New York's change of clocks. */
async function requests(connection) {
  const log = new Collection("log", "request", {
    uniqueField: "n",
    indexFields: "status, host",
    connection,
    stats: false,
  });
  const items = Array.from({ length: 95 }, (_, n) => ({ n, status: n % 5 ? 200 : 500, host: n % 2 ? "a" : "b" }));
  await log.addMany(items, { ts: ({ n }) => new Date(START + n * HOUR) });
  return log;
}

/** `fetch` will not send a `Host` of the caller's choosing. */
async function statusOf(url, line, ...headers) {
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(url.port) });
  await socket.write(
    new TextEncoder().encode([`${line} HTTP/1.1`, ...headers, "Connection: close\r\n\r\n"].join("\r\n")),
  );
  return Number((await new Response(socket.readable).text()).split(" ")[1]);
}

redisTest("the dashboard answers questions about a collection", async ({ connection, url, call, t }) => {
  const log = await requests(connection);
  await using web = await startDashboard(url);
  const body = async (name, params) => (await web.ask(name, { c, ...params })).body;

  await t.step("collections are listed with their sizes and times", async () => {
    const [{ updated, ...listing }] = await body("collections");
    const newest = START + 94 * HOUR;
    assert.deepEqual(listing, { key: c, size: 95, newest, uniqueField: "n", indexFields: ["status", "host"] });
    assert.ok(Math.abs(updated - Date.now()) < HOUR);
  });

  await t.step("bars of a day follow the reader's calendar", async () => {
    const { edges, counts } = await body("chart", { bars: 5, tz: "America/New_York" });
    assert.deepEqual(counts, [24, 23, 24, 24]);
    assert.deepEqual(edges.map((edge) => (edge - START) / HOUR), [0, 24, 47, 71, 95]);
  });

  await t.step("a zoomed range takes in its start and leaves out its end", async () => {
    const zoom = { from: "2024-03-09T05:00:00Z", to: "2024-03-09T15:00:00Z" };
    assert.deepEqual((await body("chart", { ...zoom, q: "status:500", bars: 5 })).counts, [1, 0, 0, 1, 0, 0]);
    assert.deepEqual(await body("top", { ...zoom, q: "host:a", field: "status" }), {
      values: [[{ type: "number", text: "200" }, 4], [{ type: "number", text: "500" }, 1]],
      more: false,
    });
    assert.equal((await body("items", zoom)).rows.length, 10);
  });

  await t.step("pages neither repeat nor skip an item while others arrive", async () => {
    const pages = [await body("items")];
    await log.add({ n: 95, status: 200 });
    while (pages.at(-1).more) pages.push(await body("items", { page: pages.length + 1, asof: pages[0].rows[0].ts }));
    const numbers = pages.flatMap(({ rows }) => rows.map(({ cells }) => Number(cells[0].text)));
    assert.deepEqual(numbers, Array.from({ length: 95 }, (_, i) => 94 - i));
    assert.deepEqual((await body("items", { range: "5m" })).rows.map(({ id }) => id), [`${c}:96`]);
  });

  await t.step("a history pairs each earlier value with the next", async () => {
    await log.update(1, { status: 404 });
    await log.update(1, { status: 503, note: "x" }, { unset: "host" });
    const { changes } = await body("item", { item: `${c}:2` });
    const lines = changes.map(({ field, was, became }) => `${field} ${was.text} ${became.text}`);
    assert.deepEqual(lines.slice(0, 3).sort(), ["host a null", "note null x", "status 404 503"]);
    assert.deepEqual([lines.slice(3), changes[3].asOf], [["status 200 404"], START + HOUR]);
  });

  await t.step("every kind of value shows, and a huge one is cut", async () => {
    const odd = new Collection("odd", "value", { pickleFields: "cycle, map", connection });
    const cycle = {};
    cycle.self = cycle;
    const map = new Map([[1, new Set([new Uint8Array([7])])]]);
    const id = await odd.add({ cycle, map, big: 2n ** 70n, nan: NaN, at: new Date(0), long: "é".repeat(2e6) });
    const fields = Object.fromEntries((await body("item", { c: "odd:value", item: id })).fields);
    assert.deepEqual([fields.big.text, fields.nan.text, fields.at.text], [`${2n ** 70n}`, "NaN", new Date(0).toJSON()]);
    assert.match(fields.cycle.text + fields.map.text, /Circular.*Map.*Set.*Uint8Array.*7/s);
    assert.deepEqual(fields.long, { type: "string", text: "é".repeat(1_000_000), cut: true });
    assert.ok(JSON.stringify(await body("items", { c: "odd:value" })).length < 1000);
  });

  await t.step("a bad question is told what is wrong with it", async () => {
    for (
      const [name, params, status, kind, message] of [
        ["chart", { q: "status" }, 400, "terms", /^the term "status" is not field:value/],
        ["items", { q: "ms:5" }, 400, "terms", /^"ms" is not indexed\. [^-]*host, n$/],
        ["top", { field: "host", q: `host:${"x".repeat(2000)}` }, 400, "terms", /1 KiB/],
        ["chart", { range: "soon" }, 400, "address", /"range" should be/],
        ["chart", { from: "2024-02-30T00:00Z", to: "2024-04-01T00:00Z" }, 400, "address", /"from" should be a time/],
        ["chart", { from: "2024-02-02T00:00Z", to: "2024-02-01T00:00Z" }, 400, "address", /later than "from"/],
        ["chart", { tz: "Mars" }, 400, "address", /time zone/],
        ["items", { page: -1 }, 400, "address", /"page" should be/],
        ["items", { c: "log" }, 400, "address", /namespace:name/],
        ["items", { c: "log:requests" }, 404, "missing", /Did you mean log:request/],
        ["item", { item: "odd:value:1" }, 404, "missing", /no item "odd:value:1"/],
      ]
    ) {
      const answer = await web.ask(name, { c, ...params });
      assert.deepEqual([answer.status, answer.body.kind], [status, kind], answer.body.message);
      assert.match(answer.body.message, message);
    }
  });

  await t.step("a foreign host, another site and any write are refused", async () => {
    const own = `Host: ${web.url.host}`;
    for (const host of ["example.com", `localhost.example.com:${web.url.port}`, "127.0.0.1.example.com"]) {
      for (const path of ["/", "/api/collections"]) {
        assert.equal(await statusOf(web.url, `GET ${path}`, `Host: ${host}`), 403);
      }
    }
    assert.equal(await statusOf(web.url, "GET /api/collections", "Host: localhost:9000"), 200);
    assert.equal(await statusOf(web.url, "GET /api/collections", own, "Sec-Fetch-Site: cross-site"), 403);
    assert.equal(await statusOf(web.url, "GET /", own, "Sec-Fetch-Site: cross-site"), 200);
    for (const method of ["POST", "PUT", "DELETE"]) {
      assert.equal(await statusOf(web.url, `${method} /api/item`, own), 405);
    }
    for (const path of ["/../server.ts", "/constructor"]) {
      assert.equal(await statusOf(web.url, `GET ${path}`, own), 404);
    }
  });

  await t.step("Ctrl+C ends it, and nothing was written, not even statistics", async () => {
    const writes = async () => (await call("INFO", "persistence")).match(/changes_since_last_save:\d+/)[0];
    const before = await writes();
    await Promise.all(["collections", "chart", "items", "top", "item"].map(async (name) => {
      assert.equal((await web.ask(name, { c, q: "host:b", field: "status", item: `${c}:1` })).status, 200);
    }));
    assert.equal(await web.stop(), 0);
    assert.equal(await writes(), before);
    assert.deepEqual([(await log.findStats()).counts, (await log.getStats()).counts], [{}, {}]);
  });
});

redisTest("the page and all that it loads come from the server itself, under a strict policy", async ({ url }) => {
  await using web = await startDashboard(url);
  assert.equal(web.url.hostname, "127.0.0.1");
  const paths = new Set([""]);
  for (const path of paths) {
    const response = await fetch(new URL(path, web.url));
    assert.equal(response.status, 200, path);
    assert.match(response.headers.get("content-security-policy"), /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(response.headers.get("content-security-policy"), /unsafe|\*|https?:/);
    for (const [, next] of (await response.text()).matchAll(/(?:src=|href=| from )"(.*?)"/g)) {
      assert.match(next, /^(\.\/)?\w+\.\w+$/);
      paths.add(next);
    }
  }
  assert.ok(paths.has("./plot.js") && paths.has("page.css"));
});

rhTest("a port in use, a wrong name and a dead Redis are reported before anything is served", async ({ fails }) => {
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await Promise.all([
    fails(`web --port ${taken.addr.port}`, 1, /is in use.*--port/),
    fails("web --port 65536", 2, /up to 65535/),
    fails("web no:such --port 0", 1, /no collection "no:such"/),
    fails(`web --port 0 --url redis://127.0.0.1:${freePort()}`, 1, /Cannot connect/),
  ]);
});

Deno.test("an outage of Redis is reported without the password, and outlived", async () => {
  await using redis = await startRedis({ args: ["--requirepass", "hunter2"] });
  await using web = await startDashboard(`${redis.url}?retry_timeout=0.2`);
  await redis.kill();
  const { status, body } = await web.ask("collections");
  assert.deepEqual([status, body.kind], [503, "redis"]);
  assert.doesNotMatch(body.message, /hunter2/);
  await redis.restart();
  await until("it answers", async () => (await web.ask("collections")).status === 200);
});
