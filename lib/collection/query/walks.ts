/** Walks all the matches of one shard. */
import type { Row } from "../item/item.ts";
import type { Shard } from "../storage/shard.ts";
import { IdSet } from "../columns/id_set.ts";
import { shareOf } from "./run/merge.ts";
import { BATCH, type Page, type PageResult, type Query, type WireRange } from "./query.ts";

/** What narrows a scan. */
export interface ScanBounds {
  /** How many rows are likely to be taken. */
  want?: number;
  /** How many rows a step usually fetches. */
  batch?: number;
  /** The highest id to give, instead of the last one at the first step. */
  lastId?: number;
  /** The cursor to start from. */
  after?: string;
  /** The fields to fetch, instead of the query's. */
  fields?: readonly string[];
  /** A quicker way to take a step, where there is one. It may leave out items that change after it begins. */
  leap?: (query: Query, shard: Shard, page: Page) => Promise<PageResult | undefined>;
}

/**
 * Every item of a shard that matches throughout, once. A change moves an item to the newest end, so that end is read
 * again last, and the ids already given are remembered. Items added after the first step are left out.
 */
export async function* scanShard(
  query: Query,
  shard: Shard,
  range: WireRange,
  desc: boolean,
  bounds: ScanBounds,
): AsyncGenerator<Row[]> {
  const given = new IdSet();
  const usual = shareOf(bounds.batch ?? BATCH, query.handle.shards.length);
  let { lastId, want = usual } = bounds;
  let [began, clock] = [undefined as number | undefined, 0];
  want = Math.max(1, Math.min(want, usual));

  async function* pass(range: WireRange, desc: boolean, { after, leap }: ScanBounds): AsyncGenerator<Row[]> {
    let left = Infinity;
    do {
      const page = { range, desc, want, skip: 0, after, lastId };
      const step = (leap && await leap(query, shard, page)) ?? (await query.step(shard, [page], bounds.fields))[0];
      [clock, began, lastId] = [step.clock, began ?? step.began ?? step.clock, lastId ?? step.lastId];
      const rows = step.rows.filter(({ id }) => given.add(id));
      // Writers that outrun the steps would keep the end out of reach for ever.
      want = rows.length > 0 ? Math.min(usual, 4 * want) : step.left >= left ? want * 2 : Math.max(want, usual);
      [left, after] = [step.left, step.cursor];
      if (rows.length > 0) yield rows;
    } while (after);
  }

  yield* pass(range, desc, bounds);
  if (query.insertTs || clock === began) return;
  const [min, max] = range;
  const start = typeof min === "number" ? query.now! - min : parseFloat(min.replace("(", ""));
  yield* pass([start > began! ? min : `(${began}`, max], false, {});
}
