/** Counts matches: in ranges of time, or by the values of an indexed field. */
import { spanOf, type WireRange } from "../../source/range.ts";
import type { CountRequest, Counts } from "../../source/source.ts";
import type { Consumer } from "../compute/consumer.ts";
import { RangeCounter, TokenCounter } from "../compute/counters.ts";
import { planCount } from "../plan.ts";
import type { Query } from "../query.ts";
import { Visit } from "./visit.ts";

/** Gives the counts of the shards that the index has counted. The `counter` gets the matches of the others. */
async function count(query: Query, what: CountRequest, counter: Consumer, sources = query.sources): Promise<Counts[]> {
  const pass = new Visit(query, spanOf(what.ranges), counter);
  const counted = await Promise.all(sources.map(async (source) => {
    const plan = await planCount(query, source, pass.request, what);
    const counts = plan.route === "index" && plan.counts;
    if (!counts) await pass.run(source, plan);
    return counts || [];
  }));
  return counted.flat();
}

/** The number of matches in each range: on all shards, or on only the given ones. */
export function countRanges(query: Query, ranges: readonly WireRange[], only?: Query["sources"]): Promise<number[]> {
  return query.run(async () => {
    const counter = new RangeCounter(query, ranges);
    const counted = await count(query, { ranges }, counter, only);
    return counter.result().map((sum, at) => counted.reduce((sum, { totals }) => sum + totals[at], sum));
  });
}

/**
 * How many matches have each token in the field `by`. `top` is for a query without terms, filter or range: it says
 * that only so many of the commonest need be there.
 */
export function countTokens(query: Query, range: WireRange, by: string, top?: number): Promise<Map<string, number>> {
  return query.run(async (sources) => {
    if (!query.handle.layout?.indexes.some(({ field }) => field === by)) await requireIndex(query, by);
    const counter = new TokenCounter(by);
    // The commonest values of each shard need not be the commonest of all.
    const counted = await count(query, { ranges: [range], by, top: sources.length === 1 ? top : undefined }, counter);
    const totals = new Map<string, number>();
    for (const [token, count] of [counter.result(), ...counted.map(({ tokens }) => tokens)].flat()) {
      totals.set(token, (totals.get(token) ?? 0) + count);
    }
    return totals;
  });
}

/**
 * Throws the error that a term on this field would give, unless another client has indexed it by now.
 * Asking for the time is the cheapest call that checks terms.
 */
async function requireIndex({ sources, insertTs }: Query, field: string): Promise<void> {
  await sources[0].time({ terms: { groups: [{ field, any: [] }] }, termConditions: [], insertTs });
}
