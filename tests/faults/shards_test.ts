import { describeShards, handleOf } from "../../lib/internal.ts";
import { shardOf, shardTags } from "../../lib/collection/storage/sharding.ts";
import { connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startCluster } from "../support/cluster.ts";
import { sleep, startRedis, until } from "../support/redis.ts";
import { assertSound, items, keepWorking, open, range } from "./workload.ts";

const SHARDS = 12;
const keyOf = (u) => `{${shardTags("t:c", SHARDS)[shardOf(`=${u}`, SHARDS)]}}:`;
const perNode = async (c) =>
  Object.values(Object.groupBy(await describeShards(handleOf(c)), ({ node }) => node)).map(({ length }) => length);

async function redisCli(...args) {
  const { success, stdout } = await new Deno.Command("redis-cli", { args, stdin: "null" }).output();
  assert.ok(success, new TextDecoder().decode(stdout).slice(-2000));
}

Deno.test("a fourth master joins and the Cluster is rebalanced under writers", async () => {
  await using cluster = await startCluster({ replicas: false, nodeTimeout: 30_000 });
  await using fourth = await startRedis({ args: ["--cluster-enabled", "yes", "--cluster-node-timeout", "30000"] });
  await using one = await connect(cluster.url);
  await using two = await connect(cluster.url);
  const c = open(one, { shards: SHARDS });
  const plain = open(two, { shards: SHARDS, uniqueField: undefined }, "plain");
  using work = keepWorking(c, { width: 2 });
  await work.progress();
  assert.deepEqual(await perNode(c), [4, 4, 4]);

  const ids = [];
  let adding = true;
  const adder = (async () => {
    for (; adding; await sleep(2)) ids.push(await plain.add({ n: ids.length }));
  })();
  const seed = `127.0.0.1:${cluster.nodes[0].port}`;
  await redisCli("--cluster", "add-node", `127.0.0.1:${fourth.port}`, seed);
  await until("all agree", () =>
    redisCli("--cluster", "check", seed).then(async () => (
      (await Promise.all([...cluster.nodes, fourth].map((node) => node.call("CLUSTER", "INFO"))))
        .every((info) => info.includes("cluster_state:ok") && info.includes("cluster_known_nodes:4"))
    )));
  await redisCli("--cluster", "rebalance", seed, "--cluster-use-empty-masters", "--cluster-pipeline", "200");
  await work.progress();
  adding = false;
  await Promise.all([adder, work.stopAndCheck()]);
  assert.deepEqual([work.outcomes.refused, work.outcomes.unknown, await perNode(c)], [0, 0, [3, 3, 3, 3]]);
  assert.deepEqual([(await plain.get(ids)).map(({ n }) => n), await plain.size()], [range(ids.length), ids.length]);
});

Deno.test("shards that are not moving carry on", async () => {
  await using cluster = await startCluster({ replicas: false, nodeTimeout: 30_000 });
  await using connection = await connect(cluster.url);
  const c = open(connection, { shards: SHARDS });
  await c.addMany(items(600));
  const still = range(600).filter((u) => keyOf(u) !== keyOf(0)).slice(0, 40);
  let [waiting, done] = [undefined, false];
  await cluster.migrate(keyOf(0), {
    batch: 20,
    async midway() {
      waiting ??= c.increment(0, "hits").then((hits) => (done = true, hits));
      await Promise.all(still.map((u) => c.increment(u, "hits")));
      assert.equal(done, false);
    },
  });
  assert.deepEqual([await waiting, await c.count("hits:>0")], [1, 41]);
  await assertSound(c);
});

Deno.test("with a master and its replica down, other shards take writes and queries fail", async () => {
  await using cluster = await startCluster({ args: ["--cluster-require-full-coverage", "no", "--appendonly", "yes"] });
  await using connection = await connect(`${cluster.url}?retry_timeout=1`);
  const c = open(connection, { shards: SHARDS, stats: false });
  await c.addMany(items(120));
  const masters = await Promise.all(range(120).map((u) => cluster.masterOf(keyOf(u))));
  // Even the first shard, which has the definition, is not needed by an object that is open.
  const master = await cluster.masterOf("{t:c}:");
  const replica = await cluster.replicaOf("{t:c}:");
  const { up, down } = Object.groupBy(range(120), (u) => masters[u] === master ? "down" : "up");
  await Promise.all([master.kill(), replica.kill()]);

  const [refused, ...hits] = await Promise.all(
    [down[0], ...up].map((u) => c.increment(u, "hits").catch(({ name }) => name)),
  );
  assert.match(refused, /^(Connection|OutcomeUnknown)Error$/);
  assert.deepEqual([hits, (await c.get(up[0])).hits], [up.map(() => 1), 1]);
  const queries = [c.count(), c.find("kind:k0"), c.countBy("kind"), c.size(), c.random(), Array.fromAsync(c.scan())];
  await Promise.all(queries.map((query) => assert.rejects(query, { name: "ConnectionError" })));

  await Promise.all([master.restart(), replica.restart()]);
  await until("the pair is back", () => c.count());
  await until("the replica is in step", async () => (await replica.call("ROLE"))[3] === "connected");
  await cluster.replicaOf("{t:c}:");
  await master.kill();
  await until("the replica has taken over", async () => await c.increment(down[1], "hits"), 90_000);
  assert.deepEqual([await c.size(), await c.count("hits:1")], [120, up.length + 1]);
  await assertSound(c);
});
