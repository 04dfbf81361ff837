import { readPackedItems } from "../../../lib/collection/admin/backup/read_packed.ts";
import { handleOf } from "../../../lib/internal.ts";
import { Collection, connect } from "../../../mod.ts";
import { tuned } from "../../collection/columns/setup.ts";
import { assert } from "../../support/assert.ts";
import { startCluster } from "../../support/cluster.ts";
import { startRedis } from "../../support/redis.ts";
import { rhTest } from "../rh.ts";
import { contents } from "./contents.ts";

const range = (length) => Array.from({ length }, (_, n) => n);
const numberOf = (id) => Number(id.split(":")[2]);
const blockKeys = async (keys) => (await keys()).filter((key) => key.includes("}:block:"));

const AWKWARD = [
  {},
  { v: 1, res: { status: 200, tags: ["a", null] } },
  { v: "1", res: "text" },
  { v: 1n, kind: null },
  { v: -0, when: new Date(5) },
  { v: NaN, extra: new Map([["k", new Uint8Array([0, 255])]]) },
  { v: 'é/"\\\0\u2028😀\ud800', ...JSON.parse('{"__proto__":1,"_x":"_id"}') },
];

/** Blocks, a tail, backdated items that share a time, and deleted ids, the highest among them. */
async function fillLog(connection, options) {
  using _ = tuned({ blockItems: 32 });
  const definition = { indexFields: "kind, res.status", pickleFields: "extra", retention: { maxItems: 9000 } };
  const log = new Collection("a", "log", { ...definition, ...options, connection });
  const ids = await log.addMany([...AWKWARD, ...range(100).map((n) => ({ n, kind: n % 3 }))]);
  await log.addMany(range(20).map((n) => ({ n })), { ts: ({ n }) => new Date(n % 2 ? -5000 : "3999-01-01") });
  const last = [await log.add({}), await log.add({ kind: "tail" }), await log.add({ kind: "gone" })];
  await log.deleteMany(ids[50], last[2]);
  return Math.max(...last.map(numberOf));
}

/** Checks that a:log has the contents `before`, is stored as asked, and goes on with new ids. */
async function assertRestored(connection, before, lastId, { packed, shards }) {
  const definition = { ...before.definition, packed };
  if (!packed) delete definition.packed;
  assert.deepEqual(await contents("a:log", connection), { ...before, definition });
  const log = await Collection.getModel("a:log", { connection });
  assert.equal((await log.definition()).shards, shards);
  assert.deepEqual([await log.count("kind:1"), await log.count("res.status:200")], [32, 1]);
  const byId = await log.get(before.items.map(({ item }) => item._id));
  assert.deepEqual(byId, before.items.map(({ item: { _id, _ts, _pos, ...fields } }) => fields));
  const added = await log.addMany(range(6).map(() => ({})));
  assert.deepEqual(added.filter((id) => numberOf(id) <= lastId), []);
}

for (const [packed, shards] of [[true, undefined], [true, 3], [undefined, undefined], [undefined, 3]]) {
  const kind = `${packed ? "a packed" : "an ordinary"} collection with ${shards ?? "no"} shards`;
  rhTest(`${kind} is restored as either kind, with its ids and times`, async ({ connection, rh, call, keys }) => {
    const lastId = await fillLog(connection, { packed, shards });
    const before = await contents("a:log", connection);
    assert.equal(await rh("backup -o file"), "Backed up 128 items of a:log to file.\n");
    const targets = {
      "restore file": { packed, shards },
      "restore file --packed --shards 4": { packed: true, shards: 4 },
      [`restore file --${packed ? "no-" : ""}packed --shards 1`]: { packed: !packed || undefined },
    };
    for (const [command, target] of Object.entries(targets)) {
      await call("FLUSHALL");
      assert.equal(await rh(command), "Restored 128 items to a:log.\n");
      assert.equal((await blockKeys(keys)).length > 0, target.packed === true);
      await assertRestored(connection, before, lastId, target);
    }
  });
}

