import { Buffer } from "node:buffer";
import { Collection, type Connection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

const EXACT = { tsFmt: "%Y-%m-%dT%H:%M:%S.%fZ", tsTz: "UTC" };
const items = (connection: Connection, name = "b") =>
  Array.fromAsync(new Collection("a", name, { connection }).scan("", { includeMeta: false }));

rhTest("a table is stored with a type for each column, indexed and dated", async ({ connection, write, rh }) => {
  write("in.csv", "code,zip,lat,note,seen\n0E0,00501,-1.5,None,14/03/2024 09:30\n0E8,10001,2,,03/04/2024 09:30\n");
  const summary = await rh("import a:b in.csv --unique code --index ZIP --ts-field seen --tz Europe/Paris");
  assert.match(summary, /Stored 2 rows in a:b[^]*ZIP +text \(line 2 has "00501"\)\nlat +number\nnote +text/);
  assert.deepEqual(await items(connection), [
    { code: "0E0", ZIP: "00501", lat: -1.5, note: "None", seen: "14/03/2024 09:30" },
    { code: "0E8", ZIP: "10001", lat: 2, seen: "03/04/2024 09:30" },
  ]);
  const times = await new Collection("a", "b", { connection }).find("ZIP:10001", { ...EXACT, itemFormat: "{_ts}" });
  assert.deepEqual(times, ["2024-04-03T07:30:00.000000Z"]);
});

rhTest("the last row of a long pipe can decide a column's type and the encoding", async ({ connection, json }) => {
  const stdin = Buffer.from(`zip;city\r\n${"10001;New York\r\n".repeat(6000)}00501;Zoë\r\n`, "latin1");
  const { stored, types, encoding } = await json("import a:b -", { stdin });
  assert.deepEqual([stored, types, encoding], [6001, { zip: "text", city: "text" }, "windows-1252"]);
  const all = await items(connection);
  assert.deepEqual([all[0].zip, all[6000].city], ["10001", "Zoë"]);
});

rhTest(
  "a bad row stops the import with its line, and --from-row goes on",
  async ({ connection, write, fails, run }) => {
    write("in.csv", 'id,text\n1,"two\nlines"\n2,b\n1,again\n3,too,many\n4,d\n');
    await fails("import a:b in.csv --unique id", 1, /in.csv: line 5: .*unique.* 2 rows were stored.*--from-row 3/);
    assert.deepEqual((await items(connection)).map(({ id }) => id), [1, 2]);
    const { code, out, err } = await run("import a:b in.csv --from-row 3 --skip-bad");
    assert.equal(code, 0);
    assert.match(err, /skipped line 5: .*\n.*skipped line 6: 3 cells where the header has 2/);
    assert.match(out, /Stored 1 row in a:b, and skipped 2 bad rows/);
    assert.deepEqual((await items(connection)).map(({ id }) => id), [1, 2, 4]);
  },
);

rhTest("what is ambiguous or misnamed stores nothing, not even a definition", async ({ write, fails, keys }) => {
  write("in.csv", "when,n\n03/04/2024,1\n");
  await fails("import a:b in.csv --ts-field when", 1, /"03\/04\/2024" on line 2 is ambiguous.*--date-order/);
  await fails("import a:b in.csv --index whn", 1, /--index names "whn".*Did you mean "when"/);
  assert.deepEqual(await keys(), []);
});

rhTest("--upsert updates, and the stored definition stays in force", async ({ connection, fails }) => {
  const options = { uniqueField: "id", rx: { state: "on|off" }, retention: { maxItems: 9 }, connection };
  await new Collection("a", "b", options).add({ id: 1, state: "on" });
  const stdin = '{"id":1,"state":"off"}\n{"id":2,"state":"on"}\n\n{"id":3,"state":"?"}\n{"id":4,"state":"on"}\n';
  await fails("import a:b - --upsert --index state", 1, /stdin: line 4: .*state.* 2 rows were stored/, { stdin });
  assert.deepEqual(await items(connection), [{ id: 1, state: "off" }, { id: 2, state: "on" }]);
  const { connection: _, ...stored } = options;
  assert.deepEqual(await new Collection("a", "b", { connection }).definition(), { ...stored, indexFields: ["state"] });
});

rhTest("big integers keep their digits, and a foreign _id is kept", async ({ connection, rh }) => {
  const stdin = '[{"_id":"65f","id":9007199254740993,"n":9007199254740993,"__proto__":1},{"id":5}]';
  await rh("import a:b - --unique id", { stdin });
  assert.deepEqual(await items(connection), [
    { source_id: "65f", id: "9007199254740993", n: 9007199254740993n, ["__proto__"]: 1 },
    { id: "5" },
  ]);
});
