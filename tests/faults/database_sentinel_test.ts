import { connect } from "../../lib/redis/connection.ts";
import { assert } from "../support/assert.ts";
import { keepWriting, openDatabase, PUSH } from "../support/database.ts";
import { scratchMachine } from "../support/machine.ts";
import { tookOver, until } from "../support/redis.ts";
import { startSentinels } from "../support/sentinel.ts";

Deno.test("writes resume after the master and the Sentinel in use are killed", async () => {
  await using rig = await startSentinels({ password: "s3cret", sentinelPassword: "an0ther" });
  await using database = openDatabase(rig.url);
  assert.doesNotMatch(database.label, /s3cret|an0ther/);
  const writer = keepWriting(database, "{a}");
  await writer.progress();
  await rig.synced();
  await Promise.all([rig.master.kill(), rig.sentinels[0].kill()]);
  await tookOver(rig.replica);
  await writer.progress();
  const stored = await writer.stopAndCheck({ lossy: true });
  assert.deepEqual([stored[0], stored.at(-1), writer.refused], ["0", writer.acknowledged.at(-1), []]);
});

Deno.test("Sentinels", async (t) => {
  await using rig = await startSentinels({ sentinelPassword: "an0ther" });

  await t.step("explain a wrong name, a missing password and a plain URL", async () => {
    await assert.rejects(connect(rig.url.replace("/main", "/other")), /no master named "other"/);
    await assert.rejects(connect(rig.url.split("?")[0]), /sentinel_password/);
    await assert.rejects(connect(rig.sentinels[0].url), /is a Sentinel. Use redis\+sentinel/);
  });

  await t.step("do not keep a script from ending", async () => {
    await using machine = scratchMachine();
    const code = "print(await rh.connectToServer()); await new Promise((resolve) => setTimeout(resolve, 1200));";
    const result = await machine.run(code, { REDIS_URL: rig.url });
    assert.deepEqual(result, { code: 0, printed: [{ connected: true, size: 0 }], stderr: "" });
  });

  await t.step("move the database off a replaced master that still takes writes", async () => {
    await using database = openDatabase(rig.url);
    await database.run(PUSH, "{a}", ["before"]);
    await until("a failover starts", () => rig.sentinels[0].call("SENTINEL", "FAILOVER", "main"));
    const inUse = async () => Number((await database.command(["CONFIG", "GET", "port"]) as string[])[1]);
    await until("the database has moved", async () => await inUse() === rig.replica.port);
    assert.equal((await rig.master.call("ROLE"))[0], "master");
    await database.run(PUSH, "{a}", ["after"]);
    assert.equal(await rig.replica.call("LINDEX", "{a}list", -1), "after");
  });
});
