import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

rhTest("an item is added, changed, read with its history and deleted", async ({ rh, json, fails }) => {
  await rh("create web:url --unique name --rx name=[a-z]+");
  assert.equal(await rh("add web:url name=deno hits=3"), "web:url:1\n");
  await fails("add web:url name=deno", 1, /unique.*--upsert/);
  assert.equal(await rh("update web:url deno hits=4 --expect hits=3"), "web:url:1 hits: 3 | 4\n");
  assert.equal((await json("get web:url deno")).hits, 4);
  assert.match(await rh("history web:url web:url:1"), /[-\d]{10} [:\d]{8} +hits +3\n$/);
  assert.deepEqual(await json("delete web:url deno"), { deleted: 1 });
  await fails("get web:url deno", 1, /no item with the id or name "deno"/);
});

rhTest("bulk deletes and drop do nothing without a yes", async ({ connection, rh, run, fails, keys }) => {
  const logs = new Collection("a", "b", { indexFields: "k", connection });
  await logs.addMany([{ k: 1 }, { k: 1 }, { k: 2 }, { k: 3 }], { ts: ({ k }) => k === 2 ? new Date(1000) : undefined });
  for (const [line, stdin] of [["delete a:b --where k:1", ""], ["drop a:b", "n\n"]]) {
    const { code, err } = await run(line, { stdin });
    assert.match(err, /items.*\?.*\nrh: nothing was deleted.*--yes/);
    assert.equal(code, 1);
  }
  await fails("delete a:b --yes", 2, /give either ids/);
  assert.equal(await logs.size(), 4);
  assert.match(await rh("delete a:b --where k:1", { stdin: "y\n" }), /Deleted 2 items/);
  await rh("delete a:b --until 1d --yes");
  assert.deepEqual(await logs.find("", { includeMeta: false }), [{ k: 3 }]);
  await rh("drop a:b --yes");
  assert.deepEqual((await keys()).filter((key) => key.startsWith("{a:b}")), []);
});

rhTest("check finds damage and reindex mends it, keeping the definition", async ({ connection, call, run, json }) => {
  const logs = new Collection("a", "b", { indexFields: "k, old", rx: { k: "\\d" }, connection });
  await logs.add({ k: 1, id: "x" });
  await call("HSET", "{a:b}:1", "k", "2");
  const damaged = await run("check a:b");
  assert.equal(damaged.code, 1);
  assert.match(damaged.err, /disagreement.*rh reindex a:b/);
  const { definition } = await json("reindex a:b --drop-index old --unique id");
  assert.deepEqual(definition, { uniqueField: "id", indexFields: ["k"], rx: { k: "\\d" } });
  assert.deepEqual(await json("check a:b"), []);
});

rhTest("clear-locks releases a lock and names its collection", async ({ connection, call, json }) => {
  const logs = new Collection("a", "b", { connection });
  await logs.add({});
  await call("SET", "{a:b}:lease", "gone", "EX", 600);
  assert.deepEqual(await json("clear-locks"), { cleared: ["a:b"] });
  assert.equal(await logs.isLocked(), false);
});
