/** `rh import` of logs: into ordinary and packed collections, in several formats, and with `--follow`. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, createReadStream, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { createGzip } from "node:zlib";
import { Collection, connect } from "../mod.ts";
import { sleep, startRedis, until } from "../tests/support/server.ts";
import { runRh, scratchFolder } from "./child.ts";
import { numbered, request, scatter } from "./data.ts";
import { agree, costOf, redisMemory } from "./measure.ts";
import { bytesEach, duration, megabytes, printTable, times, whole } from "./report.ts";
import type { Stage } from "./stage.ts";

const AGENT = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/122.0 Safari/537.36";
const LINES_A_SECOND = 10_000;
const FOLLOW_SECONDS = 5;

/** The item that import makes of the nth line. */
function visit(stage: Stage, n: number): Record<string, string | number> {
  const { method, uri, status } = request(n);
  const [, day, month, year, clock] = new Date(stage.timeOf(n)).toUTCString().split(" ");
  const [ip, time] = [`192.0.2.${scatter(n, 7, 250)}`, `${day}/${month}/${year}:${clock} +0000`];
  return { ip, time, method, path: uri, protocol: "HTTP/1.1", status, bytes: scatter(n, 8, 9000), agent: AGENT };
}

function accessLine(stage: Stage, n: number): string {
  const { ip, time, method, path, status, bytes } = visit(stage, n);
  return `${ip} - - [${time}] "${method} ${path} HTTP/1.1" ${status} ${bytes} "-" "${AGENT}"`;
}

const isoTime = (stage: Stage, n: number): string => new Date(stage.timeOf(n)).toISOString();

/** The nth line of each kind of log. */
const LOGS = {
  "Access": accessLine,
  "Access, in Kubernetes' CRI file": (stage, n) => `${isoTime(stage, n)} stdout F ${accessLine(stage, n)}`,
  "Text": (stage, n) => {
    const { uri, user, ms, status } = request(n);
    const header = `${status < 500 ? "INFO " : "ERROR"} [exec-${scatter(n, 10, 8)}] com.example.Shop`;
    return `${isoTime(stage, n)} ${header} - served ${uri} to ${user} in ${ms} ms`;
  },
  // As pino-http writes it.
  "Nested JSON": (stage, n) => {
    const { method, uri, status, host, user, ms } = request(n);
    const headers = { "host": host, "user-agent": AGENT, "accept": "*/*" };
    const req = { id: n, method, url: uri, headers, remoteAddress: `192.0.2.${scatter(n, 7, 250)}` };
    const res = { statusCode: status, headers: { "content-length": String(scatter(n, 8, 9000)) } };
    const time = Math.floor(stage.timeOf(n));
    return JSON.stringify({ level: 30, time, pid: 41, req, res, user, responseTime: Math.round(ms), msg: "completed" });
  },
} satisfies Record<string, (stage: Stage, n: number) => string>;

function append(stage: Stage, path: string, from: number, to: number, lineOf = accessLine): void {
  let text = "";
  for (let n = from; n <= to; n++) {
    text += `${lineOf(stage, n)}\n`;
    if (text.length < 1e6 && n < to) continue;
    appendFileSync(path, text);
    text = "";
  }
}

const perSecond = (count: number, ms: number): number => count * 1000 / ms;

async function gzipSize(path: string): Promise<number> {
  let size = 0;
  for await (const piece of createReadStream(path).pipe(createGzip({ level: 6 }))) size += piece.length;
  return size;
}

