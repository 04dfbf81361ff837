/** `--follow` stores each line exactly once, however the log is rotated. */
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { Follower } from "../../../cli/import/follow/follower.ts";
import { Stream } from "../../../cli/import/follow/stream.ts";
import { Columns } from "../../../cli/import/columns.ts";
import { expectations } from "../../../cli/import/flags.ts";
import { Bookmark } from "../../../cli/import/places/bookmark.ts";
import { digestOf } from "../../../cli/import/places/log_file.ts";
import { logPathOf } from "../../../cli/import/places/rotation.ts";
import { addWithCheckpoint, handleOf, listCheckpoints } from "../../../lib/internal.ts";
import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { sleep, until } from "../../support/server.ts";
import { redisTest } from "../../support/redis.ts";

import { range, requests } from "./running.ts";

const lines = (write) => (from, to) => range(from, to).map(write).join("");
/** How a log begins, how it writes its records, and how a stored item tells its number. */
const KINDS = {
  access: { top: "", write: requests, numberOf: ({ path }) => Number(path.slice(1)) },
  // Every file of these begins with the same lines.
  table: { top: "n,word\n", write: lines((n) => `${n},w\r\n`), numberOf: ({ n }) => n },
  w3c: { top: "#Software: s\n#Fields: n word\n", write: lines((n) => `${n} w\n`), numberOf: ({ n }) => n },
  text: {
    top: "",
    write: lines((n) => `2024-03-14 09:30:01 ERROR é${n}\n\tat ${n}\n`),
    numberOf: ({ message }) => Number(/^é(\d+)\n\tat \1$/.exec(message)?.[1]),
  },
};

let logs = 0;

/** A log in a folder of its own, and a follower in this process that looks at it only when it is told to. */
function world({ connection }, kind = KINDS.access, definition = {}) {
  const folder = fs.mkdtempSync(join(tmpdir(), "rh-follow-"));
  const path = join(folder, "app.log");
  fs.writeFileSync(path, kind.top);
  const collection = new Collection("a", `n${++logs}`, { ...definition, connection });
  let [written, follower] = [0, undefined];
  const self = {
    path,
    collection,
    has: (suffix) => fs.existsSync(path + suffix),
    write: (count, suffix = "") => fs.appendFileSync(path + suffix, kind.write(written + 1, written += count)),
    copy: (suffix) => fs.copyFileSync(path, path + suffix),
    move: (from, to) => fs.renameSync(path + from, path + to),
    remove: (suffix) => fs.rmSync(path + suffix),
    empty: () => fs.writeFileSync(path, kind.top),
    gzip: (suffix) => fs.writeFileSync(`${path}${suffix}.gz`, gzipSync(fs.readFileSync(path + suffix))),
    /** Starts a follower. One that was running is dropped without a word, as a kill would. */
    async start() {
      await follower?.close();
      await collection.addMany([]);
      const job = {
        ...{ collection, flags: {}, hints: {}, surveys: [], chosenIndexes: [], open: async () => {}, tell() {} },
        ...{ tally: { read: 0, stored: 0, skipped: 0 }, columns: new Columns(expectations({ tz: "UTC" })) },
      };
      const stream = new Stream(job, path, new AbortController().signal, () => {});
      follower = new Follower(stream, { rotated: () => false, others: new Set() });
      assert.ok(await follower.begin());
    },
    look: () => follower.look(),
    finish: () => follower.finish(),
    numbers: async () => (await Array.fromAsync(collection.scan())).map(kind.numberOf).sort((a, b) => a - b),
    /** Looks until the follower has nothing more, and checks that each line from `first` on is stored once. */
    async holdsAll(first = 1) {
      for (let looks = 0; looks < 3; looks++) await follower.look();
      await follower.finish();
      assert.deepEqual(await self.numbers(), range(first, written));
    },
    async [Symbol.asyncDispose]() {
      await follower?.close();
      fs.rmSync(folder, { recursive: true });
    },
  };
  return self;
}

const rotationTest = (name, body) =>
  redisTest(name, async (context) => {
    for (const kind of Object.values(KINDS)) {
      await using log = world(context, kind);
      await log.start();
      log.write(3);
      await log.holdsAll();
      await body(log);
      await log.holdsAll();
    }
  });

rotationTest("a line arrives between the copy and the truncation", async (log) => {
  log.copy(".1");
  log.write(1);
  await log.holdsAll();
  log.empty();
  await log.look();
  log.write(2);
  await log.start();
});

rotationTest("a slow worker writes to the renamed log, also while no follower runs", async (log) => {
  log.move("", ".1");
  log.empty();
  log.write(2);
  await log.holdsAll();
  log.write(1, ".1");
  await log.holdsAll();
  log.write(1, ".1");
  await log.start();
});

rotationTest("it restarts with an unread file beside its compressed copy", async (log) => {
  log.move("", ".2");
  log.empty();
  log.write(2);
  log.move("", ".1");
  log.gzip(".1");
  log.empty();
  await log.start();
});

