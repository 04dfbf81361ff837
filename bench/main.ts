/** `deno task bench [ITEMS]`: measures this package beside its peers, on a server of its own, and prints Markdown. */
import { cpus, totalmem } from "node:os";
import { ensureRedis } from "../tasks/setup.ts";
import { startRedis } from "../tests/support/server.ts";
import { request } from "./data.ts";
import { type Field, loadField } from "./field.ts";
import { LONG_WORK_HEADERS, wholeCollection, worstQueries } from "./long_work.ts";
import { oneByOne, race } from "./measure.ts";
import { profile, PROFILE_HEADERS } from "./profile.ts";
import { reads, steadyReads } from "./reads.ts";
import { duration, type Line, printLines, printTable, within } from "./report.ts";
import { counting, writes } from "./writes.ts";

const items = (field: Field): string => `${field.size.toLocaleString("en-US")} items`;

async function growth(small: Field, large: Field): Promise<Line[]> {
  const [few, many] = [small, large].map((field) => (
    { ...steadyReads(field), add: oneByOne(counting((n) => field.ours.add(request(n)))) }
  ));
  const lines: Line[] = [];
  for (const name of ["add", "get", "page", "count"] as const) {
    const times = await race(21, { few: [few[name], 200], many: [many[name], 200] });
    lines.push(within(name === "page" ? "`find`" : `\`${name}\``, times.many, items(small), times.few, 1.3));
  }
  return lines;
}

async function startUp(): Promise<Line> {
  const empty = await Deno.makeTempFile({ suffix: ".ts" });
  const run = (...args: string[]) => async (): Promise<void> => {
    const { success } = await new Deno.Command(Deno.execPath(), { args: ["run", "-A", ...args] }).output();
    if (!success) throw new Error(`deno run ${args.join(" ")} failed`);
  };
  const times = await race(21, {
    rh: [run(`${import.meta.dirname}/../cli/main.ts`, "--help"), 1],
    empty: [run("--no-config", empty), 1],
  });
  await Deno.remove(empty);
  const extra = times.rh - times.empty;
  const [ours, against] = [duration(times.rh), `an empty \`deno run\`: ${duration(times.empty)}`];
  return {
    what: "`rh --help`",
    ours,
    against,
    ratio: `${duration(extra)} more`,
    target: "≤ 100 ms",
    met: extra <= 100,
  };
}

const size = Number(Deno.args[0] ?? 1_000_000);
if (!Number.isInteger(size / 100_000) || size <= 0) {
  console.error(`The number of items is a multiple of 100000, found ${Deno.args[0]}`);
  Deno.exit(2);
}
await ensureRedis({ needsBinary: true });
await using server = await startRedis();
const version = /redis_version:(\S+)/.exec(await server.call("INFO", "server"))![1];
const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${cpus().length} × ${cpus()[0].model}, ${memory}; Redis ${version}; Deno ${Deno.version.deno}`);

console.error("Loading every contender. At a million items the whole run takes about eight minutes and 4 GiB.");
await using small = await loadField(server.url, 0, size / 10);
await using large = await loadField(server.url, 4, size);

// Reads come first, while the contenders hold the very same items.
const read = new Map([[large, await reads(large)], [small, await reads(small)]]);
printLines("Ten times the items", await growth(small, large));
for (const [field, lines] of read) {
  const { ours, sets } = field.bytes;
  const stored = within("Redis memory per item", ours, "sets", sets, 1.15, (bytes) => `${Math.round(bytes)} B`);
  printLines(`At ${items(field)}`, [...await writes(field), ...lines, stored], field === large);
}
printTable(`Where the time goes, at ${items(large)}`, PROFILE_HEADERS, await profile(large));
printLines("Start-up", [await startUp()]);
printTable(`The slowest queries, at ${items(large)}`, LONG_WORK_HEADERS, await worstQueries(large));
for (const field of [large, small]) {
  printTable(`Work over everything, at ${items(field)}`, LONG_WORK_HEADERS, await wholeCollection(field));
}
