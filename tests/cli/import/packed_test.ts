/** Imports into packed collections. */
import { renameSync } from "node:fs";
import { digestOf } from "../../../cli/import/places/log_file.ts";
import { estimateMemory, handleOf } from "../../../lib/internal.ts";
import { assert } from "../../support/assert.ts";
import { sleep, until } from "../../support/server.ts";
import { rhTest } from "../rh.ts";
import { requests, start, watch } from "./running.ts";

rhTest("--packed stores the same items, and a large log without it is told what it would save", async (context) => {
  const { run, rh } = context;
  const log = watch(context);
  // Paths that count up would pack into almost nothing.
  log.append(requests(1, 50_000).replace(/GET \/(\d+)/g, (_, n) => `GET /${digestOf(n).slice(0, 8)}`));
  const { err } = await run("import a:plain app.log");
  const [, ordinary, packed] = /will take about ([\d.]+) MB in Redis.*--packed would take about ([\d.]+) kB/.exec(err);
  assert.equal((await run("import a:b app.log --packed")).err, "");
  const isNear = (told, found) => told > found / 2 && told < found * 2;
  assert.ok(isNear(packed * 1e3, await estimateMemory(handleOf(log.collection))), err);
  assert.ok(isNear(ordinary * 1e6, (await context.json("info a:plain")).memory.bytes), err);
  assert.equal((await log.collection.definition()).packed, true);
  const [a, b] = [await rh("export a:b"), await rh("export a:plain")];
  assert.ok(a.replaceAll("a:b:", "a:plain:") === b);
});

rhTest("a bad row stops a packed import with the rows before it stored", async (context) => {
  const rows = (count) => "x,1\n".repeat(count);
  context.write("in.csv", `a,n\n${rows(9000)}${"y".repeat(2000)},1\n${rows(9000)}`);
  await context.fails(
    "import a:b in.csv --packed --index a",
    1,
    /line 9002: .* 9,000 rows were stored.*--from-row 9001/,
  );
  assert.match(await context.rh("import a:b in.csv --from-row 9001 --skip-bad"), /Stored 9,000 rows .* skipped 1/);
  assert.equal(await watch(context).collection.size(), 18_000);
  await context.fails("import a:b in.csv --upsert", 2, /packed collection do not change/);
});

rhTest("--follow into a packed collection loses and doubles nothing through kills and rotations", async (context) => {
  const log = watch(context);
  let written = 0;
  log.append("");
  for (let round = 1; round <= 3; round++) {
    const before = written;
    log.append(requests(written + 1, written += 6000));
    await using _follower = start(context, "import a:b app.log --follow --packed");
    await until("it stores", async () => await log.collection.size() > before);
    await sleep(round * 17);
    renameSync(log.path, `${log.path}.${4 - round}`);
    log.append(requests(written + 1, written += 10));
  }
  await using _follower = start(context, "import a:b app.log --follow");
  await log.holds(written);
  assert.equal((await log.collection.definition()).packed, true);
  // As plain entries in the tail, they would take over 100 bytes each.
  assert.ok(await estimateMemory(handleOf(log.collection)) < written * 100);
});
