/** With `cluster-allow-reads-when-down`, a Cluster that is down starts a script, and refuses its first write. */
import { Collection, connect } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { openDatabase, PUSH, READ } from "../support/database.ts";
import { startRedis, until } from "../support/redis.ts";

const SLOTS = Array.from({ length: 16384 }, (_, slot) => slot);

Deno.test("a Cluster that is down, but allows reads", async (t) => {
  await using node = await startRedis({
    args: ["--cluster-enabled", "yes", "--cluster-allow-reads-when-down", "yes"],
  });
  const reaches = (state) =>
    until(`the Cluster's state is ${state}`, async () => (await node.call("CLUSTER", "INFO")).includes(`:${state}`));
  await node.call("CLUSTER", "ADDSLOTS", ...SLOTS);
  await reaches("ok");

  await using hastyConnection = await connect(`${node.url}?retry_timeout=0.2`);
  await using patientConnection = await connect(node.url);
  const [hasty, patient] = [hastyConnection, patientConnection].map((connection) =>
    new Collection("t", "c", { indexFields: "k", connection })
  );
  const id = await hasty.add({ k: 1, n: 5 });
  await patient.size();
  // A slot without a server takes the whole Cluster down.
  await node.call("CLUSTER", "DELSLOTS", 0);
  await reaches("fail");

  await t.step("answers reads", async () => {
    assert.deepEqual(
      [
        await hasty.get(id),
        await hasty.count("k:1"),
        (await hasty.find("k:1")).length,
        await hasty.aggregate("sum(n)"),
      ],
      [{ k: 1, n: 5 }, 1, 1, { "sum(n)": 5 }],
    );
  });

  await t.step("does not keep reads waiting behind housekeeping", async () => {
    await using database = openDatabase(`${node.url}?retry_timeout=3600`);
    const housekeeping = database.run({ ...PUSH, optional: true }, "{a}", ["x"]);
    await assert.rejects(housekeeping, { name: "ConnectionError", message: /allows only reads/ });
    assert.deepEqual(await database.run(READ, "{a}", []), []);
  });

  await t.step("fails a write that has waited long enough, as not applied", async () => {
    for (const write of [() => hasty.add({ k: 2 }), () => hasty.update(id, { k: 2 }), () => hasty.delete(id)]) {
      await assert.rejects(write(), {
        name: "ConnectionError",
        message: /Cluster is down.*retry_timeout.*safe to try/,
      });
    }
  });

  await t.step("takes the writes that waited, in order, once it is up", async () => {
    await node.call("CONFIG", "RESETSTAT");
    const writes = Promise.all([2, 3, 4].map((k) => patient.add({ k })));
    await until("a write was refused", async () => /evalsha/.test(await node.call("INFO", "commandstats")));
    await node.call("CLUSTER", "ADDSLOTS", 0);
    assert.deepEqual(await writes, ["t:c:2", "t:c:3", "t:c:4"]);
    assert.deepEqual(await patient.find("", { itemFormat: "{k}" }), ["4", "3", "2", "1"]);
    assert.deepEqual(await patient.verify(), []);
  });
});
