import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

rhTest("JSON Lines and JSON give back the same items and times", async ({ connection, rh }) => {
  const source = new Collection("a", "source", { pickleFields: "any", connection });
  const awkward = [
    {
      text: "123",
      none: "None",
      empty: "",
      nil: null,
      control: "\x1b\x9b\r\n\u2028",
      half: "\ud800",
      ["__proto__"]: 1,
    },
    {
      date: new Date(5),
      small: 5n,
      big: 2n ** 70n,
      nan: NaN,
      low: -Infinity,
      zero: -0,
      large: 1e20,
      deep: [{ n: 1e20 }],
    },
    { any: new Map([[1, new Set([new Uint8Array([1, 2])])]]), lookalike: { $rh: "1" } },
    {},
  ];
  await source.add({ old: true }, { ts: new Date("2001-02-03T04:05:06.789Z") });
  await source.addMany(awkward);
  await source.add({ older: true }, { ts: new Date("1850-01-01T00:00:00.250Z") });
  const read = async (name: string) =>
    (await Array.fromAsync(new Collection("a", name, { connection }).scan("", { tsFmt: "%Y-%m-%d %H:%M:%S.%f" })))
      .map(({ _id, _ts, ...item }) => [_ts.slice(0, -3), item]);

  for (const format of ["jsonl", "json"]) {
    const stdin = await rh(`export a:source --format ${format} --tz Asia/Kolkata`);
    assert.match(stdin, /^\{"_id":"a:source:1","_ts":"2001-02-03T04:05:06.789Z","old":true\},?$/m);
    await rh(`import a:${format} - --tz America/Chicago`, { stdin });
    assert.deepEqual(await read(format), await read("source"));
  }
});

rhTest("CSV names every field, guards formulas, and reads back", async ({ connection, rh }) => {
  const items = [{ text: "=1+1", n: -5 }, { text: "-5", "@late": 'a,"b"\nc' }];
  await new Collection("a", "b", { connection }).addMany(items, { ts: () => new Date(1000) });
  const stdin = await rh("export a:b --format csv");
  assert.equal(
    stdin,
    `_id,_ts,text,n,'@late\na:b:1,1970-01-01T00:00:01.000Z,'=1+1,-5,\na:b:2,1970-01-01T00:00:01.000Z,'-5,,"a,""b""\nc"\n`,
  );
  await rh("import a:c -", { stdin });
  assert.deepEqual(
    await Array.fromAsync(new Collection("a", "c", { connection }).scan("", { includeMeta: false })),
    items,
  );
});

rhTest("terms and --fields narrow an export, which may be empty", async ({ connection, rh, json }) => {
  await new Collection("a", "b", { indexFields: "k", connection }).addMany([{ k: 1, v: "x" }, { k: 2, v: "y" }]);
  assert.equal(await rh("export a:b k:2 --fields v"), '{"v":"y"}\n');
  assert.deepEqual(await json("export a:b k:3"), []);
});