/** Each kind of log, imported into a packed collection from start to end. */
async function printPacked(stage: Stage, folder: string): Promise<void> {
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const path = join(folder, "packed.log");
  const rows: string[][] = [];
  // What Redis keeps for the scripts and the commands that it has seen is not part of the data.
  append(stage, path, 1, 10_000);
  await runRh(["import", "packed:first", path, "--packed"], server.url);
  await new Collection("packed", "first", { connection }).size();
  rmSync(path);
  let base: number | undefined;
  for (const [kind, lineOf] of Object.entries(LOGS)) {
    append(stage, path, 1, stage.size, lineOf);
    const name = `n${rows.length}`;
    const before = await redisMemory(server);
    const { ms, peak } = await runRh(["import", `packed:${name}`, path, "--packed"], server.url);
    const held = await redisMemory(server) - before;
    agree("the lines imported", await new Collection("packed", name, { connection }).size(), stage.size);
    const rate = perSecond(stage.size, ms);
    const sizes = [statSync(path).size, await gzipSize(path), held].map((bytes) => bytesEach(bytes / stage.size));
    rows.push([kind, whole(rate), times(rate / (base ??= rate)), megabytes(peak), ...sizes]);
    rmSync(path);
  }
  printTable(
    `\`rh import --packed\` of ${whole(stage.size)} lines`,
    [
      "",
      "Lines a second",
      "Share of the first row's speed",
      "Peak memory",
      "A line in the file",
      "With `gzip -6`",
      "In Redis",
    ],
    rows,
  );
}

/** The longest that lines waited to be stored, while they were written at a steady rate. */
async function longestWait(stage: Stage, url: string, folder: string, collection: Collection): Promise<number> {
  const path = join(folder, "live.log");
  append(stage, path, 1, 1);
  const env = { ...process.env, REDIS_URL: url, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
  const rh = ["run", "-A", join(import.meta.dirname!, "../cli/main.ts")];
  const child = spawn(Deno.execPath(), [...rh, "import", "access:live", path, "--follow"], { env, stdio: "ignore" });
  const ended = once(child, "exit");
  try {
    await until("the follower has begun", async () => await collection.size() === 1);
    const [start, total] = [performance.now(), LINES_A_SECOND * FOLLOW_SECONDS];
    let [written, stored, longest] = [1, 1, 0];
    while (stored < total) {
      const due = Math.min(total, 1 + Math.floor((performance.now() - start) * LINES_A_SECOND / 1000));
      append(stage, path, written + 1, written = due);
      await sleep(10);
      // The first line that was still missing at the last look has waited at most until this one.
      const now = await collection.size();
      longest = Math.max(longest, performance.now() - start - stored * 1000 / LINES_A_SECOND);
      stored = now;
      if (child.exitCode !== null) throw new Error("The follower has ended");
    }
    agree("the lines followed", stored, total);
    return longest;
  } finally {
    child.kill("SIGINT");
    await ended;
  }
}

export async function run(stage: Stage): Promise<void> {
  using folder = scratchFolder();
  // A server of its own can be emptied at once.
  await using server = await startRedis();
  await using connection = await connect(server.url);
  const rows: string[][] = [];

  const few = stage.size / 10;
  const direct = new Collection("access", "direct", { indexFields: "status, method", connection });
  const items = [...numbered(few, (n) => visit(stage, n))];
  let n = 0;
  const added = await costOf(() =>
    direct.addMany(items, { ts: () => new Date(Math.floor(stage.timeOf(++n) / 1000) * 1000) })
  );
  const base = perSecond(few, added.ms);
  rows.push([`\`addMany\` of ${whole(few)} such items`, whole(base), "", ""]);
  const [first] = await direct.find("", { desc: false, limit: 1, includeMeta: false });
  await server.call("FLUSHALL");

  for (const count of [few, stage.size]) {
    const path = join(folder.path, `${count}.log`);
    append(stage, path, 1, count);
    const { ms, peak } = await runRh(["import", `access:n${count}`, path], server.url);
    const imported = new Collection("access", `n${count}`, { connection });
    agree("the lines imported", await imported.size(), count);
    agree("the first item", first, ...await imported.find("", { desc: false, limit: 1, includeMeta: false }));
    await server.call("FLUSHALL");
    const rate = perSecond(count, ms);
    rows.push([`\`rh import\`, ${whole(count)} lines`, whole(rate), times(rate / base), megabytes(peak)]);
  }
  printTable("An access log", ["", "Lines a second", "Share of `addMany`'s speed", "Peak memory"], rows);
  await printPacked(stage, folder.path);

  const live = new Collection("access", "live", { connection });
  const waited = await longestWait(stage, server.url, folder.path, live);
  console.log(
    `\nWith \`--follow\`, at ${
      whole(LINES_A_SECOND)
    } lines a second for ${FOLLOW_SECONDS} s, no line waited more than ` +
      `${duration(waited)}.`,
  );
}
