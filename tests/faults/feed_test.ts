import { Collection, connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { startProxy } from "../support/proxy.ts";
import { caughtUp, startRedis, tookOver } from "../support/redis.ts";
import { startReplica } from "../support/sentinel.ts";
import { serverBefore } from "../support/version.ts";
import { progress, Worker } from "./worker.ts";
import { assertSound, range, refused } from "./workload.ts";

const DEFINITION = { uniqueField: "u", indexFields: "kind", ttl: true, retention: { maxItems: 60 }, feed: "1:day" };
const open = (connection, options = DEFINITION) => new Collection("t", "c", { connection, stats: false, ...options });
const readAll = (c, options) => Array.fromAsync(c.changes({ wait: false, ...options }));

const writer = (withTransactions) => `
  const c = new rh.Collection("t", "c");
  const item = () => ({ u: below(150), kind: below(4), ["f" + below(3)]: below(1000) });
  const writes = [
    () => c.add(item()),
    () => c.add(item(), { ttl: "0.05s" }),
    () => c.addMany([item(), item(), item()], { onError() {} }),
    () => c.upsert(item()),
    () => c.update(below(150), { kind: below(4) }, { unset: "f" + below(3) }),
    () => c.increment(below(150), "hits"),
    () => c.delete(below(150)),
    () => c.updateWhere({ kind: below(4) }, { mark: below(9) }, { limit: 5 }),
    () => c.deleteWhere({ kind: below(4) }, { limit: 1 }),
  ];
  if (${withTransactions}) {
    writes.push(() => rh.transaction().upsert(c, item()).delete(c, below(150)).increment(c, below(150), "hits").commit());
  }
  for (;;) {
    await writes[below(writes.length)]().then(() => say(1), (error) => {
      if (!isOutage(error) && !/Unique|NotFound/.test(error.name)) throw error;
    });
  }`;

const READER = `
  const c = new rh.Collection("t", "c");
  for (;;) {
    try {
      for await (const change of c.changes({ name: "mirror" })) say(change);
    } catch (error) {
      if (!isOutage(error)) throw error;
    }
  }`;

/** A copy of the collection. After a crash a stretch of changes comes again, and applying it again ends the same. */
class Mirror {
  items = new Map();
  applied = 0;

  apply = ({ op, id, before, after }) => {
    const item = op === "update" ? { ...this.items.get(id) } : {};
    for (const field in before) delete item[field];
    if (op === "delete") this.items.delete(id);
    else this.items.set(id, { ...item, ...after });
    this.applied++;
  };

  /** Takes the changes that the killed reader left, once all that expires has expired, and compares. */
  async assertEquals(c) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    (await readAll(c, { name: "mirror" })).forEach(this.apply);
    const stored = await Array.fromAsync(c.scan(), ({ _id, _ts, _pos, ...item }) => [_id, item]);
    assert.ok(stored.length > 0);
    assert.deepEqual(this.items, new Map(stored));
    await assertSound(c);
  }
}

/** Runs two writers and a named reader, and kills the reader after each of the `faults`. */
async function mirrorThrough(setting, options, faults) {
  await using connection = await connect(setting.url);
  const c = open(connection, { ...DEFINITION, ...options });
  await c.size();
  const mirror = new Mirror();
  await using stack = new AsyncDisposableStack();
  const reader = stack.use(new Worker(() => READER, setting, mirror.apply));
  const writers = range(2).map(() => stack.use(new Worker(() => writer(!setting.isCluster), setting, () => {})));
  for (const fault of faults) {
    await progress([reader, ...writers], () => mirror.applied, 400);
    await fault();
    await reader.restart();
  }
  await progress([reader, ...writers], () => mirror.applied, 400);
  await stack.disposeAsync();
  await mirror.assertEquals(c);
}

