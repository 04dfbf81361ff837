import { setTimeout as sleep } from "node:timers/promises";
import { transaction } from "../../mod.ts";
import { onCluster, until } from "../support/redis.ts";
import { watch } from "./columns/setup.ts";
import { assert, error, prefixes, range, SHARDS, test, testOneShard } from "./setup.ts";

const FEED = { feed: "1:day" };
const gap = (message) => error("FeedGapError", message);
const read = (c, options = { from: "start" }) => Array.fromAsync(c.changes({ wait: false, ...options }));
const plain = (changes) => changes.map(({ ts: _, cursor: __, ...change }) => change);
const added = async (c, options) => (await read(c, options)).map(({ after }) => after.n);

async function addEach(c, numbers) {
  for (const n of numbers) await c.add({ n });
}

test("an add, an update and a delete each give what changed, whoever writes", async ({ make }) => {
  const [c, other] = [make({ ...FEED, indexFields: "n", ttl: true }), make()];
  const began = Date.now();
  const item = { n: 1, gone: null, on: new Date(0), text: "a\0\x01\ud800", same: 1 };
  const id = await c.add(item, { ts: new Date(0), ttl: "1:day" });
  await other.update(id, { n: 2, same: 1, fresh: null }, { unset: "gone, absent", changeHistory: false });
  await other.update(id, { n: 2 });
  await other.update(id, {}, { ttl: null });
  await other.increment(id, "n");
  await assert.rejects(other.update(id, { n: [] }));
  await other.deleteMany(id, id);
  const empty = await c.add({});

  const changes = await read(c);
  const { gone: _, ...kept } = item;
  assert.deepEqual(plain(changes), [
    { op: "add", id, after: item },
    { op: "update", id, before: { n: 1, gone: null }, after: { n: 2, fresh: null } },
    { op: "update", id, before: { n: 2 }, after: { n: 3 } },
    { op: "delete", id, before: { ...kept, n: 3, fresh: null } },
    { op: "add", id: empty, after: {} },
  ]);
  assert.ok(changes.every(({ ts }) => ts instanceof Date && ts >= began - 1 && ts <= Date.now() + 1));
  assert.deepEqual([await read(c, { from: changes[2].cursor }), await c.verify()], [changes.slice(3), []]);
});

test("writes by query, transactions, expiry and retention are recorded too", async ({ make }) => {
  const c = make({ ...FEED, uniqueField: "n", ttl: true, retention: { maxItems: 300 } });
  await c.addMany(range(1300).map((n) => ({ n })));
  await c.updateWhere("", { seen: true }, { limit: 250 });
  await c.deleteWhere("", { limit: 20 });
  if (!onCluster) {
    await transaction().upsert(c, { n: "t" }).increment(c, "t", "k").add(c, { n: "u" }).delete(c, "u").commit();
  }
  await c.add({ n: "brief" }, { ttl: "0.02s" });
  await sleep(40);

  const mirror = new Map();
  for (const { op, id, before, after } of await read(c)) {
    if (op === "delete") assert.deepEqual(before, mirror.get(id));
    if (op === "delete") mirror.delete(id);
    else mirror.set(id, { ...mirror.get(id), ...after });
  }
  const items = await Array.fromAsync(c.scan(), ({ _id, _ts, _pos, ...item }) => [_id, item]);
  assert.ok(items.length > 250 && items.length < 300);
  assert.deepEqual(mirror, new Map(items));
});

test("without a name or from, it starts at the call and waits until the signal aborts", async ({ make }) => {
  const [c, stop, seen] = [make(FEED), new AbortController(), []];
  await c.add({ n: 0 });
  const changes = c.changes({ signal: stop.signal });
  await c.add({ n: 1 });
  const reading = Array.fromAsync(changes, ({ after }) => seen.push(after.n));
  await until("the first has come", () => seen.length === 1);
  await make().add({ n: 2 });
  await until("the second has come", () => seen.length === 2);
  stop.abort();
  await reading;
  assert.deepEqual([seen, await read(c, {})], [[1, 2], []]);
});

test("a named reader's place moves on when the loop asks for the next change", async ({ make }) => {
  const c = make(FEED);
  await addEach(c, range(5));
  for await (const { after } of c.changes({ name: "a" })) if (after.n === 2) break;
  await assert.rejects(async () => {
    for await (const { after } of make().changes({ name: "a" })) assert.equal(after.n, 2);
  }, /3 !== 2/);
  const stop = new AbortController();
  for await (const _ of c.changes({ name: "a", signal: stop.signal })) stop.abort();
  assert.deepEqual([await added(c, { name: "a" }), await added(c, { name: "a" })], [[4], []]);

  const all = await read(c, { name: "b" });
  assert.equal(all.length, 5);
  for await (const _ of c.changes({ name: "a", from: all[1].cursor })) break;
  assert.deepEqual([await added(c, { name: "a" }), await added(c, { name: "b", from: "start" })], [
    [2, 3, 4],
    range(5),
  ]);
});

