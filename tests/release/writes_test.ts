/** Today's writes beside the latest release: indexes on paths, 0 and -0, and the options that need format 3. */
import { Collection, transaction } from "../../mod.ts";
import { user } from "../cli/rh.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";
import { importRelease, releaseFile, SECOND } from "../support/release.ts";

const release = await importRelease(SECOND);

function besideRelease(name, body) {
  redisTest(name, async ({ url, connection }) => {
    await using oldConnection = await release.connect(url);
    const open = (options) => new Collection("t", "c", { ...options, connection });
    await body({
      url,
      open,
      openOld: (options) => new release.Collection("t", "c", { ...options, connection: oldConnection }),
    });
  });
}

besideRelease(
  "the flat copies of the release's importer are followed, found and mended",
  async ({ url, open, openOld }) => {
    using session = user(url);
    session.write("log.jsonl", '{"res":{"statusCode":200}}\n'.repeat(3));
    const oldRh = [Deno.execPath(), "run", "-A", "--no-check", releaseFile(SECOND, "cli/main.ts")];
    const { code, err } = await session.exec([...oldRh, "import", "t:c", "log.jsonl", "--index", "res.statusCode"]);
    assert.equal(code, 0, err);
    const [c, old] = [open(), openOld()];
    const counts = (each) => Promise.all([200, 418].map((status) => each.count({ "res.statusCode": status })));
    await old.update("t:c:1", { res: { statusCode: 418 } });
    await c.update("t:c:2", { res: { statusCode: 418 } });
    assert.deepEqual([await counts(c), (await c.verify()).length], [[2, 1], 1]);
    await c.reindex();
    assert.deepEqual([await counts(c), await counts(old), await c.verify(), await old.verify()], [
      [1, 2],
      [1, 2],
      [],
      [],
    ]);
  },
);

besideRelease("an index on a path that the release built gets its nested values", async ({ open, openOld }) => {
  const old = openOld({ indexFields: "a.b", insertTs: true, shards: 3 });
  const ids = await old.addMany([{ a: { b: 1 } }, { a: { b: 1 } }, { a: { b: 2 } }, { "a.b": 1 }, {}]);
  const c = open();
  assert.deepEqual([await c.count("a.b:1"), await c.count("a.b:null"), await c.verify()], [3, 1, []]);

  // The release can still write. What it then gets wrong in this index is seen, and mended.
  await Promise.all([old.delete(ids[0]), old.update(ids[2], { a: { b: 1 } }), old.add({ a: { b: 1 } })]);
  assert.notDeepEqual(await c.verify(), []);
  await c.reindex();
  assert.deepEqual([await c.count("a.b:1"), await c.count("a.b:!1"), await c.verify()], [4, 1, []]);
});

besideRelease("both 0 and -0, as the release took them, stay two items", async ({ open, openOld }) => {
  await openOld({ uniqueField: "u" }).addMany([{ u: 0 }, { u: -0 }]);
  const c = open();
  await c.upsert({ u: -0, n: 1 });
  assert.deepEqual([await c.get([0, -0]), await c.verify()], [[{ u: 0 }, { u: -0, n: 1 }], []]);
});

for (const options of [{ uniqueIndexes: "k" }, { feed: "1:day" }]) {
  besideRelease(
    `the release cannot write past ${Object.keys(options)}, until that is dropped`,
    async ({ open, openOld }) => {
      const old = openOld();
      await old.add({ k: 1 });
      await transaction().add(open(), { k: 2 }).commit();
      assert.deepEqual([await old.size(), await old.verify()], [2, []]);
      await open(options).size();
      for (const act of [() => old.add({ k: 1 }), () => old.delete("t:c:1")]) {
        await assert.rejects(act(), { name: "DefinitionError", message: /stored in format 3.*Upgrade/ });
      }
      await open({ indexFields: "k" }).reindex();
      await old.add({ k: 1 });
      assert.deepEqual([await old.count("k:1"), await old.verify()], [2, []]);
    },
  );
}
