/** Counts by `lua/count.lua`, or by columns where there is a filter or they are quicker. */
import { Timeline } from "../../source/indexed/segments/timeline.ts";
import { TUNING } from "../../columns/tuning.ts";
import { type Counted, SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { COSTS } from "../costs.ts";
import { RangeCounter, spanOf, TokenCounter } from "../compute/counters.ts";
import { type Consumer, Matches } from "./matches.ts";
import { summed } from "./merge.ts";
import type { Query, WireRange } from "../query.ts";

/** How many ranges one call is offered. It answers as many as it has time for. */
const RANGES_A_CALL = 500;
/** Up to these many entries a walk is quicker than finding out about columns: those in memory, and copies. */
const SHORT_WALK = 500;
const SHORT_WALK_UNKNOWN = 5000;

/** The arguments that tell `lua/count.lua` when columns would be quicker. */
function offerOfColumns(query: Query, shard: Shard, range: WireRange): string[] {
  const inMemory = TUNING.prefer === "columns" || Timeline.of(query.handle, shard).isKnown;
  const above = TUNING.prefer ? -1 : inMemory ? SHORT_WALK : SHORT_WALK_UNKNOWN;
  return [String(above), JSON.stringify({ inMemory, range })];
}

/**
 * Has `take` hear the result of each range, or of each part of one that the script split. If columns serve instead, it
 * hears nothing, and this gives the consumer that has counted them. With `once`, a lone range is not split, since an
 * item that changes can count in both parts.
 */
async function measure<Counter extends Consumer>(
  query: Query,
  shard: Shard,
  ranges: readonly WireRange[],
  by: string | undefined,
  counter: () => Counter,
  take: (result: Counted, range: number) => void,
  once = false,
): Promise<Counter | undefined> {
  const span = (): WireRange => ranges.length === 1 ? ranges[0] : spanOf(ranges);
  const visit = async (): Promise<Counter> => {
    const consumer = counter();
    await new Matches(query, span(), consumer).visit([shard]);
    return consumer;
  };
  if (query.filter) {
    // The script checks that `by` is indexed.
    if (by !== undefined) await query.handle.call(shard, SCRIPTS.count, [query.encode({ ranges: [], by })]);
    return await visit();
  }

  const isShort = TUNING.prefer ? TUNING.prefer === "walk" : by === undefined && ranges.length <= 10 && query.isSized;
  let columns = isShort ? [] : offerOfColumns(query, shard, span());
  const waiting = ranges.map((range, index) => ({ range, index }));
  for (; waiting.length > 0; columns = []) {
    const offered = waiting.slice(0, RANGES_A_CALL).map(({ range }) => range);
    const reply = await query.handle.call(shard, SCRIPTS.count, [query.encode({ ranges: offered, by }), ...columns]);
    if (!reply) return;
    query.keepNow(reply.now);
    const [first] = reply.results;
    if (once && typeof first === "object" && "split" in first) return await visit();
    if (typeof first === "object" && "dear" in first) {
      const consumer = counter();
      if (await new Matches(query, span(), consumer).visitIfQuicker(shard, first.dear * COSTS.counted)) return consumer;
      continue;
    }
    waiting.splice(0, reply.results.length).forEach(({ index }, i) => {
      const result = reply.results[i];
      if (typeof result === "number" || !("split" in result)) return take(result, index);
      for (const range of result.split) waiting.push({ range, index });
    });
  }
}

/** The number of matches in each range, on one shard. */
export async function countOn(
  query: Query,
  shard: Shard,
  ranges: readonly WireRange[],
  once = false,
): Promise<number[]> {
  const counts = ranges.map(() => 0);
  const add = (count: Counted, range: number): number => counts[range] += count as number;
  const counter = await measure(query, shard, ranges, undefined, () => new RangeCounter(query, ranges), add, once);
  return counter?.result() ?? counts;
}

export function countRanges(query: Query, ranges: readonly WireRange[], { once = false } = {}): Promise<number[]> {
  return query.handle.each((shard) => countOn(query, shard, ranges, once)).then(summed);
}

/** How many matches have each token in the field `by`. With `top`, which needs no terms, only the commonest need be there. */
export function countTokens(query: Query, range: WireRange, by: string, top?: number): Promise<Map<string, number>> {
  const { handle } = query;
  return handle.when("read", async () => {
    const totals = new Map<string, number>();
    const gather = (result: Counted): void => {
      if (typeof result === "number" || !("tally" in result)) return;
      for (const [token, count] of result.tally) totals.set(token, (totals.get(token) ?? 0) + count);
    };
    // The index has the counts ready. The commonest of each shard need not be the commonest of all, though.
    const listed = top && handle.shards.length === 1 &&
      await handle.call(handle.shards[0], SCRIPTS.top, [by, String(Math.min(top, 1e9)), "10000"]);
    if (listed) gather(listed);
    await Promise.all((listed ? [] : handle.shards).map(async (shard) => {
      const counter = await measure(query, shard, [range], by, () => new TokenCounter(by), gather);
      if (counter) gather({ tally: counter.result() });
    }));
    return totals;
  });
}
