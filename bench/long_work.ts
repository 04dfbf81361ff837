/** Work over a whole collection: how long it holds the server at a time, and what the client's memory does. */
import { Collection } from "../mod.ts";
import { INDEXES, type Request } from "./data.ts";
import type { Field } from "./field.ts";
import { agree } from "./measure.ts";
import { duration } from "./report.ts";

export const LONG_WORK_HEADERS = ["", "In all", "Longest script", "Client heap growth"];

function liveHeap(): number {
  (globalThis as { gc?: () => void }).gc!();
  return Deno.memoryUsage().heapUsed;
}

async function observe({ wire }: Field, what: string, work: () => Promise<unknown>): Promise<string[]> {
  await wire.configSet({ "slowlog-log-slower-than": "1000", "slowlog-max-len": "100000" });
  await wire.sendCommand(["SLOWLOG", "RESET"]);
  const before = liveHeap();
  let peak = before;
  const sampler = setInterval(() => peak = Math.max(peak, liveHeap()), 500);
  const start = performance.now();
  await work().finally(() => clearInterval(sampler));
  const elapsed = performance.now() - start;
  const log = await wire.sendCommand<[number, number, number][]>(["SLOWLOG", "GET", "100000"]);
  const longest = log.reduce((most, [, , micros]) => Math.max(most, micros), 0) / 1000;
  const growth = elapsed > 500 ? `${((peak - before) / 1e6).toFixed(1)} MB` : "";
  return [what, duration(elapsed), longest ? duration(longest) : "under 1 ms", growth];
}

/** The slowest queries known, on a collection made for them. */
export async function worstQueries(field: Field): Promise<string[][]> {
  const { connection, size } = field;
  const worst = new Collection("log", "worst", { indexFields: "a, b, c, n", connection });
  const item = (n: number): object => ({ a: n % 2, b: 1 - n % 2, c: n % 3, n: n % 10_000 });
  await worst.addMany(Array.from({ length: size }, (_, n) => item(n)));
  const expect = async (answer: Promise<unknown>, right: unknown): Promise<void> =>
    agree("a query", await answer, right);
  const length = async (items: Promise<unknown[]>): Promise<number> => (await items).length;
  const rows = [
    await observe(field, "`find`, two halves that never meet", () => expect(worst.find("a:0, b:0"), [])),
    await observe(field, "`count`, the same", () => expect(worst.count("a:0, b:0"), 0)),
    await observe(field, "`find`, a comparison over 10,000 values", () => expect(length(worst.find("n:>=0")), 20)),
    await observe(field, "`find`, a comparison over 2,000 values", () => expect(length(worst.find("n:<2000")), 20)),
    await observe(field, "`count`, 10,000 values", () => expect(worst.count("n:>=0"), size)),
    await observe(
      field,
      "`count`, 10,000 values and a half",
      () => expect(worst.count("n:>=2, a:0"), size / 2 - size / 10_000),
    ),
    await observe(field, "`countBy` within a half", () => expect(length(worst.countBy("c", "a:0")), 3)),
    await observe(field, "`histogram`, 10,000 values", () => worst.histogram("n:>=0", { since: "1:hour" })),
  ];
  await worst.clearKeyspace();
  return rows;
}

/** This ends the collection. */
export async function wholeCollection(field: Field): Promise<string[][]> {
  const { ours, connection } = field;
  const size = await ours.size();
  const wider = new Collection<Request>("log", "request", { indexFields: [...INDEXES, "method"], connection });
  const scan = async (): Promise<void> => {
    let seen = 0;
    for await (const _ of ours) seen++;
    agree("the items of a scan", seen, size);
  };
  return [
    await observe(field, "`scan`", scan),
    await observe(field, "Building a new index", () => wider.count("method:GET")),
    await observe(field, "`reindex`", () => ours.reindex()),
    await observe(
      field,
      "`deleteWhere`, half of the items",
      () => ours.deleteWhere("status:200", { limit: size >> 1 }),
    ),
    await observe(field, "`clearKeyspace`, the other half", () => ours.clearKeyspace()),
  ];
}
