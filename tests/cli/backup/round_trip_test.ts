import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Collection, connect } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { startCluster } from "../../support/cluster.ts";
import { caughtUp, startRedis } from "../../support/redis.ts";
import { startReplica } from "../../support/sentinel.ts";
import { rhTest } from "../rh.ts";
import { contents, fillBlog } from "./contents.ts";

const BLOG = ["app:user", "app:post", "app:empty"];

rhTest("a backup brings everything back, also into shards on a Cluster and out again", async (context) => {
  const { connection, rh, dir, call } = context;
  await fillBlog(connection);
  const before = await Promise.all(BLOG.map((key) => contents(key, connection)));
  assert.equal(await rh("backup -o all.gz"), "Backed up 6 items of 3 collections to all.gz.\n");
  assert.deepEqual([...Deno.readFileSync(join(dir, "all.gz")).subarray(0, 2)], [0x1f, 0x8b]);

  await using cluster = await startCluster({ replicas: false, nodeTimeout: 15_000 });
  await using spread = await connect(cluster.url);
  await rh(`restore all.gz --shards 5 --url ${cluster.url}`);
  assert.deepEqual(await Promise.all(BLOG.map((key) => contents(key, spread))), before);
  const [users, posts] = await Promise.all(BLOG.map((key) => Collection.getModel(key, { connection: spread })));
  assert.equal((await users.definition()).shards, 5);
  assert.equal((await users.get("ada"))?.role, "owner");
  assert.equal((await users.get("app:user:3"))?.name, 7);
  await assert.rejects(users.add({ name: "7" }), { name: "UniqueError" });
  assert.partialDeepStrictEqual(await posts.get("app:post:1", { loadRefData: true }), { author: { name: "ada" } });

  await call("FLUSHALL");
  await rh("restore - --shards 1", { stdin: await rh(`backup --url ${cluster.url}`) });
  assert.deepEqual(await Promise.all(BLOG.map((key) => contents(key, connection))), before);
  assert.equal(JSON.parse(await call("HGET", "{app:post}:meta", "layout")).format, 1);
  // The last user was deleted, and its id is not given again.
  assert.equal(await new Collection("app", "user", { connection }).add({ name: "new" }), "app:user:6");
  const ids = await Promise.all([..."abcdefghij"].map((name) => users.add({ name })));
  assert.ok(ids.every((id) => Number(id.split(":")[2]) > 5), String(ids));
});

rhTest("a replica gives a whole backup", async ({ connection, rh }) => {
  await using master = await startRedis();
  await using replica = await startReplica(master);
  await using source = await connect(master.url);
  await fillBlog(source);
  const before = await Promise.all(BLOG.map((key) => contents(key, source)));
  await caughtUp(master, replica);
  await rh("restore -", { stdin: await rh(`backup --url ${replica.url}`) });
  assert.deepEqual(await Promise.all(BLOG.map((key) => contents(key, connection))), before);
});

rhTest("a backup of version 1 restores whole", async ({ connection, rh }) => {
  // This file is never regenerated.
  await rh(["restore", fileURLToPath(new URL("../../fixtures/backup-1.jsonl", import.meta.url))]);
  const [users, posts, empty] = await Promise.all(BLOG.map((key) => contents(key, connection)));
  assert.deepEqual(users.definition, {
    uniqueField: "name",
    indexFields: ["role"],
    pickleFields: ["extra"],
    rx: { name: /[^ ]+/u },
    insertTs: true,
    ttl: true,
  });
  const fields = ({ item: { _ts, _pos, ...rest } }: typeof users.items[0]) => rest;
  assert.deepEqual(users.items.map(fields), [
    {
      _id: "app:user:2",
      name: "ada",
      role: "owner",
      born: new Date("1990-01-02T03:04:05Z"),
      big: 2n ** 70n,
      zero: -0,
      score: NaN,
    },
    { _id: "app:user:4", name: 'é/"\\\0\u2028😀\ud800', ...JSON.parse('{"__proto__":1,"_x":"_id"}') },
    { _id: "app:user:3", name: 7, role: null, extra: new Map([["k", new Uint8Array([0, 255])]]) },
  ]);
  assert.deepEqual(users.items.map(({ item }) => item._ts), ["1797873631 837369", "1797873631 834350", "-5 000000"]);
  assert.deepEqual((users.inserted || []).map(({ _ts }) => _ts), [
    "1797873631 834350",
    "1797873631 832119",
    "-5 000000",
  ]);
  assert.deepEqual(users.items.map(({ expires }) => expires), [null, new Date("2099-01-01T00:00:00Z"), null]);
  assert.deepEqual(users.items[0].history.map(({ field, value }) => [field, value]), [["role", "admin"], [
    "score",
    null,
  ]]);
  assert.deepEqual(posts.definition.referenceFields, ["author--app:user", "parent--app:post"]);
  assert.deepEqual(posts.items.map(fields), [
    { _id: "app:post:3", author: "ada", parent: "app:post:1" },
    { _id: "app:post:2" },
    { _id: "app:post:1", author: "app:user:2", text: "app:post:1" },
  ]);
  assert.deepEqual([empty.definition, empty.items], [{ indexFields: ["k"] }, []]);
  assert.deepEqual([users.problems, posts.problems], [[], []]);
  assert.equal(await new Collection("app", "user", { connection }).add({ name: "new" }), "app:user:6");
});

