import { Buffer } from "node:buffer";
import { Collection } from "../../mod.ts";
import commands from "../fixtures/format-1.json" with { type: "json" };
import { assert, error, test } from "./setup.ts";

test("a database in format 1 opens whole, and takes writes", async ({ call, connection }) => {
  for (const command of commands) await call(...command);
  assert.deepEqual((await Collection.initStats({ connection })).sizes, { "old:empty": 1, "old:thing": 68 });
  assert.deepEqual(await (await Collection.getModel("old:empty", { connection })).get("old:empty:1"), {});

  const c = await Collection.getModel("old:thing", { connection });
  assert.deepEqual([(await c.getStats()).counts, (await c.findStats()).counts], [{ "old:thing:1": 1 }, {
    "kind:200": 1,
  }]);
  assert.deepEqual(await c.definition(), {
    uniqueField: "name",
    indexFields: ["kind", "a:b"],
    jsonFields: ["json"],
    pickleFields: ["any"],
    expectedFields: ["note"],
    referenceFields: ["parent--old:thing"],
    rx: { name: /\S+/i, kind: ".*" },
    insertTs: true,
    listName: "things",
    retention: { maxItems: 1000 },
  });
  const loop = { n: 1n };
  loop.self = loop;
  assert.deepEqual(await c.get("first", { includeMeta: true }), {
    ...{ name: "first", kind: "007", "a:b": 1.5, json: { a: [1, null] }, _id: "old:thing:1", _ts: 20200102030405.5 },
    ...{ when: new Date(5), big: 2n ** 70n, nan: NaN, zero: -0, odd: { ["__proto__"]: 1n } },
    any: [
      new Map([[1, new Set(["é"])]]),
      /a/g,
      new Uint8Array([1, 2]),
      Buffer.from("hi"),
      new Int16Array([2, 3]),
      loop,
    ],
  });
  assert.equal(
    await c.get(2, { loadRefData: true, insertTs: true, itemFormat: "{parent.kind} {_ts}" }),
    "007 20210101000000",
  );
  assert.deepEqual((await c.oldDataForUniqueValue(2)).map(({ field, value, _ts_raw }) => [field, value, _ts_raw]), [
    ["kind", "x", 20210101000000],
    ["note", null, 20210101000000],
  ]);
  assert.deepEqual(await c.countBy("kind"), [[200, 66], ["007", 1], [true, 1]]);
  assert.equal(await c.count('"a:b":>1, kind:<a'), 1);
  await assert.rejects(c.add({ name: "first" }), error("UniqueError"));
  assert.equal(await c.add({ name: "next", kind: 200 }), "old:thing:70");
  assert.deepEqual(await c.verify(), []);
});
