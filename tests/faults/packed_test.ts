import { randomBytes } from "node:crypto";
import { Collection, connect } from "../../mod.ts";
import { TINY_BLOCKS, tuned } from "../collection/packed/setup.ts";
import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { startProxy } from "../support/proxy.ts";
import { caughtUp, startRedis, until } from "../support/redis.ts";
import { runScript } from "../support/script.ts";
import { startReplica, startSentinels } from "../support/sentinel.ts";
import { keepAdding, numbersIn, openPacked, stopAndCheck } from "./packed_workload.ts";
import { assertSound, range, refused } from "./workload.ts";

const numbered = (count, first = 0) => range(count).map((n) => ({ n: first + n }));

function tinyTest(name, body) {
  Deno.test(name, async () => {
    using _ = tuned(TINY_BLOCKS);
    await body();
  });
}

/** Runs `work` in a process that gets SIGKILL after its `step`th script on a packed collection. Gives whether it did. */
function killedAt(step, work, { url, dir }) {
  const source = `import { databaseOf } from "${import.meta.resolve("../../lib/redis/connection.ts")}";
    import { TUNING } from "${import.meta.resolve("../../lib/collection/columns/tuning.ts")}";
    import { afterCalls } from "${import.meta.resolve("./interrupt.ts")}";
    Object.assign(TUNING, ${JSON.stringify(TINY_BLOCKS)});
    const c = new Collection("t", "c", { stats: false });
    await c.size();
    afterCalls(databaseOf(), ${step}, () => Deno.kill(Deno.pid, "SIGKILL"));
    ${work}`;
  return runScript(source, { url, env: { XDG_CONFIG_HOME: dir, XDG_DATA_HOME: dir } })
    .then(() => false, (error) => /exited with 137/.test(error.message) || Promise.reject(error));
}

tinyTest("a writer that is killed at any step of packing and merging leaves each item once", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const blocks = async () => (await server.call("KEYS", "{t:c}:block:*")).length;
  for (let step = 1;; step++) {
    await server.call("FLUSHALL");
    // Seven small blocks and three in the tail, so that the next add packs the tail and then merges all eight.
    const c = openPacked(connection);
    for (const item of numbered(31)) await c.add(item);
    if (!await killedAt(step, "await c.add({ n: 31 });", server)) {
      return assert.deepEqual([step > 5, await blocks(), await numbersIn(c)], [true, 1, range(32)]);
    }
    assert.deepEqual(await numbersIn(c), range(32));
    for (const item of numbered(8, 32)) await c.add(item);
    assert.deepEqual([await numbersIn(c), await blocks() <= 4], [range(40), true]);
    await assertSound(c);
  }
});

tinyTest("a delete that is killed at any step has deleted its items from whole blocks or not at all", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  for (let step = 1, killed = true; killed; step++) {
    await server.call("FLUSHALL");
    const c = openPacked(connection);
    await c.addMany(numbered(66));
    killed = await killedAt(step, `await c.deleteMany(["t:c:1", "t:c:40", "t:c:66"]);`, server);
    const stored = await numbersIn(c);
    const gone = range(66).filter((n) => !stored.includes(n));
    assert.deepEqual([gone, stored.length], [[0, 39, 65].slice(0, killed ? step - 1 : 3), 66 - gone.length]);
    await assertSound(c);
  }
});

