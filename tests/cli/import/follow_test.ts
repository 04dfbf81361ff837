import { copyFileSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { connect } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { startProxy } from "../../support/proxy.ts";
import { sleep, startRedis, until } from "../../support/server.ts";
import { rhTest, user } from "../rh.ts";
import { requests, start, watch } from "./running.ts";

const FOLLOW = "import a:b app.log --follow";

rhTest("--follow goes on where an import ended, waits for a line's end, and keeps an odd line", async (context) => {
  const log = watch(context);
  log.append(requests(1, 3));
  await context.rh("import a:b app.log");
  log.append(requests(4, 4) + requests(5, 5).slice(0, 50));
  await using follower = start(context, FOLLOW);
  await log.holds(4);
  log.append(`${requests(5, 5).slice(50)}nonsense\n${requests(6, 6)}`);
  assert.deepEqual((await log.items(7)).map(({ path, message }) => path ?? message).slice(3), [
    "/4",
    "/5",
    "nonsense",
    "/6",
  ]);
  const { code, out, err } = await follower.stop();
  assert.match(err, /after line 3[^]*line 6 is not in the log's format: "nonsense"/);
  assert.match(out, /Stored 4 rows in a:b\./);
  assert.equal(code, 0);
});

rhTest("it follows a log through a rename, a truncation and a removal", async (context) => {
  const log = watch(context);
  log.append("");
  await using _follower = start(context, FOLLOW);
  log.append(requests(1, 2));
  await log.holds(2);
  renameSync(log.path, `${log.path}.1`);
  log.append("");
  // The server writes to the old file until it is told of the rotation.
  await sleep(700);
  log.append(requests(3, 3), ".1");
  log.append(requests(4, 5));
  await log.holds(5);
  // The copy has a line that the follower may not have seen, and the log is at once longer than it was.
  copyFileSync(log.path, `${log.path}.2`);
  log.append(requests(6, 6), ".2");
  writeFileSync(log.path, requests(7, 12));
  await log.holds(12);
  rmSync(log.path);
  await sleep(300);
  log.append(requests(13, 14));
  await log.holds(14);
});

rhTest("killed at any moment beside a second writer, it loses no line and stores none twice", async (context) => {
  const log = watch(context);
  let written = 0;
  log.append("");
  const writer = setInterval(() => log.append(requests(written + 1, written += 20)), 10);
  let others = 0;
  try {
    for (let round = 0; round < 4; round++) {
      const before = await log.collection.size().catch(() => 0);
      await using _follower = start(context, FOLLOW);
      await until("it stores", async () => await log.collection.size() > before);
      await log.collection.add({ method: "OTHER" });
      others++;
      await sleep(round * 23);
    }
  } finally {
    clearInterval(writer);
  }
  await using _follower = start(context, FOLLOW);
  await until("it has caught up", async () => await log.collection.size() >= written + others);
  assert.equal(
    (await log.collection.deleteWhere("method:OTHER"), await log.collection.size()),
    written,
  );
  await log.holds(written);
});

rhTest("started again after two rotations, it finishes the old files, gzipped or not", async (context) => {
  const log = watch(context);
  log.append(requests(901, 902), ".3");
  log.append(requests(1, 2));
  {
    await using _follower = start(context, FOLLOW);
    await log.holds(2);
  }
  log.append(gzipSync(readFileSync(log.path) + requests(3, 4)), ".2.gz");
  log.append(requests(5, 6), ".1");
  [".1", ".2.gz", ".3"].forEach((suffix, age) => utimesSync(log.path + suffix, 1e9 - age, 1e9 - age));
  writeFileSync(log.path, requests(7, 8));
  await using _follower = start(context, FOLLOW);
  await log.holds(8);
});

rhTest("of two followers of one file, one stops", async (context) => {
  const log = watch(context);
  log.append(requests(1, 1));
  await using first = start(context, FOLLOW);
  await log.holds(1);
  await using second = start(context, FOLLOW);
  await second.says(/after line 1/);
  log.append(requests(2, 3));
  const { code, err } = await Promise.race([first.ended, second.ended]);
  assert.match(err, /another import is storing the same file/);
  assert.equal(code, 1);
  await log.holds(3);
});

rhTest("a pipe's rows are stored as they come, below a banner, and Ctrl+C ends it", async (context) => {
  const { items } = watch(context);
  await using follower = start(context, "import a:b - --follow");
  await follower.send("> app@1.0.0 start\n> node server.js\n");
  await sleep(300);
  await follower.send('{"n":1}\n');
  await items(1);
  await follower.send('{"n":\n{"n":2,"more":true}\n{"n":3');
  assert.deepEqual(await items(2), [{ n: 1 }, { n: 2, more: true }]);
  const { code, out } = await follower.stop();
  assert.deepEqual([code, out.split("\n")[0]], [0, "Stored 2 rows in a:b, and skipped 1 bad row."]);
});

rhTest("a stack trace joins its record, and one that comes late is not lost", async (context) => {
  const log = watch(context);
  log.append("Mar 14 09:15:01 web app: failed\n  at a\n  at b\n");
  {
    await using _follower = start(context, FOLLOW);
    await log.items(1);
  }
  log.append("  at c\nMar 14 09:15:02 web app: next\n");
  await using _follower = start(context, FOLLOW);
  assert.deepEqual((await log.items(3)).map(({ message }) => message), ["failed\n  at a\n  at b", "  at c", "next"]);
});

rhTest("a table keeps its header over a restart, and a cell that does not fit stays text", async (context) => {
  const log = watch(context);
  log.append("id,n\na,1\n");
  {
    await using follower = start(context, `${FOLLOW} --unique id --upsert`);
    await log.items(1);
    // An upsert's place is stored just after it, so a kill could come in between.
    await follower.stop();
  }
  await using follower = start(context, `${FOLLOW} --upsert`);
  await follower.says(/after line 2/);
  log.append("a,2\nb,007\n");
  assert.deepEqual(await log.items(2), [{ id: "a", n: 2 }, { id: "b", n: "007" }]);
});

Deno.test("it waits through a lost reply and an outage", async () => {
  await using server = await startRedis({ args: ["--appendonly", "yes", "--appendfsync", "always"] });
  await using proxy = await startProxy(server);
  await using connection = await connect(server.url);
  using session = user(proxy.url);
  const log = watch({ ...session, connection });
  log.append(requests(1, 2));
  await using follower = start({ ...session, url: proxy.url }, FOLLOW, { RETRY_TIMEOUT: "1" });
  await log.holds(2);
  proxy.cutNextReply();
  log.append(requests(3, 4));
  await follower.says(/Redis is back/);
  await server.kill();
  log.append(requests(5, 6));
  await follower.says(/back[^]*Waiting for Redis/);
  await server.restart();
  await log.holds(6);
  assert.match((await follower.stop()).out, /Stored 6 rows/);
});

rhTest("a named pipe is followed, and Ctrl+C does not wait for its writer", async (context) => {
  const log = watch(context);
  await context.exec(["mkfifo", log.path]);
  await using follower = start(context, `${FOLLOW} --shards 3`);
  using pipe = await Deno.open(log.path, { write: true });
  await pipe.write(new TextEncoder().encode(requests(1, 3)));
  await log.holds(3);
  assert.equal((await follower.stop()).code, 0);
  assert.equal((await log.collection.definition()).shards, 3);
});
