import { Buffer } from "node:buffer";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { startDashboard } from "../dashboard.ts";
import { RH, rhTest } from "../rh.ts";
import { requests, start, watch } from "./running.ts";

rhTest(
  "an access log and its gzipped rotation need no flag, and get indexes",
  async ({ connection, write, rh, json }) => {
    write("access.log", requests(3, 4));
    write("access.log.1", "");
    write("access.log.2.gz", gzipSync(requests(1, 2)));
    assert.match(
      await rh("import web:request access.log access.log.1 access.log.2.gz"),
      /^Stored 4 rows in web:request.\nIndexed by status and method/,
    );
    const stored = new Collection("web", "request", { connection });
    assert.deepEqual(
      await stored.find("status:200, method:GET", { endTs: "2024-03-14T09:30:01Z", itemFormat: "{path}" }).then((
        paths,
      ) => paths.sort()),
      ["/1", "/2", "/3", "/4"],
    );
    assert.equal((await json("import web:named access.log --index ip")).indexes, undefined);
    await rh("import web:named access.log");
    assert.deepEqual((await new Collection("web", "named", { connection }).definition()).indexFields, ["ip"]);
  },
);

rhTest("several files share their types, and one row count for --from-row", async ({ write, rh, fails, keys }) => {
  write("1.csv", "zip,n\n10001,1\n");
  write("2.csv", "n,zip\n2,00501\n3\n4,10002\n");
  await fails("import a:b 1.csv 3.csv", 1, /3.csv: there is no such file/);
  assert.deepEqual(await keys(), []);
  await fails("import a:b 1.csv 2.csv", 1, /2.csv: line 3: .* 2 rows were stored.*--from-row 3/);
  await rh("import a:b 1.csv 2.csv --from-row 4");
  assert.equal(await rh("export a:b --format csv --fields zip,n"), "zip,n\n10001,1\n00501,2\n10002,4\n");
});