rotationTest("it restarts when the older archive has the newer time of change", async (log) => {
  log.move("", ".2");
  log.empty();
  log.write(2);
  await log.holdsAll();
  log.write(2);
  log.move("", ".1");
  log.empty();
  fs.utimesSync(`${log.path}.1`, 1e9, 1e9);
  await log.start();
});

rotationTest("lines are written to an empty log, which is copied and truncated within one look", async (log) => {
  log.copy(".2");
  log.empty();
  await log.look();
  log.write(2);
  log.copy(".1");
  log.empty();
});

rotationTest("a log that is deleted is read to its end", (log) => {
  log.write(2);
  log.remove("");
  log.empty();
  log.write(1);
});

redisTest("the log is copied and truncated while a backlog is being stored", async (context) => {
  await using log = world(context);
  await log.start();
  log.write(5000);
  log.move("", ".1");
  log.write(10);
  const looking = log.look();
  await until("it has begun", async () => await log.collection.size() > 0);
  log.move(".1", ".2");
  log.copy(".1");
  log.empty();
  log.write(20);
  await looking;
  await log.holdsAll();
});

redisTest("a kill parts no trace from its record, though containers' lines overlap", async (context) => {
  const pair = (n) =>
    ["2024-03-14 09:30:01 ERROR é", "\tat "].map((start) => `a-1 | ${start}${n}\nb-1 | ${start}${n + 1}\n`).join("");
  await using log = world(context, KINDS.text);
  fs.appendFileSync(
    log.path,
    `c-1 | 2024-03-14 09:30:01 ERROR é0\nc-1 | \tat 0\n${range(0, 599).map((n) => pair(2 * n + 1)).join("")}`,
  );
  await log.start();
  await log.look();
  const size = await log.collection.size();
  await log.start();
  await log.look();
  await log.finish();
  assert.ok(size > 0 && size < 1201);
  assert.deepEqual(await log.numbers(), range(0, 1200));
});

redisTest("a replaced file is read from its top, though it begins as the last one did", async (context) => {
  // With 40 rows in common, only the digest of the last stored line tells the two apart.
  for (const common of [0, 40]) {
    await using log = world(context, KINDS.table);
    const table = (...parts) =>
      fs.writeFileSync(log.path, KINDS.table.top + parts.map((part) => KINDS.table.write(...part)).join(""));
    table([100, 99 + common], [200, 200]);
    await log.start();
    await log.look();
    table([100, 99 + common], [300, 305]);
    await log.start();
    await log.look();
    const twice = range(100, 99 + common).flatMap((n) => [n, n]);
    assert.deepEqual(await log.numbers(), [...twice, 200, ...range(300, 305)]);
  }
});

redisTest("archives from before the first run stay out, but not a line that is added to one", async (context) => {
  for (const kind of Object.values(KINDS)) {
    await using log = world(context, kind);
    for (const suffix of [".2", ".1"]) {
      log.write(2);
      log.move("", suffix);
      log.empty();
    }
    log.gzip(".2");
    log.remove(".2");
    log.write(1);
    await log.start();
    await log.holdsAll(5);
    log.write(1, ".1");
    await log.start();
    await log.holdsAll(5);
  }
});

redisTest("an old archive in another format does not settle the log's", async (context) => {
  await using log = world(context, KINDS.text);
  fs.writeFileSync(`${log.path}.1`, "a=1 b=2\n");
  fs.appendFileSync(log.path, "2024-03-14 09:30:01 ERROR one\ntwo\n");
  await log.start();
  await log.look();
  await log.finish();
  assert.deepEqual(await log.collection.find("", { itemFormat: "{message}" }), ["one\ntwo"]);
});

redisTest("a writer that does not append leaves zeros after a truncation, and UTF-16 has its own", async (context) => {
  await using log = world(context);
  await log.start();
  fs.writeFileSync(log.path, Buffer.alloc(300_001));
  log.write(2);
  await log.holdsAll();
  log.write(2);
  log.copy(".1");
  log.gzip(".1");
  log.remove(".1");
  log.empty();
  await log.start();
  await log.holdsAll();

  const wide = (text) => Buffer.from(text, "utf16le");
  await using other = world(context, {
    ...KINDS.text,
    top: wide("\ufeff"),
    write: (...span) => wide(KINDS.text.write(...span)),
  });
  for (let runs = 0; runs < 2; runs++) {
    other.write(2);
    await other.start();
    await other.holdsAll();
  }
});

