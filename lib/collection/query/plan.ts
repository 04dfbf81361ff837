/**
 * The planner. There are two routes to the matches of a shard: walking the sorted sets of an index, whose cost grows
 * with the items that the terms leave, and scanning blocks of columns, whose cost grows with the items in the range.
 * Nothing else chooses between them.
 */
import { TUNING } from "../columns/tuning.ts";
import type { BlockList, BlockRequest, CountRequest, Counts, Estimate, Source } from "../source/source.ts";
import type { Handle } from "../storage/handle.ts";
import type { Query } from "./query.ts";

/** A plan carries what the planner has found out on the way, so that it need not be asked again. */
export type Plan =
  | { route: "index"; reason: Reason; counts?: Counts }
  | { route: "blocks"; reason: Reason; blocks: BlockList };

type Reason = "only route" | "short walk" | "cheaper" | "preferred";

/** Rough costs in microseconds: an entry that is counted, an item that is fetched, and a call to the server. */
const COSTS = { counted: 2, fetched: 7, call: 150 };
/** What one item of a block costs, by where its columns come from (see `BlockList.work`). */
const PER_ITEM = { memory: 0.004, copy: 0.01, members: 0.1, items: 4 };
/** Making items into columns serves later queries too, so a query is charged only this share of it. */
const SHARE_OF_FIRST_READ = 1 / 8;
/** A count that examines no more entries than this is done sooner than the blocks can be listed. */
const SHORT_COUNT = 500;
/** Counting on the index is never very slow. So this many counts are walked before one may start a first read. */
const COUNTS_BEFORE_FIRST_READ = 4;

/** For each collection: the walks that blocks in memory would have beaten, and what those walks have cost. */
const slowWalks = new WeakMap<Handle, { count: number; cost: number }>();

/** Whether the sorted sets can answer by themselves. They know the terms and the order of time, but no filter. */
export function indexAnswers(query: Query, source: Source): boolean {
  return source.index !== undefined && !query.filter;
}

/** How to get at the values of every match. */
export async function planRead(query: Query, source: Source, request: BlockRequest): Promise<Plan> {
  if (!source.index || (query.terms.groups.length === 0 && !query.insertTs)) {
    return { route: "blocks", reason: "only route", blocks: await source.blocks(query, request) };
  }
  return await compare(query, source, request, await source.index.estimate(query, request.range), "fetched");
}

/**
 * How to count the matches. The index is asked to count at once if that is short, since an estimate would take as long.
 * A plan on the index without `counts` means that the matches have to be walked one by one.
 */
export async function planCount(
  query: Query,
  source: Source,
  request: BlockRequest,
  what: CountRequest,
): Promise<Plan> {
  if (indexAnswers(query, source)) {
    const index = source.index!;
    // With a preferred route no count is short enough, so that `compare` gets to choose.
    let result = await index.count(query, what, TUNING.prefer ? -1 : SHORT_COUNT);
    let plan: Plan = { route: "index", reason: "short walk" };
    if (result && "entries" in result) {
      plan = await compare(query, source, request, result, "counted");
      if (plan.route === "blocks") return plan;
      result = await index.count(query, what);
    }
    if (result) return { ...plan, counts: result as Counts };
    // Updates have spoiled a count that took several scripts. Reading the matches can tell them apart by their ids.
  }
  return await planRead(query, source, request);
}

async function compare(
  query: Query,
  source: Source,
  request: BlockRequest,
  { entries, items }: Estimate,
  use: "counted" | "fetched",
): Promise<Plan> {
  const walk = entries * COSTS[use];
  if (TUNING.prefer === "index") return { route: "index", reason: "preferred" };
  if (!TUNING.prefer && walk < PER_ITEM.memory * items + COSTS.call) return { route: "index", reason: "short walk" };
  const blocks = await source.blocks(query, request);
  if (TUNING.prefer) return { route: "blocks", reason: "preferred", blocks };

  // Calls for blocks travel together, so each costs less than one that is waited for.
  const costOf = (from: keyof typeof PER_ITEM): number =>
    PER_ITEM[from] * blocks.work[from].items + (from === "memory" ? 0 : blocks.work[from].blocks * COSTS.call / 4);
  const scan = costOf("memory") + costOf("copy") + costOf("members");
  // The first read of a field is slow, so one query alone would rather walk. But repeated walks add up, and once they
  // have cost as much as that read it is made. From then on every such query takes the quick route.
  const { handle } = query;
  const slow = slowWalks.get(handle) ?? { count: 0, cost: 0 };
  const shards = handle.shards.length;
  const firstRead = Math.max(0, costOf("items") * SHARE_OF_FIRST_READ - slow.cost / shards);
  const needsFirstRead = blocks.work.items.items > SHORT_COUNT;
  const isTooSoon = needsFirstRead && use === "counted" && slow.count < COUNTS_BEFORE_FIRST_READ * shards;
  if (walk >= scan + firstRead && !isTooSoon) {
    if (needsFirstRead) slowWalks.delete(handle);
    return { route: "blocks", reason: "cheaper", blocks };
  }
  if (walk >= scan) slowWalks.set(handle, { count: slow.count + 1, cost: slow.cost + walk });
  return { route: "index", reason: "cheaper" };
}