testOneShard("maxItems is divided among shards")("a reader never skips what was trimmed", async ({ make }) => {
  const c = make({ feed: { maxItems: 3 } });
  await addEach(c, [0, 1]);
  const [zero, one] = await read(c, { name: "a" });
  await addEach(c, [2, 3, 4]);
  assert.deepEqual([await added(c), await added(c, { from: one.cursor })], [[2, 3, 4], [2, 3, 4]]);
  await assert.rejects(read(c, { from: zero.cursor }), gap(/older than the feed keeps/));
  await c.add({ n: 5 });
  for (const _ of range(2)) await assert.rejects(read(c, { name: "a" }), gap(/from: "start"/));
  assert.deepEqual([await added(c, { name: "a", from: "start" }), await added(c, { name: "a" })], [[3, 4, 5], []]);

  const aged = make({ feed: "0.05s" }, "aged");
  await aged.add({ n: 0 });
  for await (const _ of aged.changes({ name: "new" })) break;
  await sleep(80);
  await aged.add({ n: 1 });
  await assert.rejects(read(aged, { name: "new" }), gap());
  assert.deepEqual(await added(aged), [1]);
});

test("clearing the collection is a gap for every reader", async ({ make, keys }) => {
  const c = make(FEED);
  await c.add({ n: 0 });
  const [{ cursor }] = await read(c, { name: "a" });
  const waiting = c.changes();
  await c.clearKeyspace();
  assert.deepEqual(await keys(), ["{t:c}:readers"]);
  await assert.rejects(waiting.next(), gap(/cleared/));
  await assert.rejects(read(c, { name: "a" }), gap(/cleared/));

  const fresh = c.changes({ wait: false });
  await addEach(c, [1, 2]);
  for (const options of [{ name: "a" }, { from: cursor }]) await assert.rejects(read(c, options), gap(/cleared/));
  assert.deepEqual([await Array.fromAsync(fresh, ({ after }) => after.n), await c.verify()], [[1, 2], []]);
});

test("the feed rewrites no item, and stays on until a reindex without it", async ({ make, call, keys }) => {
  const formats = () =>
    Promise.all(prefixes().map(async (key) => JSON.parse(await call("HGET", `${key}meta`, "layout")).format));
  const old = make({ indexFields: "n" });
  const id = await old.add({ n: 0 });
  const [item, original] = [await old.get(id, { includeMeta: true }), await formats()];
  await assert.rejects(read(old), error("DefinitionError", /keeps no change feed.*feed: "7:days"/));

  const reader = make({ feed: { maxAge: "2:days", maxItems: 100 } });
  assert.deepEqual([await read(reader, { name: "a" }), await formats()], [[], Array(SHARDS).fill(3)]);
  await old.add({ n: 1 });
  await make({ listName: "no feed" }).add({ n: 2 });
  await make(FEED).add({ n: 3 });
  assert.deepEqual([await added(reader, { name: "a" }), (await old.definition()).feed], [[1, 2, 3], "1:day"]);
  assert.deepEqual(await old.get(id, { includeMeta: true }), item);

  await old.reindex();
  assert.deepEqual([(await keys()).filter((key) => key.endsWith(":feed")), await formats()], [[], original]);
  await assert.rejects(read(reader, { name: "a" }), gap(/turned off/));
  await make(FEED).add({ n: 4 });
  await assert.rejects(read(reader, { name: "a" }), gap(/turned off/));
  assert.deepEqual([await added(reader), await old.verify()], [[4], []]);
});

testOneShard("it breaks one key")("a feed of the wrong type stops writes until reindex", async ({ make, call }) => {
  const c = make(FEED);
  await c.add({ n: 0 });
  await read(c, { name: "a" });
  await call("SET", "{t:c}:feed", "x");
  for (const act of [() => c.add({ n: 1 }), () => c.delete("t:c:1"), () => read(c)]) {
    await assert.rejects(act, /\{t:c\}:feed has the wrong type \(it should be a stream\)/);
  }
  assert.deepEqual([await c.size(), await c.verify()], [1, ["{t:c}:feed: the key is a string, not a stream"]]);
  await c.reindex();
  await c.add({ n: 1 });
  await assert.rejects(read(c, { name: "a" }), gap());
});

test("a reader that is behind takes large steps, and large items come a few at a time", async ({ make, connection }) => {
  const c = make(FEED);
  await c.addMany(range(3000).map((n) => ({ n })));
  const { calls } = watch(connection);
  assert.deepEqual((await added(c, { name: "a" })).sort((a, b) => a - b), range(3000));
  assert.ok(calls.length <= 20 * SHARDS, `${calls.length} calls`);

  await c.addMany(range(4 * SHARDS).map((n) => ({ n, text: "x".repeat((3 << 20) / SHARDS) })));
  calls.length = 0;
  assert.equal((await read(c, { name: "a" })).length, 4 * SHARDS);
  assert.ok(calls.filter(({ name }) => name === "readFeed").length >= 2 * SHARDS);
});

test("bad options are refused by name", ({ make }) => {
  for (const feed of [true, {}, "0s", 7]) {
    assert.throws(() => make({ feed }), error("DefinitionError", /how long changes/));
  }
  assert.throws(() => make({ feed: "soon" }), error("DefinitionError", /feed: cannot read "soon"/));
  assert.throws(() => make({ feed: { maxItem: 1 } }), error("DefinitionError", /Did you mean "maxItems"/));
  assert.throws(() => make({ ...FEED, packed: true }), error("DefinitionError", /cannot have feed, because/));
  const c = make(FEED);
  assert.throws(() => c.changes({ form: "start" }), error("ValidationError", /Did you mean "from"/));
  assert.throws(() => c.changes({ from: "1-0" }), error("QueryError", /"start" or the cursor/));
  assert.throws(() => c.changes({ name: "" }), error("QueryError", /name is text/));
});
