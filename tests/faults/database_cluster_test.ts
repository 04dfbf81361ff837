import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { keepWriting, numbers, openDatabase, PUSH, READ } from "../support/database.ts";
import { sleep, tookOver, until } from "../support/redis.ts";

/** Touches many undeclared keys, and refuses to run if it can see only some of them. */
const SPREAD = {
  source: `local length = redis.call('LLEN', KEYS[1] .. 'list')
    for i = 1, 20 do
      if tonumber(redis.call('GET', KEYS[1] .. i) or 0) ~= length then return redis.error_reply('ERR split') end
    end
    for i = 1, 20 do redis.call('INCR', KEYS[1] .. i) end
    return redis.call('RPUSH', KEYS[1] .. 'list', ARGV[1])`,
  writes: true,
};

Deno.test("a Cluster", async (t) => {
  await using cluster = await startCluster({ nodeTimeout: 2000 });
  await using database = openDatabase(`${cluster.nodes[5].url}?reply_timeout=2&connect_timeout=1`);

  await t.step("is recognised from a replica's URL, and keys spread over its masters", async () => {
    await Promise.all(numbers(60).map((n) => database.run(PUSH, `{é${n}}`, [n])));
    const sizes = await Promise.all((await database.masterKeys()).map((key) => database.command(["DBSIZE"], { key })));
    assert.deepEqual(sizes.map((size) => Number(size) > 0), [true, true, true]);
    assert.equal(await database.size(), 60);
    for (const key of ["{a}:", "{b}:", "{c}:"]) {
      assert.equal(await database.nodeOf(key), `127.0.0.1:${(await cluster.masterOf(key)).port}`);
    }
    await using numbered = openDatabase(`${cluster.url}/1`);
    // A Valkey 9 Cluster may have more databases, and has one unless told.
    const message = /only database 0|lower database number/;
    await assert.rejects(numbered.command(["PING"]), { name: "ConnectionError", message });
  });

  await t.step("redirects a burst after a slot has moved, in order, and a scan follows the slot", async () => {
    await database.run(PUSH, "{m}", ["0"]);
    await cluster.migrate("{m}");
    assert.deepEqual(await database.command(["KEYS", "{m}*"], { key: "{m}" }), ["{m}list"]);
    await cluster.migrate("{m}");
    await Promise.all(numbers(5000).slice(1).map((n) => database.run(PUSH, "{m}", [n])));
    assert.deepEqual(await database.run(READ, "{m}", []), numbers(5000));
  });

  await t.step("never shows a script half of a migrating slot, and other slots carry on meanwhile", async () => {
    const [moving, other] = [keepWriting(database, "{a}", { script: SPREAD }), keepWriting(database, "{b}")];
    for (let i = 0; i < 3; i++) {
      await moving.progress();
      await cluster.migrate("{a}", { batch: 3, midway: () => other.progress(20).then(() => sleep(20)) });
    }
    await moving.progress();
    await Promise.all([moving.stopAndCheck(), other.stopAndCheck()]);
    assert.deepEqual([moving.refused, moving.unknown], [[], []]);
  });

  await t.step("fails a call whose slot stays in migration, as not applied", async () => {
    await using hasty = openDatabase(`${cluster.url}?migration_timeout=0.2`);
    await hasty.run(PUSH, "{s}", ["0"]);
    const refusal = { name: "ConnectionError", message: /being migrated.*migration_timeout/ };
    await cluster.migrate("{s}", { midway: () => assert.rejects(hasty.run(PUSH, "{s}", ["1"]), refusal) });
    assert.deepEqual(await hasty.run(READ, "{s}", []), ["0"]);
  });

  await t.step("loses nothing in a planned failover", async () => {
    // Redis 6.2 holds the writes that arrive meanwhile for ten seconds.
    await using patient = openDatabase(`${cluster.nodes[5].url}?reply_timeout=15`);
    const writer = keepWriting(patient, "{p}");
    await writer.progress();
    const [master, replica] = [await cluster.masterOf("{p}"), await cluster.replicaOf("{p}")];
    await replica.call("CLUSTER", "FAILOVER");
    await until("the roles have changed", async () => (await master.call("ROLE"))[3] === "connected");
    await writer.progress();
    await writer.stopAndCheck();
    assert.deepEqual([writer.refused, writer.unknown], [[], []]);
  });

  for (const [fate, key, signal] of [["is killed", "{b}", "SIGKILL"], ["freezes", "{c}", "SIGSTOP"]] as const) {
    await t.step(`takes writes again after a master ${fate}`, async () => {
      const writer = keepWriting(database, `${key}${signal}`);
      await writer.progress();
      const [master, replica] = [await cluster.masterOf(key), await cluster.replicaOf(key)];
      master.signal(signal);
      await tookOver(replica, 30_000);
      await writer.progress();
      assert.equal((await writer.stopAndCheck({ lossy: true })).at(-1), writer.acknowledged.at(-1));
      assert.deepEqual(writer.refused, []);
      await master.restart();
      await until("it is back as a replica", async () => (await master.call("ROLE"))[3] === "connected");
    });
  }
});
