/** A packed collection beside an ordinary one with the same requests, and beside two column stores on disk. */
import { Collection, connect } from "../mod.ts";
import { runProgram, scratchFolder } from "./child.ts";
import { flat, type Request, request, scatter } from "./data.ts";
import { agree, type Cost, costOf, median, oneByOne, race, redisMemory, withLongest } from "./measure.ts";
import { clickHouse } from "./peers/clickhouse.ts";
import { openClient } from "./peers/client.ts";
import type { ColumnStore } from "./peers/columnar.ts";
import { DUCKDB_FILE } from "./peers/duckdb.ts";
import { comparable, type Question, QUESTIONS, type Rows } from "./questions.ts";
import { beside, bytesEach, duration, printTable, times } from "./report.ts";
import { idOf, Stage } from "./stage.ts";

/** One kind of collection, loaded, on a server of its own. */
interface Side {
  stage: Stage;
  requests: Collection<Request>;
  /** The longest script so far. */
  longest: number;
}

/** What is compared with the column stores. The first two are for one item. */
interface Basics {
  bytes: number;
  loading: { ms: number };
  first: { ms: number; rows: Rows };
}

const row = (what: string, packed: { ms: number }, ordinary: { ms: number }): string[] => [
  what,
  duration(packed.ms),
  beside(packed, ordinary),
];

/** Does the work, and notes the longest script in it. */
async function watched<T>(side: Side, work: () => Promise<T>): Promise<T> {
  let result: T;
  const { longest } = await withLongest(side.stage.server, async () => result = await work());
  side.longest = Math.max(side.longest, longest);
  return result!;
}

/** Loads the requests, and asks for the p95 by URI in a new process. */
async function basicsOf(side: Side): Promise<Basics> {
  const { stage, requests } = side;
  await requests.size();
  const empty = await redisMemory(stage.server);
  const { ms } = await watched(side, () => costOf(() => stage.load(requests)));
  const bytes = await redisMemory(stage.server) - empty;
  const { stdout } = await watched(side, () => runProgram("programs/ask.ts", ["0", "p95"], stage.server.url));
  return { bytes: bytes / stage.size, loading: { ms: ms / stage.size }, first: JSON.parse(stdout)[0] };
}

async function basicsOfStore(store: ColumnStore, stage: Stage): Promise<Basics> {
  using folder = scratchFolder();
  let bytes = 0, rows: Rows = [];
  const { ms } = await costOf(async () => bytes = await store.load(folder.path, stage.size, (n) => stage.timeOf(n)));
  using database = await store.open(folder.path);
  const first = await costOf(async () => rows = comparable(await database.query(QUESTIONS.p95.sql())));
  return { bytes: bytes / stage.size, loading: { ms: ms / stage.size }, first: { ms: first.ms, rows } };
}

function printBasics(all: Record<string, Basics>): void {
  const [packed, ...others] = Object.values(all);
  agree("the p95 by URI", packed.first.rows, ...others.map(({ first }) => first.rows));
  printTable("Packed collections: size, loading and the first query", ["", ...Object.keys(all)], [
    [
      "Bytes for an item",
      bytesEach(packed.bytes),
      ...others.map(({ bytes }) => `${bytesEach(bytes)} (${times(bytes / packed.bytes)})`),
    ],
    ["Loading an item", duration(packed.loading.ms), ...others.map(({ loading }) => beside(packed.loading, loading))],
    [
      "p95 by URI, the first time ever",
      duration(packed.first.ms),
      ...others.map(({ first }) => beside(packed.first, first)),
    ],
  ]);
}

/** Reads of one collection. Each is given the number of some item. */
type Read = (requests: Collection<Request>, n: number) => Promise<unknown>;

const LOOKUPS: Record<string, Read> = {
  "The newest 20 items": (requests) => requests.find("", { includeMeta: false }),
  "One item by id": (requests, n) => requests.get(idOf(n)),
};

const WARM_ITEMS = 8;

/** A read that takes microseconds has to run this often before V8 has optimized it. */
const LOOKUP_WARM_UP = 3000;

/** The same read, again and again, of items that this process has read before. */
async function warm(sides: Side[], what: string, read: Read, warmUp = WARM_ITEMS): Promise<string[]> {
  const itemOf = (call: number): number => 1 + scatter(call % WARM_ITEMS, 7, sides[0].stage.size);
  const answers = [];
  for (const side of sides) answers.push(await watched(side, () => read(side.requests, itemOf(0))));
  agree(what, ...answers);
  const [packed, ordinary] = sides.map(({ requests }) => oneByOne((call) => read(requests, itemOf(call))));
  await Promise.all([packed(warmUp), ordinary(warmUp)]);
  const costs = await race({ packed, ordinary });
  return row(`${what}, warm`, costs.packed, costs.ordinary);
}

/** The first read through a new connection, which shares no cache with any other. */
async function cold(sides: Side[], what: string, read: Read): Promise<string[]> {
  const results = sides.map((): number[] => []);
  for (let run = 0; run < 15; run++) {
    for (const [at, { stage }] of sides.entries()) {
      await using connection = await connect(stage.server.url);
      const requests = await Collection.getModel<Request>("log:request", { connection });
      results[at].push((await costOf(() => read(requests, 1 + scatter(run, 8, stage.size)))).ms);
    }
  }
  return row(`${what}, nothing cached`, { ms: median(results[0]) }, { ms: median(results[1]) });
}

/** Each round has enough adds to fill a block, so that the time for packing counts. */
async function singleAdds(side: Side): Promise<Record<"add" | "hset", Cost>> {
  const { stage, requests } = side;
  using client = await openClient(stage.server.url);
  const contenders = {
    add: oneByOne((n) => requests.add(request(n))),
    hset: oneByOne((n) => client.hSet(`bare:${n}`, flat(request(n)))),
  };
  return await watched(side, () => race(contenders, { rounds: 3, calls: 8192 }));
}

export async function run({ size, end }: Stage): Promise<void> {
  // The shared requests will not do, since other parts have already asked about them or changed them.
  await using packedStage = await Stage.start(size, end);
  await using ordinaryStage = await Stage.start(size, end);
  const packed = { stage: packedStage, requests: packedStage.open({ packed: true }), longest: 0 };
  const ordinary = { stage: ordinaryStage, requests: ordinaryStage.open(), longest: 0 };
  const sides = [packed, ordinary];

  const basics: Record<string, Basics> = { Packed: await basicsOf(packed), Ordinary: await basicsOf(ordinary) };
  const rows: string[][] = [];
  const recent = packedStage.timeOf(size * 0.95 + 1);
  for (const { title, ask } of Object.values<Question>(QUESTIONS)) {
    rows.push(await warm(sides, title, async (requests) => comparable(await ask(requests, recent))));
  }
  for (const [what, read] of Object.entries(LOOKUPS)) {
    rows.push(await warm(sides, what, read, LOOKUP_WARM_UP), await cold(sides, what, read));
  }
  const adds = [await singleAdds(packed), await singleAdds(ordinary)];
  printTable("Packed collections: reads and writes", ["", "Packed", "Ordinary"], [
    ...rows,
    row("One `add`", adds[0].add, adds[1].add),
    ["Its speed, as a share of a bare `HSET`'s", ...adds.map(({ add, hset }) => times(hset.ms / add.ms))],
    row("The longest script", { ms: packed.longest }, { ms: ordinary.longest }),
  ]);

  basics["DuckDB's file"] = await basicsOfStore(DUCKDB_FILE, packedStage);
  const store = clickHouse();
  if (store) basics["ClickHouse"] = await basicsOfStore(store, packedStage);
  printBasics(basics);
}
