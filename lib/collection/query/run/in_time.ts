/** The matches of a query as rows, in time order: a page of them, or all. */
import type { Row } from "../../item/item.ts";
import type { Shard } from "../../storage/shard.ts";
import { countRanges } from "./count.ts";
import { byTime, merged, shareOf } from "./merge.ts";
import { BATCH, type Page, type PageResult, type Query, type WireRange } from "../query.ts";
import { Order } from "../language/order.ts";
import { fetchRanked, stepByColumns } from "./sorted.ts";
import { type ScanBounds, scanShard } from "../walks.ts";

/** Where a page starts. */
export type Start = Pick<Page, "range" | "desc" | "skip" | "after">;

/** The rows of a page on one shard, from its `first` step on. `needed` tells how many more are of use. */
async function* walk(
  query: Query,
  shard: Shard,
  page: Page,
  first: PageResult,
  needed: () => number,
): AsyncGenerator<Row[]> {
  yield first.rows;
  for (let [step, skip] = [first, page.skip - first.skipped]; step.cursor; skip -= step.skipped) {
    [step] = await query.step(shard, [{ ...page, want: Math.min(needed(), BATCH), skip, after: step.cursor }]);
    yield step.rows;
  }
}

/** The same start with little left to skip. Shards cannot skip by themselves, so this searches the time by counting. */
async function approach(query: Query, start: Start): Promise<Start> {
  let { range, skip } = start;
  const { desc } = start;
  if (skip <= BATCH) return start;
  const ends = await fetchPages(query, [desc, !desc].map((desc) => ({ range, desc, skip: 0 })), 1);
  let [near, far] = ends.map((rows) => rows[0]?.score);
  for (let middle; skip > BATCH && Math.abs(far - (middle = Math.round((near + far) / 2))) > 0 && middle !== near;) {
    const [count] = await countRanges(query, [desc ? [`(${middle}`, range[1]] : [range[0], `(${middle}`]]);
    if (count > skip) far = middle;
    else [near, skip, range] = [middle, skip - count, desc ? [range[0], String(middle)] : [String(middle), range[1]]];
  }
  return { range, desc, skip };
}

/** At most `limit` matches from each start. The first step of all is one call on each shard. */
export function fetchPages(query: Query, given: readonly Start[], limit: number): Promise<Row[][]> {
  if (query.filter) {
    const ranked = given.map(({ range, desc, skip }) =>
      fetchRanked(query, range, new Order([], desc), { skip, limit })
    );
    return Promise.all(ranked).then((pages) => pages.map(({ rows }) => rows));
  }
  return query.handle.when("read", async () => {
    const { shards } = query.handle;
    const alone = shards.length === 1;
    const far = !alone && given.some(({ skip }) => skip > BATCH);
    const starts = far ? await Promise.all(given.map((start) => approach(query, start))) : given;
    const pages = starts.map(({ range, desc, skip, after }) => {
      const want = Math.min(alone ? limit : shareOf(limit + skip, shards.length), Math.ceil(BATCH / starts.length));
      return { range, desc, after, skip: alone ? skip : 0, want: Math.max(1, want) };
    });
    const firsts = await Promise.all(shards.map((shard) => query.step(shard, pages)));
    const results: Row[][] = [];
    for (const [i, page] of pages.entries()) {
      const { rows, cursor } = firsts[0][i];
      if (alone && (!cursor || rows.length >= limit)) {
        results.push(rows.slice(0, limit));
        continue;
      }
      // An item that changes between two steps could be met twice.
      const found = new Map<number, Row>();
      const skip = starts[i].skip - page.skip;
      const needed = (): number => skip + limit - found.size;
      for await (
        const rows of merged(shards.map((shard, s) => walk(query, shard, page, firsts[s][i], needed)), page.desc)
      ) {
        for (const row of rows) if (!found.has(row.id)) found.set(row.id, row);
        if (needed() <= 0) break;
      }
      results.push([...found.values()].slice(skip, skip + limit));
    }
    return results;
  });
}

/** At most `limit` matches, after the first `skip`. */
export async function fetchPage(
  query: Query,
  range: WireRange,
  desc: boolean,
  skip: number,
  limit: number,
): Promise<Row[]> {
  return limit <= 0 ? [] : (await fetchPages(query, [{ range, desc, skip }], limit))[0];
}

/** Every item that matches throughout, once, in batches. */
export function scanRows(
  query: Query,
  range: WireRange,
  desc: boolean,
  bounds: ScanBounds = {},
): AsyncGenerator<Row[]> {
  const { handle } = query;
  // A change does not move an item in the order of insertion, so one that a leap had left out would not be met later.
  const leap = query.filter && !query.insertTs ? stepByColumns : undefined;
  const scan = (shard: Shard): AsyncGenerator<Row[]> => scanShard(query, shard, range, desc, { ...bounds, leap });
  return handle.stream(() => merged(handle.shards.map(scan), desc));
}

/** Every match, in order. */
export async function allRows(query: Query, range: WireRange, desc: boolean): Promise<Row[]> {
  const batches: Row[][] = [];
  for await (const rows of scanRows(query, range, desc)) batches.push(rows);
  return batches.flat().sort(byTime(desc));
}
