import { Collection, connect } from "../../mod.ts";
import { databaseOf } from "../../lib/redis/connection.ts";
import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { sleep, tookOver, until } from "../support/redis.ts";
import { afterCalls } from "./interrupt.ts";
import { assertSound, items, keepWorking, open, range } from "./workload.ts";

Deno.test("Collections on a Cluster", async (t) => {
  await using cluster = await startCluster({ nodeTimeout: 4000 });
  await using connection = await connect(cluster.url);
  const sizes = async () => (await Collection.initStats({ connection, limit: null })).sizes;
  const keysOf = async (name) => (await cluster.call("KEYS", `{t:${name}}:*`)).sort();
  const holders = async (name) => {
    const found = await Promise.all((await cluster.masters()).map((node) => node.call("KEYS", `{t:${name}}:*`)));
    return found.flatMap((keys, node) => keys.length > 0 ? [node] : []);
  };
  const filled = async (name, size) => {
    const c = open(connection, { stats: false }, name);
    await c.addMany(items(size));
    return c;
  };

  await t.step("spread over the masters, each on one, and are all listed", async () => {
    const names = range(12).map((n) => `n${n}`);
    for (const name of names) await filled(name, 3);
    const nodes = await Promise.all(names.map(holders));
    assert.deepEqual([nodes.flat().length, new Set(nodes.flat()).size], [12, 3]);
    assert.deepEqual(await sizes(), Object.fromEntries(names.map((name) => [`t:${name}`, 3])));
  });

  await t.step("take every write through slot migrations, and are never split", async () => {
    await using second = await connect(cluster.url);
    using one = keepWorking(open(connection, {}, "moving"));
    using two = keepWorking(open(second, {}, "moving"), { first: 1e6 });
    for (let i = 0; i < 3; i++) {
      await Promise.all([one.progress(), two.progress()]);
      await cluster.migrate("{t:moving}", { batch: 40 });
    }
    await Promise.all([one.progress(), two.progress()]);
    await Promise.all([one.stopAndCheck(), two.stopAndCheck()]);
    for (const { outcomes } of [one, two]) assert.deepEqual([outcomes.refused, outcomes.unknown], [0, 0]);
    assert.equal((await holders("moving")).length, 1);
  });

  /** Starts `work` when some of the slot's keys have moved, and gives its result once all have. */
  async function during(key, work) {
    let result;
    await cluster.migrate(key, { batch: 200, midway: () => (result ??= work(), sleep(20)) });
    return await result;
  }

  await t.step("give every item, by id too, to a reader during a migration", async () => {
    const c = await filled("read", 600);
    const all = () => Promise.all(range(600).map((n) => c.get(`t:read:${n + 1}`)));
    assert.deepEqual(await during("{t:read}", all), items(600));
  });

  await t.step("list, verify and clear the whole of a collection when asked during a migration", async () => {
    const c = await filled("asked", 600);
    const [keyspace, problems, listed] = await during(
      "{t:asked}",
      () => Promise.all([c.keyspace(), c.verify(), sizes()]),
    );
    assert.deepEqual([keyspace.map(([key]) => key), problems, listed["t:asked"]], [await keysOf("asked"), [], 600]);
    await during("{t:asked}", () => c.clearKeyspace());
    assert.deepEqual([await keysOf("asked"), (await sizes())["t:asked"]], [[], undefined]);
  });

  await t.step("are opened and listed while the list itself migrates", async () => {
    const [c] = await during("redis-helper:collections", () => Promise.all([filled("late", 2), sizes()]));
    assert.deepEqual([(await sizes())["t:late"], (await sizes())["t:n0"]], [2, 3]);
    await assertSound(c);
  });

  await t.step("miss no key when the slot moves in the middle of a scan", async () => {
    const c = await filled("scanned", 2500);
    const moveAfter = (steps) =>
      afterCalls(databaseOf(connection), steps, () => cluster.migrate("{t:scanned}", { batch: 1000 }));
    moveAfter(1);
    assert.deepEqual((await c.keyspace()).map(([key]) => key), await keysOf("scanned"));

    for (const n of range(100)) await cluster.call("HSET", `{t:scanned}:${n + 1}`, "u", `"changed${n}"`);
    const problems = (await c.verify()).sort();
    assert.equal(problems.length, 200);
    moveAfter(5);
    assert.deepEqual((await c.verify()).sort(), problems);
    moveAfter(12);
    await c.reindex();
    await assertSound(c);

    await c.size();
    moveAfter(2);
    await c.clearKeyspace();
    assert.deepEqual(await keysOf("scanned"), []);
  });

  await t.step("lose nothing in a planned failover", async () => {
    using work = keepWorking(open(connection, {}, "planned"));
    await work.progress();
    const [master, replica] = [await cluster.masterOf("{t:planned}"), await cluster.replicaOf("{t:planned}")];
    await replica.call("CLUSTER", "FAILOVER");
    await until("the roles have changed", async () => (await master.call("ROLE"))[3] === "connected");
    await work.progress();
    await work.stopAndCheck();
  });

  await t.step("take writes again after their master is killed, and keep all that was replicated", async () => {
    using work = keepWorking(open(connection, {}, "killed"));
    await work.progress();
    await work.mayLose(async () => {
      const [master, replica] = [await cluster.masterOf("{t:killed}"), await cluster.replicaOf("{t:killed}")];
      await master.kill();
      await tookOver(replica);
    });
    await work.progress();
    await work.stopAndCheck();
    assert.ok((await sizes())["t:killed"] > 0);
  });
});