rhTest("a packed collection goes into shards on a Cluster and out again", async ({ connection, rh, call }) => {
  const lastId = await fillLog(connection, { packed: true });
  const before = await contents("a:log", connection);
  await using cluster = await startCluster({ replicas: false, nodeTimeout: 15_000 });
  await using spread = await connect(cluster.url);
  await rh(`restore - --shards 5 --url ${cluster.url}`, { stdin: await rh("backup") });
  const text = await rh(`backup --url ${cluster.url}`);
  await assertRestored(spread, before, lastId, { packed: true, shards: 5 });
  await call("FLUSHALL");
  await rh("restore - --shards 1", { stdin: text });
  await assertRestored(connection, before, lastId, { packed: true });
});

rhTest("a restore makes full blocks in every shard", async ({ connection, rh, call, keys }) => {
  await new Collection("a", "log", { packed: true, connection }).addMany(range(3 * 17_000).map((n) => ({ n })));
  await rh("backup -o file");
  await call("FLUSHALL");
  await rh("restore file --shards 3");
  assert.equal((await blockKeys(keys)).length, 3 * Math.ceil(17_000 / 8192));
  assert.equal(await rh("count a:log"), "51000\n");
});

rhTest("packing is refused by name if it would lose something", async ({ connection, rh, fails, keys }) => {
  const cases = {
    field: [{ uniqueField: "k" }, /a:field cannot be packed, because it would lose its unique field\. --no-unique/],
    index: [{ uniqueIndexes: "k" }, /would lose its unique indexes\. --no-unique/],
    many: [
      { ttl: "1h", insertTs: true, historyLimit: 0, feed: "1h" },
      /lose expiry \(ttl\), the times of insertion \(insertTs\), history \(historyLimit\), and its change feed\./,
    ],
    updated: [{}, /would lose the history of a:updated:2\. Nothing was restored/],
  };
  const collections = Object.entries(cases).map(([name, [options]]) =>
    new Collection("a", name, { ...options, connection })
  );
  for (const collection of collections) await collection.addMany([{ k: 1 }, { k: 2 }]);
  await collections[3].update("a:updated:2", { k: 3 });
  await rh("backup -o file");
  for (const collection of collections) await collection.clearKeyspace();
  for (const [name, [, message]] of Object.entries(cases)) await fails(`restore file a:${name} --packed`, 1, message);
  await fails("restore file --packed --no-packed", 2, /not both/);
  assert.deepEqual(await keys(), []);
  await rh("restore file a:field a:index --packed --no-unique");
  assert.deepEqual([await rh("count a:field k:2"), await rh("count a:index k:2")], ["1\n", "1\n"]);
});

rhTest("blocks that are merged or rewritten during a backup give each item once", async ({ connection, url }) => {
  // A connection of its own keeps the backup from finding the writer's blocks in memory.
  await using own = await connect(url);
  using _ = tuned({ blockItems: 32 });
  const log = new Collection("a", "log", { packed: true, connection });
  // Seven small blocks and a tail. The next small block has them all merged.
  for (const n of range(30)) await log.add({ n });
  const saved = [];
  for await (const items of readPackedItems(handleOf(new Collection("a", "log", { connection: own })))) {
    if (saved.length === 0) {
      for (const n of range(5)) await log.add({ n: 100 + n });
      await log.delete("a:log:20");
    }
    saved.push(...items.map(({ id }) => id));
  }
  assert.deepEqual(saved.sort((a, b) => a - b), range(31).filter((id) => id !== 0 && id !== 20));
});

rhTest("a damaged block fails a backup, and a failed restore leaves no block", async (context) => {
  const { connection, rh, fails, call, keys, write } = context;
  const items = range(20_000).map((n) => ({ n, pad: crypto.randomUUID().repeat(2) + crypto.randomUUID() }));
  await new Collection("a", "log", { packed: true, connection }).addMany(items);
  const text = await rh("backup");
  await call("DEL", (await blockKeys(keys))[0]);
  await fails("backup -o file", 1, /a:log: the block \S+ is damaged/);

  await call("FLUSHALL");
  write("file", text.replace('"n","19999"', '"n","19998"'));
  await fails("restore file", 1, /checksum does not match\. Nothing was restored/);
  assert.deepEqual(await keys(), []);

  await using small = await startRedis();
  const used = Number(/used_memory:(\d+)/.exec(await small.call("INFO", "memory"))[1]);
  await small.call("CONFIG", "SET", "maxmemory", used + 700_000);
  await fails(`restore - --url ${small.url}`, 1, /memory.*Nothing was restored\n/, { stdin: text });
  assert.deepEqual(await small.call("KEYS", "*"), []);
});