for (const options of [{}, { shards: 4 }]) {
  Deno.test(`a mirror that is killed again and again ends equal, with ${options.shards ?? "no"} shards`, async () => {
    await using server = await startRedis({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
    const cut = () => server.call("CLIENT", "KILL", "TYPE", "normal");
    await mirrorThrough(server, options, [() => {}, cut, () => server.restart()]);
  });
}

Deno.test("a mirror ends equal through a Cluster's planned failover and a slot's migration", async () => {
  await using cluster = await startCluster({ nodeTimeout: 15_000 });
  const failOver = async () => {
    const replica = await cluster.replicaOf("{t:c}:");
    await replica.call("CLUSTER", "FAILOVER");
    await tookOver(replica);
  };
  const setting = { url: `${cluster.url}?reply_timeout=15`, dir: cluster.nodes[0].dir, isCluster: true };
  await mirrorThrough(setting, { shards: 4 }, [() => cluster.migrate("{t:c}:"), failOver]);
});

for (const options of [{}, { shards: 4 }]) {
  for (const hasSeenThem of [true, false]) {
    const outcome = hasSeenThem ? "has seen are a gap" : "has not seen leave it in agreement";
    Deno.test(`lost writes that a reader ${outcome}, with ${options.shards ?? "no"} shards`, async () => {
      await using master = await startRedis();
      await using replica = await startReplica(master);
      await using name = await startProxy(master);
      await using connection = await connect(name.url);
      const [c, mirror] = [open(connection, { ...DEFINITION, ...options }), new Mirror()];
      const changes = c.changes({ name: "mirror" });
      const addAndApply = async (u) => (await c.add({ u }), (await changes.next()).value);
      mirror.apply(await addAndApply("kept"));
      await caughtUp(master, replica);
      await replica.call("REPLICAOF", "NO", "ONE");
      const lost = hasSeenThem ? await addAndApply("lost") : await c.add({ u: "lost" });
      name.pointAt(replica.port);
      await master.kill();
      await c.size();
      // More changes than were lost, so that counting them could not tell.
      await c.addMany(range(20).map((u) => ({ u })));

      if (!hasSeenThem) {
        mirror.apply((await changes.next()).value);
        await changes.return();
        return await mirror.assertEquals(c);
      }
      const gap = { name: "FeedGapError", message: /failover/ };
      await assert.rejects(changes.next(), gap);
      await assert.rejects(readAll(c, { name: "mirror" }), gap);
      await assert.rejects(readAll(c, { from: lost.cursor }), gap);
    });
  }
}

Deno.test("on a full server a delete is still recorded, and a named reader goes on", async () => {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const c = open(connection, { uniqueField: "u", feed: { maxItems: 3 } });
  await c.addMany([{ u: 1 }, { u: 2 }]);
  await server.call("CONFIG", "SET", "maxmemory", "1");
  await assert.rejects(c.add({ u: 3 }), refused(/OOM/));
  await assert.rejects(c.update(1, { n: 1 }), refused(/OOM/));
  assert.equal(await c.deleteMany(1, 2), 2);
  assert.deepEqual((await readAll(c, { name: "a" })).map(({ op }) => op), ["add", "delete", "delete"]);
  assert.deepEqual(await readAll(c, { name: "a" }), []);
});

Deno.test("the documented rights serve a feed, and a user without them writes nothing", async () => {
  await using server = await startRedis();
  const page = Deno.readTextFileSync(new URL("../../docs/production.md", import.meta.url));
  const rule = /ACL SETUSER app (.*?)```/s.exec(page)[1].replace("{app:", "{t:").match(/[^\s'\\]+/g)
    .filter((word) => word !== "+zmscore" || !serverBefore(6.2));
  const forFeed = /`(\+xadd .*?)`/.exec(page)[1].split(" ");
  const grant = (...more) => server.call("ACL", "SETUSER", "app", "reset", ...rule, ...more);
  await grant();
  await using connection = await connect(`redis://app:password@127.0.0.1:${server.port}`);
  const plain = open(connection, { uniqueIndexes: "u" });
  await plain.add({ u: 1 });
  const denied = refused(/needs XADD.*nothing was written/);
  await assert.rejects(open(connection, { feed: "1:day" }).add({ u: 2 }), denied);
  await plain.add({ u: 2 });

  await grant(...forFeed);
  const c = open(connection, { feed: { maxItems: 1 } });
  const changes = c.changes({ wait: false });
  await c.add({ u: 3 });
  assert.equal((await Array.fromAsync(changes)).length, 1);
  await c.add({ u: 4 });
  assert.deepEqual((await readAll(c, { name: "a" })).map(({ after }) => after), [{ u: 4 }]);

  for (const command of ["xadd", "xlen", "xrange"]) {
    await grant(...forFeed, `-${command}`);
    await assert.rejects(plain.add({ u: 5 }), denied);
    await assert.rejects(plain.delete("t:c:1"), denied);
  }
  assert.deepEqual([await plain.size(), await plain.verify()], [4, []]);
});
