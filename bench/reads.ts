/** Every kind of read, beside the release on the same collection and beside queries written by hand. */
import type { Collection } from "../mod.ts";
import { startRedis } from "../tests/support/server.ts";
import { flat, type Request, scatter } from "./data.ts";
import { agree, oneByOne, race, redisMemory, type Work } from "./measure.ts";
import { openClient } from "./peers/client.ts";
import { Sets, type Wanted } from "./peers/sets.ts";
import { beside, duration, printTable, times, whole } from "./report.ts";
import { idOf, type Stage } from "./stage.ts";

const COMMON = { status: 200 };
const RARE_AND_COMMON = { status: 500, host: "h1.example.com" };
const TWO_COMMON = { status: 200, host: "h1.example.com" };
const WINDOWS = { since: "1:hour, 30:min, 15:min" } as const;

const starts = (): number[] => [60, 30, 15].map((minutes) => Date.now() - minutes * 60_000);
const termsOf = (wanted: Wanted): string => Object.entries(wanted).map((pair) => pair.join(":")).join(", ");

/** A read, which is given the number of some item, and how it is done by hand. */
type Read = [what: string, read: (c: Collection<Request>, n: number) => Promise<unknown>, byHand?: ByHand];
type ByHand = (sets: Sets, n: number) => Promise<unknown>;

function page(what: string, wanted: Wanted): Read {
  const terms = termsOf(wanted);
  return [`\`find\`, ${what}`, (c) => c.find(terms), (sets) => sets.find(wanted)];
}

function windows(what: string, wanted: Wanted, byHand?: ByHand): Read {
  const terms = termsOf(wanted);
  return [`\`count\`, ${what}, three windows`, (c) => c.count(terms, WINDOWS), byHand];
}

const READS: Read[] = [
  ["`get`", (c, n) => c.get(idOf(n)), (sets, n) => sets.client.hGetAll(idOf(n))],
  ["`get`, 20 ids", (c, n) => c.get(Array.from({ length: 20 }, (_, i) => idOf(1 + scatter(n, i, n))))],
  ["`getByPosition`", (c, n) => c.getByPosition(n - 1)],
  ["`random`, one term", (c) => c.random("status:500")],
  page("a common term", COMMON),
  page("two common terms", TWO_COMMON),
  page("a rare and a common term", RARE_AND_COMMON),
  windows("one term", COMMON),
  windows("two terms", RARE_AND_COMMON, (sets) => sets.count(RARE_AND_COMMON, starts())),
  ["`count`, two common terms", (c) => c.count(TWO_COMMON), (sets) => sets.count(TWO_COMMON, [0])],
  ["`countBy`", (c) => c.countBy("uri")],
  ["`histogram`, one term, by hour", (c) => c.histogram("status:500", { bucket: "1:hour" })],
  ["`scan`, 2,000 items", async (c) => {
    let seen = 0;
    for await (const _ of c) if (++seen === 2000) break;
  }],
];

async function checkAnswers(versions: Collection<Request>[], sets: Sets): Promise<void> {
  const each = (ask: (c: Collection<Request>) => Promise<unknown>): Promise<unknown[]> =>
    Promise.all(versions.map(ask));
  for (const wanted of [COMMON, RARE_AND_COMMON, TWO_COMMON]) {
    const [terms, from] = [termsOf(wanted), [0, ...starts()]];
    const pages = await each(async (c) => (await c.find(terms)).map(flat));
    agree(`the page for ${terms}`, ...pages, (await sets.find(wanted)).map((fields) => ({ ...fields })));
    const startTs = from.map((time) => new Date(time).toISOString());
    const counts = await each(async (c) => Object.values(await c.count(terms, { startTs })));
    agree(`the counts for ${terms}`, ...counts, await sets.count(wanted, from));
  }
  // The others depend on the moment, or on chance.
  for (const [what, read] of READS.filter(([what]) => !/windows|random/.test(what))) {
    agree(what, ...await each((c) => read(c, 1234)));
  }
}

export async function run(stage: Stage): Promise<void> {
  const [ours, release] = [await stage.requests(), await stage.openReleased()];
  await using server = await startRedis();
  using client = await openClient(server.url);
  const [sets, empty] = [new Sets(client), await redisMemory(server)];
  await sets.load(stage.size, (n) => stage.timeOf(n));
  const memory = [stage.loading!.bytes - empty, await redisMemory(server) - empty];
  await checkAnswers([ours, release], sets);

  // A count that is repeated moves from the index to columns. It is timed once it has settled there.
  for (let i = 0; i < 20; i++) await ours.count(TWO_COMMON);

  // One count for all contenders, so that none reads what another has just brought into the processor's cache.
  let calls = 0;
  const anywhere = (read: (n: number) => Promise<unknown>): Work =>
    oneByOne(() => read(1 + scatter(++calls, 7, stage.size)));
  const rows: string[][] = [];
  for (const [what, read, byHand] of READS) {
    const costs = await race<string>({
      ours: anywhere((n) => read(ours, n)),
      release: anywhere((n) => read(release, n)),
      ...byHand && { byHand: anywhere((n) => byHand(sets, n)) },
    }, { rounds: 21 });
    rows.push([what, duration(costs.ours.ms), beside(costs.ours, costs.release), beside(costs.ours, costs.byHand)]);
  }
  const { ping } = await race({ ping: oneByOne(() => client.ping()) });
  const [ourBytes, theirBytes] = memory.map((bytes) => `${whole(bytes / stage.size)} B`);
  printTable("Reads", ["", "Ours", "The release", "By hand"], [
    ...rows,
    ["`PING`", "", "", duration(ping.ms)],
    ["Redis memory for an item", ourBytes, "", `${theirBytes} (${times(memory[1] / memory[0])})`],
  ]);
}
