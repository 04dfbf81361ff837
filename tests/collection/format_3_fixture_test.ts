import { Buffer } from "node:buffer";
import { Collection } from "../../mod.ts";
import commands from "../fixtures/format-3.json" with { type: "json" };
import { assert, error, range, test } from "./setup.ts";

/** The item that the fixture's `old:log` has under this id. Between them, they use every way to store a column. */
function request(id) {
  const hex = (Math.imul(id, 0x9e3779b1) >>> 0).toString(16).padStart(8, "0");
  const odd = [1, "1", 1n, -0, NaN, null, new Date(5), ["a"], { a: {} }, "é\0😀\ud800"];
  return id === 7 ? {} : {
    requestId: hex,
    status: id % 10 === 0 ? 500 : 200,
    ms: id * 37 % 1000 / 4,
    req: id % 50 === 0
      ? "none"
      : { user: `u${1000 + id}`, path: ["/", "/cart", "/login"][id % 3], trace: hex.toUpperCase() },
    ...id % 3 === 0 && { odd: odd[id / 3 % odd.length] },
  };
}

/** Stores the fixture, which is never regenerated, and opens one of its collections. */
async function open(name, { call, connection }) {
  for (const command of commands) {
    await call(...command.map((arg) => typeof arg === "string" ? arg : Buffer.from(arg.base64, "base64")));
  }
  const { sizes } = await Collection.initStats({ connection });
  assert.deepEqual(sizes, { "old:log": 401, "old:wide": 11, "old:user": 3 });
  return await Collection.getModel(`old:${name}`, { connection });
}

test("a packed collection in format 3 opens whole, and takes writes", async (context) => {
  const log = await open("log", context);
  assert.deepEqual(await log.definition(), { indexFields: ["status", "requestId", "req.path"], packed: true });
  // These come first, while no column is in memory: one goes by a Bloom filter, and the others by lists of values.
  assert.deepEqual(await log.find({ requestId: request(123).requestId }, { itemFormat: "{_id}" }), ["old:log:123"]);
  assert.deepEqual([await log.count("status:500"), await log.count("req.path:/cart")], [39, 130]);

  const ids = range(402).map((n) => n + 1).filter((id) => id !== 350);
  assert.deepEqual(await log.get(ids.map((id) => `old:log:${id}`)), ids.map(request));
  assert.deepEqual(await log.get(["old:log:350", "old:log:403"]), [null, null]);
  const dated = await log.get([1, 2, 300, 301, 402].map((id) => `old:log:${id}`), {
    includeMeta: true,
    tsFmt: "%s %f",
  });
  assert.deepEqual(dated.map(({ _ts }) => _ts), [
    "-5 000000",
    "1798147095 707408",
    "1798147095 707706",
    "301 000000",
    "1798147095 847544",
  ]);

  assert.equal(await log.add({ status: 500 }), "old:log:404");
  assert.equal(await log.delete("old:log:10"), true);
  assert.deepEqual([await log.count("status:500"), await log.size(), await log.verify()], [39, 401, []]);
});

test("a packed collection with shards in format 3 opens whole, and takes writes", async (context) => {
  const wide = await open("wide", context);
  assert.deepEqual(await wide.definition(), {
    indexFields: ["k"],
    retention: { maxItems: 1000 },
    shards: 2,
    packed: true,
  });
  const items = await wide.get([1, 3, 5, 7, 9, 2, 4, 6, 8, 10, 12].map((id) => `old:wide:${id}`));
  assert.deepEqual(items, range(11).map((n) => ({ n, k: n % 2 })));
  assert.deepEqual([await wide.add({ k: 1 }), await wide.add({ k: 1 })].sort(), ["old:wide:11", "old:wide:14"]);
  assert.deepEqual([await wide.count("k:1"), await wide.verify()], [7, []]);
});

test("unique indexes and a feed in format 3 open whole, and take writes", async (context) => {
  const users = await open("user", context);
  assert.deepEqual(await users.definition(), { uniqueIndexes: ["email", "profile.handle"], feed: { maxItems: 5 } });
  assert.deepEqual(await users.find("", { desc: false, includeMeta: false }), [
    { note: "no address" },
    { email: "ada@example.com", profile: { handle: "ada" }, visits: 1 },
    { email: "b@example.com", since: new Date(5) },
  ]);
  await assert.rejects(users.add({ email: "b@example.com" }), { name: "UniqueError", field: "email" });
  await assert.rejects(users.add({ profile: { handle: "ada" } }), { name: "UniqueError", field: "profile.handle" });

  const changes = async (options) =>
    (await Array.fromAsync(users.changes({ ...options, wait: false }))).map(({ ts: _ts, cursor: _cursor, ...change }) =>
      change
    );
  const kept = [
    { op: "add", id: "old:user:2", after: { email: "b@example.com" } },
    { op: "add", id: "old:user:3", after: { note: "no address" } },
    {
      op: "update",
      id: "old:user:1",
      before: { email: "a@example.com" },
      after: { email: "ada@example.com", visits: 1 },
    },
    { op: "delete", id: "old:user:2", before: { email: "b@example.com" } },
    { op: "add", id: "old:user:4", after: { email: "b@example.com", since: new Date(5) } },
  ];
  assert.deepEqual(await changes({ from: "start" }), kept);
  // The cursor of the one change that was trimmed is still good, and an earlier one is not.
  assert.deepEqual(await changes({ from: "ea277141.1798147096008495" }), kept);
  await assert.rejects(changes({ from: "ea277141.1798147096008400" }), error("FeedGapError"));

  assert.equal(await users.add({ email: "a@example.com" }), "old:user:5");
  const added = { op: "add", id: "old:user:5", after: { email: "a@example.com" } };
  assert.deepEqual(await changes({ name: "mailer" }), [...kept.slice(3), added]);
  assert.deepEqual(await users.verify(), []);
});