redisTest("a place that an earlier version stored is honoured, with the files that are newer", async (context) => {
  await using log = world(context);
  for (const suffix of [".3", ".2", ".1"]) {
    log.write(4);
    log.move("", suffix);
  }
  log.write(1);
  // That version stored the second file up to its second line, which is request 6.
  const [first, last] = [5, 6].map((n) => requests(n, n).trimEnd());
  const text = JSON.stringify({ line: 2, length: last.length, digest: digestOf(last), by: "0a1b2c3d" });
  const checkpoint = { name: `import:${digestOf(`${log.path}\0${first}`)}`, serial: 9, text };
  await addWithCheckpoint(handleOf(log.collection), [], checkpoint, {});
  fs.utimesSync(`${log.path}.2`, 1e9, 1e9);
  await log.start();
  await log.holdsAll(7);
});

redisTest("the places of files that are gone are removed, but not another machine's", async (context) => {
  await using log = world(context);
  const handle = handleOf(log.collection);
  const places = async () =>
    [...await listCheckpoints(handle)].flatMap(([name, stored]) =>
      name.startsWith("import:") ? [new Bookmark(name, undefined, stored)] : []
    );
  await log.start();
  for (let rotations = 0; rotations < 5; rotations++) {
    log.move("", ".1");
    log.write(2);
    await log.holdsAll();
  }
  const [model] = await places();
  for (const [name, days] of [["recent", 80], ["abandoned", 100]]) {
    model.places = [{ ...model.places[0], owner: name, movedAt: Date.now() - days * 86_400_000 }];
    await addWithCheckpoint(handle, [], { name: `import:${name}`, serial: 1, text: model.encode() }, {});
  }
  await log.start();
  for (let looks = 0; looks < 40; looks++) await log.look();
  assert.equal((await places()).length, 3);
  assert.deepEqual((await places()).map(({ name }) => name).filter((name) => name.length < 20), ["import:recent"]);
  await log.start();
  await log.holdsAll();
});

Deno.test("a rotated file's name shows its log", () => {
  for (const name of ["app.log", "app.log.1", "app.log.2.gz", "app.log-20240314.gz", "app.log.old", "app.log.gz"]) {
    assert.equal(logPathOf(join("a", name)), join("a", "app.log"));
  }
  assert.deepEqual(["syslog.1", "sales-2024.csv", "a.b.csv", "data.gz"].map(logPathOf), [
    "syslog",
    "sales-2024.csv",
    "a.b.csv",
    "data.gz",
  ]);
});

/** The steps of logrotate, in both its modes. The follower may look, or be killed, between any two. */
function* logrotate(log, { copies, compresses }, random) {
  for (let n = 30; n >= 1; n--) {
    for (const end of ["", ".gz"]) if (log.has(`.${n}${end}`)) yield log.move(`.${n}${end}`, `.${n + 1}${end}`);
  }
  if (copies) {
    const whole = fs.readFileSync(log.path);
    yield fs.writeFileSync(`${log.path}.1`, whole.subarray(0, random(whole.length)));
    log.copy(".1");
    yield "copied";
    yield log.empty();
  } else {
    log.move("", ".1");
    log.empty();
    yield "renamed";
  }
  if (!compresses) return;
  const packed = gzipSync(fs.readFileSync(`${log.path}.1`));
  yield fs.writeFileSync(`${log.path}.1.gz`, packed.subarray(0, random(packed.length)));
  yield log.gzip(".1");
  yield log.remove(".1");
}

redisTest("through any writes, rotations and kills, each line is stored exactly once", async (context) => {
  const step = fc.record({
    act: fc.constantFrom("write", "write", "rotate", "rotate", "rotate", "look", "look", "race", "kill"),
    n: fc.integer({ min: 1, max: 50 }),
    copies: fc.boolean(),
    compresses: fc.boolean(),
  });
  const steps = fc.array(step, { minLength: 20, maxLength: 60, size: "max" });
  const definitions = fc.constantFrom({}, { shards: 3 }, { packed: true });
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(KINDS)),
    definitions,
    steps,
    async (kind, definition, steps) => {
      await using log = world(context, KINDS[kind], definition);
      await log.start();
      let [rotation, stage, looking] = [undefined, undefined, undefined];
      for (const { act, n, ...mode } of steps) {
        if (act === "write") {
          log.write(n, stage === "renamed" && mode.copies ? ".1" : "");
          // logrotate itself destroys a line that comes after the copy, unless the follower sees it first.
          if (stage === "copied") await (await looking, log.holdsAll());
        } else if (act === "rotate") {
          const next = (rotation ??= logrotate(log, mode, (limit) => n * 7919 % (limit + 1))).next();
          [stage, rotation] = [next.value, next.done ? undefined : rotation];
        } else {
          await looking;
          if (act === "kill") await log.start();
          else looking = log.look();
          // In a race, the next steps are taken in the middle of the look.
          await (act === "race" ? sleep(n % 5) : looking);
        }
      }
      await looking;
      for (const _ of rotation ?? []);
      await log.holdsAll();
    },
  );
  const env = (name, usual) => Number(process.env[name] ?? usual);
  await fc.assert(property, { seed: env("RH_MODEL_SEED", 1), numRuns: env("RH_FUZZ_RUNS", 25), endOnFailure: true });
});