tinyTest("a server that is killed and restarted under packed writers loses and doubles nothing", async () => {
  await using server = await startRedis({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
  await using one = await connect(server.url);
  await using two = await connect(server.url);
  using first = keepAdding(openPacked(one));
  using second = keepAdding(openPacked(two), { first: 1e6 });
  for (let i = 0; i < 4; i++) {
    await Promise.all([first.progress(40), second.progress(40)]);
    await server.restart();
  }
  await Promise.all([first.progress(40), second.progress(40)]);
  await stopAndCheck(first, second);
});

tinyTest("a full server refuses adds whole, and still lets deletes and the retention free blocks", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const large = (count, first) =>
    numbered(count, first).map((item) => ({ ...item, text: randomBytes(3000).toString("hex") }));
  const c = openPacked(connection);
  const ids = await c.addMany(large(98, 0));
  const aged = openPacked(connection, { retention: { maxAge: "2:s" } }, "aged");
  const expires = Date.now() + 2000;
  await aged.addMany(large(64, 0));
  await server.call("CONFIG", "SET", "maxmemory", "1");
  await assert.rejects(c.add({ n: -1 }), refused(/OOM/));
  await assert.rejects(c.addMany(numbered(32, -32)), refused(/OOM/));
  assert.deepEqual([await c.delete(ids[40]), await c.delete(ids[97]), await c.deleteMany(ids.slice(0, 32))], [
    true,
    true,
    32,
  ]);
  assert.deepEqual(await numbersIn(c), range(97).filter((n) => n >= 32 && n !== 40));
  await until("the retention has freed the blocks", async () => {
    await aged.add({ n: 64 }).catch((error) => assert.match(error.message, /OOM/));
    return Date.now() > expires && (await server.call("KEYS", "{t:aged}:block:*")).length === 0;
  });
  await assertSound(c);
});

tinyTest("a replica, and a user who may not write, can read a packed collection", async () => {
  await using master = await startRedis();
  await using replica = await startReplica(master);
  await using writing = await connect(master.url);
  await openPacked(writing).addMany(numbered(66).map((item) => ({ ...item, kind: item.n % 2 })));
  await caughtUp(master, replica);
  await master.call("ACL", "SETUSER", "reader", "on", ">secret", "~*", "+@all", "-@write");
  for (const url of [replica.url, master.url.replace("//", "//reader:secret@")]) {
    await using connection = await connect(url);
    const c = openPacked(connection);
    assert.deepEqual([await numbersIn(c), await c.count("kind:1"), (await c.get("t:c:5")).n], [range(66), 33, 4]);
    await assert.rejects(c.delete("t:c:5"), { name: "ConnectionError" });
  }
});

tinyTest("with Sentinel, packed writers go on after a failover, and all that was replicated is kept", async () => {
  await using rig = await startSentinels();
  await using connection = await connect(rig.url);
  using work = keepAdding(openPacked(connection));
  await work.progress();
  await work.mayLose(rig.failOver);
  await work.progress();
  await stopAndCheck(work);
});

tinyTest("a reader does not keep the blocks or the tail that a failover has lost", async () => {
  await using master = await startRedis();
  await using replica = await startReplica(master);
  await using name = await startProxy(master);
  await using connection = await connect(name.url);
  const c = openPacked(connection);
  await c.addMany(numbered(33));
  await caughtUp(master, replica);
  await replica.call("REPLICAOF", "NO", "ONE");
  await c.addMany(numbered(33, 100));
  assert.equal((await numbersIn(c)).length, 66);
  // The same calls on the new master give the same ids, and as many blocks and entries of the tail.
  await using other = await connect(replica.url);
  await new Collection("t", "c", { connection: other }).addMany(numbered(33, 200));
  name.pointAt(replica.port);
  await master.kill();
  assert.deepEqual(await numbersIn(c), [...range(33), ...range(33).map((n) => 200 + n)]);
});

tinyTest("packed shards on a Cluster take every write through slot migrations", async () => {
  await using cluster = await startCluster({ nodeTimeout: 4000 });
  await using one = await connect(cluster.url);
  await using two = await connect(cluster.url);
  using first = keepAdding(openPacked(one, { shards: 3 }));
  using second = keepAdding(openPacked(two, { shards: 3 }), { first: 1e6 });
  for (let i = 0; i < 3; i++) {
    await Promise.all([first.progress(40), second.progress(40)]);
    await cluster.migrate("{t:c}", { batch: 3 });
  }
  await Promise.all([first.progress(40), second.progress(40)]);
  await stopAndCheck(first, second);
  for (const { outcomes } of [first, second]) assert.deepEqual([outcomes.refused, outcomes.unknown], [0, 0]);
});
