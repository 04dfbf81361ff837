import { connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { startProxy } from "../support/proxy.ts";
import { startRedis, until } from "../support/redis.ts";
import { startReplica, startSentinels } from "../support/sentinel.ts";
import { assertSound, items, keepWorking, open } from "./workload.ts";

Deno.test("with Sentinel, writes resume after the master is killed, and all that was replicated is kept", async () => {
  await using rig = await startSentinels();
  await using connection = await connect(rig.url);
  using work = keepWorking(open(connection));
  await work.progress();
  await work.mayLose(rig.failOver);
  await work.progress();
  await work.stopAndCheck();
});

Deno.test("a failover to a replica that lags loses the latest writes whole, and gives their ids again", async () => {
  await using master = await startRedis();
  await using replica = await startReplica(master);
  await using name = await startProxy(master);
  await using connection = await connect(name.url);
  const c = open(connection, { stats: false });
  await c.addMany(items(3));
  await until("the items are replicated", () => replica.call("EXISTS", "{t:c}:3"));
  await replica.call("REPLICAOF", "NO", "ONE");
  const [lost] = await Promise.all([c.add({ u: "lost" }), c.delete(0), c.increment(1, "hits")]);
  name.pointAt(replica.port);
  await master.kill();
  assert.deepEqual(await c.get([0, 1, 2, "lost"]), [...items(3), null]);
  assert.equal(await c.add({ u: "next" }), lost);
  await assertSound(c);
});