rhTest("--as renames one collection, with its references to itself", async ({ connection, rh, run, fails }) => {
  await fillBlog(connection);
  await rh("backup -o all");
  await fails("restore all --as old:post", 2, /--as renames one collection.*app:post/);
  await fails("restore all app:pots", 1, /no collection app:pots\. Did you mean "app:post"/);
  assert.equal(await rh("restore all app:post --as old:post"), "Restored 3 items to old:post.\n");
  const { definition, items } = await contents("old:post", connection);
  assert.deepEqual(definition.referenceFields, ["author--app:user", "parent--old:post"]);
  assert.deepEqual([items[0].item.parent, items[0].history[0].value], ["old:post:1", "old:post:2"]);
  assert.partialDeepStrictEqual(items[2].item, { author: "app:user:2", text: "app:post:1" });
  assert.match((await run("restore all app:user --as old:user")).err, /^app:post goes on referring to app:user/);
  assert.match((await run("backup app:post")).err, /^warning: app:post refers to app:user, which is not in this/);
  assert.match((await run("export app:user")).err, /^warning: app:post, old:post refer to app:user.*`rh backup`/);
});

rhTest("long histories and large items go in several steps", async ({ connection, rh }) => {
  const counters = new Collection("a", "counter", { uniqueField: "name", connection });
  await counters.addMany([{ name: "busy" }, { name: "large", text: "" }, { name: "plain" }]);
  await Promise.all(Array.from({ length: 4500 }, () => counters.increment("busy", "n")));
  for (const letter of 'a"b\\c') await counters.update("large", { text: letter.repeat(1_500_000) });
  const before = await contents("a:counter", connection);
  await rh("backup -o file");
  await counters.clearKeyspace();
  await rh("restore file --shards 3");
  assert.deepEqual(before.items.map(({ history }) => history.length), [5, 4500, 0]);
  assert.deepEqual(await contents("a:counter", connection), before);
});

rhTest("what has expired is left out, and what expires later is gone after the restore", async (context) => {
  const { connection, rh, call, json } = context;
  const sessions = new Collection("a", "session", { ttl: "1h", connection });
  await sessions.addMany([{ n: 1 }, { n: 2 }]);
  await call("ZADD", "{a:session}:expires", "1", "000001");
  await call("HSET", "{a:session}:2", "_id", "5000");
  assert.deepEqual((await json("backup -o file")).collections, [{ collection: "a:session", items: 1 }]);
  assert.equal(
    await rh("restore file --as b:session"),
    "Restored 1 item to b:session, of which 1 has expired since.\n",
  );
  assert.equal(await rh("count b:session"), "0\n");
});

for (const shards of [undefined, 3]) {
  rhTest(`a backup under a steady writer is sound, with ${shards ?? "no"} shards`, async ({ connection, rh }) => {
    const items = new Collection("a", "item", { uniqueField: "key", indexFields: "n", shards, connection });
    await items.addMany(Array.from({ length: 9000 }, (_, key) => ({ key, n: 0, twin: 0 })));
    let [writing, round] = [true, 0];
    // A third is left alone, a third keeps changing, and a third keeps giving its unique value to a new item.
    const writer = (async () => {
      for (; writing; round++) {
        await Promise.all(Array.from({ length: 20 }, async (_, i) => {
          const key = (round * 20 + i) * 7 % 3000 * 3;
          await items.update(key + 1, { n: round % 9, twin: round % 9 });
          await items.delete(key + 2);
          await items.add({ key: key + 2, n: 0, twin: 0 });
        }));
      }
    })();
    await rh("backup -o file").finally(() => writing = false);
    await writer;
    await rh("restore file --as b:item");
    const copy = await Collection.getModel<{ key: number; n: number; twin: number }>("b:item", { connection });
    const all = await copy.find("", { limit: null, tsFmt: "%s %f" });
    assert.deepEqual(await copy.verify(), []);
    assert.equal(new Set(all.map(({ key }) => key)).size, all.length);
    assert.equal(all.filter(({ key }) => key % 3 === 1).length, 3000);
    assert.ok(all.every(({ n, twin }) => n === twin) && all.some(({ n }) => n > 0));
    const untouched = (list: typeof all) =>
      list.filter(({ key }) => key % 3 === 0).map(({ _id, _ts, key }) => [_id.slice(1), _ts, key]);
    assert.deepEqual(untouched(all), untouched(await items.find("", { limit: null, tsFmt: "%s %f" }) as never));
  });
}

rhTest("a restore gives no id again that any shard has given", async ({ connection, rh }) => {
  // Each shard in turn has given the highest id, to an item that is deleted before the backup.
  for (const shard of [0, 1, 2]) {
    const items = new Collection("a", `item${shard}`, { uniqueField: "key", shards: 3, connection });
    const ids = await items.addMany(Array.from({ length: 12 }, (_, key) => ({ key })));
    const key = ids.findIndex((id) => (Number(id.split(":")[2]) - 1) % 3 === shard);
    let last;
    for (let i = 0; i < 20; i++) {
      await items.delete(key);
      last = Number((await items.add({ key })).split(":")[2]);
    }
    await items.delete(key);
    await rh(`restore - --as b:item${shard}`, { stdin: await rh(`backup a:item${shard}`) });
    const copy = await Collection.getModel(`b:item${shard}`, { connection });
    const added = await copy.addMany(Array.from({ length: 12 }, (_, i) => ({ key: 100 + i })));
    assert.deepEqual(added.filter((id) => Number(id.split(":")[2]) <= last), []);
  }
});