rhTest("columns keep the file's order in find, an export and the dashboard", async ({ url, write, rh }) => {
  // Redis scrambles the fields of an item with a long value, and JavaScript puts a name like 2024 first.
  const names = ["time", "zone", "status", "uri", "2024", "host", "ms", "agent"];
  write("in.csv", `${names}\nt,,200,/,1,h,2,${"x".repeat(99)}\nt,z,500,/,1,h,2,${"y".repeat(99)}\n`);
  await rh("import a:b in.csv --index status");
  const all = ["_id", "_ts", ...names];
  assert.deepEqual((await rh("find a:b")).split("\n")[0].split(/ +/), all);
  assert.equal((await rh("export a:b --format csv")).split("\n")[0], all.join());
  assert.deepEqual((await rh("export a:b status:500")).match(/\w+(?=":)/g), all);
  await using dashboard = await startDashboard(url);
  assert.deepEqual((await dashboard.ask("items", { c: "a:b" })).body.columns, names);
  assert.deepEqual((await dashboard.ask("item", { c: "a:b", item: "a:b:2" })).body.fields.map(([name]) => name), names);
});

rhTest("--skip-bad that stored nothing is a failure", async ({ run }) => {
  const { code, err } = await run("import a:b - --skip-bad", { stdin: "a,b\n1,2,3\n" });
  assert.match(err, /skipped line 2.*\nrh: every row was bad/);
  assert.equal(code, 1);
});

rhTest("a pipe that stays open gets a note that names --follow", async (context) => {
  await using importing = start(context, "import a:b -");
  await importing.send(requests(1, 1));
  await importing.says(/stdin is still open.*--follow/);
  assert.match((await importing.end()).out, /Stored 1 row/);
});

rhTest("the summary says how many old rows the retention removed", async ({ connection, rh, json }) => {
  await rh("create a:b --max-age 30d");
  const stdin = "at,n\n2001-02-03,1\n2001-02-04,2\n";
  assert.match(await rh("import a:b - --ts-field at", { stdin }), /Stored 2 rows.*\nIts retention removed 2 items/);
  assert.equal((await json("import a:b - --ts-field at", { stdin })).removed, 2);
  assert.equal(await new Collection("a", "b", { connection }).size(), 0);
  assert.doesNotMatch(await rh("import a:b -", { stdin }), /retention/);
});

rhTest("a line of 100 MB and a gzip bomb are refused with a small heap", async ({ dir, write, exec, keys }) => {
  const megabytes = (count, text) => Buffer.concat(Array(count).fill(gzipSync(Buffer.alloc(1e6, text))));
  write("line.gz", megabytes(100, "x"));
  write("json.gz", Buffer.concat([gzipSync('{"a":"'), megabytes(100, "x")]));
  write("bomb.gz", megabytes(2000, requests(1, 1)));
  const capped = RH.toSpliced(2, 0, "--v8-flags=--max-old-space-size=48");
  for (const [name, message] of [["line.gz", /over 64 MiB/], ["json.gz", /over 64 MiB/], ["bomb.gz", /100 times/]]) {
    const { code, err } = await exec([...capped, "import", "a:b", join(dir, name)]);
    assert.match(err, message);
    assert.equal(code, 1);
  }
  assert.deepEqual(await keys(), []);
});

rhTest("flags that cannot work are refused as wrong usage", async ({ fails }) => {
  await fails("import a:b - --pattern (", 2, /not a regular expression/);
  await fails("import a:b - --pattern (.*)", 2, /named group/);
  await fails("import a:b - --follow --from-row 2", 2, /exclude each other/);
  await fails("import a:b - --year 24", 2, /four digits/);
});

rhTest("a second import of a file gets a note, and --resume takes only its new lines", async (context) => {
  const { write, run, rh, fails } = context;
  const log = watch(context);
  log.append(requests(1, 3));
  assert.equal((await run("import a:b app.log")).err, "");
  log.append(requests(4, 5));
  assert.match((await run("import a:b app.log --resume")).err, /imported into a:b before, up to line 3/);
  assert.match(await rh("import a:b app.log --resume"), /Stored 0 rows/);
  write("app.log.1.gz", gzipSync(requests(1, 6)));
  write("app.log", requests(7, 8));
  await rh("import a:b app.log.1.gz app.log --resume");
  await log.holds(8);
  const again = await run("import a:b app.log");
  assert.match(again.err, /before, up to line 2. --resume would/);
  assert.match(again.out, /Stored 2 rows/);
  await fails("import a:b - --resume", 1, /--resume needs a file/, { stdin: requests(1, 1) });
});

rhTest("--resume keeps the rest of a trace, and a table's header", async ({ write, rh }) => {
  const record = "2024-03-14 09:30:01 ERROR failed\n\tat a\n";
  for (
    const [name, before, after, expected] of [
      ["app.log", record, "\tat b\n", '{"message":"failed\\n\\tat a"}\n{"message":"\\tat b"}\n'],
      ["in.csv", "message,n\na,1\n", "b,2\n", '{"message":"a"}\n{"message":"b"}\n'],
    ]
  ) {
    for (const text of [before, before + after]) {
      write(name, text);
      await rh(`import a:${name} ${name} --resume`);
    }
    assert.equal(await rh(`export a:${name} --fields message`), expected);
  }
});

rhTest("an index of a nested value follows it, with no flat copy beside it", async ({ rh }) => {
  await rh("import a:b - --index res.statusCode", { stdin: '{"res":{"statusCode":200}}\n' });
  await rh(["update", "a:b", "1", 'res={"statusCode":418}']);
  assert.equal((await rh("count a:b res.statusCode:200")).trim(), "0");
  const { _id, _ts, ...item } = JSON.parse(await rh("export a:b res.statusCode:418"));
  assert.deepEqual(item, { res: { statusCode: 418 } });
});

rhTest(
  "a new collection gets the indexes of the wrapper too, and none that a value would not fit",
  async ({ json }) => {
    const indexes = async (name, stdin) => (await json(`import a:${name} -`, { stdin })).indexes;
    assert.deepEqual(await indexes("syslog", `Mar 14 09:30:01 web nginx: ${requests(1, 1)}`), [
      "status",
      "method",
      "level",
      "app",
    ]);
    const record = (level) => `api-1  | ${JSON.stringify({ time: 1710408601, level, msg: "a" })}\n`;
    assert.deepEqual(await indexes("json", record("info").repeat(300) + record({ name: "info" })), ["container"]);
  },
);
