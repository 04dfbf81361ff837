/** One page of matches. */
import type { Row } from "../../item/item.ts";
import type { WireRange } from "../../source/range.ts";
import { BATCH, type Moment, type Position, type Source } from "../../source/source.ts";
import { Order } from "../language/order.ts";
import { indexAnswers } from "../plan.ts";
import type { Query } from "../query.ts";
import { countRanges } from "./count.ts";
import { byTime, merged, shareOf } from "./merge.ts";
import { type Paged, sortedPage, type Wanted } from "./sorted.ts";

/** A page in time order, straight from the sorted sets. */
async function walkPage(query: Query, sources: Source[], { range, order, after, skip, limit }: Wanted): Promise<Row[]> {
  const { desc } = order;
  // A lone shard skips inside its script. Several cannot, because none knows how the others' items fall between its own.
  const [skipThere, skipHere] = sources.length === 1 ? [skip, 0] : [0, skip];
  // An item that is updated between two steps could be met twice.
  const found = new Map<number, Row>();
  const needed = (): number => skipHere + limit - found.size;
  /** For each shard that was written to between two steps: the moment of its first step. */
  const written = new Map<Source, Moment>();
  async function* walk(source: Source): AsyncGenerator<Row[]> {
    const page = { range, desc, skip: skipThere, after: after as Position | undefined };
    let first: Moment | undefined;
    for (let want = shareOf(needed(), sources.length);; want = needed()) {
      const step = await source.index!.walk(query, { ...page, want: Math.min(want, BATCH) }, query.fields);
      if (step.clock !== (first ??= step).clock) written.set(source, first);
      yield step.rows;
      if (!step.next) return;
      [page.after, page.skip] = [step.next, page.skip - step.skipped];
    }
  }
  for await (const rows of merged(sources.map(walk), desc)) {
    for (const row of rows) if (!found.has(row.id)) found.set(row.id, row);
    if (needed() <= 0) break;
  }

  // An update may have moved an item from ahead of the walk to behind it. If the script has skipped some items, there is
  // no telling whether it was one of those, and the order of insertion is not changed by updates.
  const inOrder = byTime(desc);
  for (const [source, first] of skipThere === 0 && !query.insertTs ? written : []) {
    for await (const rows of source.index!.updatedSince(query, range, first, query.fields)) {
      for (const row of rows) if (!found.has(row.id) && !(after && inOrder(row, after) <= 0)) found.set(row.id, row);
    }
  }
  return [...found.values()].sort(inOrder).slice(skipHere, skipHere + limit);
}

/**
 * Turns a request that skips many matches into one for the same page that skips few. It narrows the range by a binary
 * search in time, counting the matches before the middle at each step.
 */
async function skipByCounting(query: Query, wanted: Wanted): Promise<Wanted> {
  let { range, skip } = wanted;
  const { desc } = wanted.order;
  const ends = await Promise.all([desc, !desc].map((desc) => pageInTime(query, range, desc, 0, 1)));
  let [near, far] = ends.map((rows) => rows[0]?.score);
  while (skip > BATCH) {
    const middle = Math.round((near + far) / 2);
    if (isNaN(middle) || middle === near || middle === far) break;
    const [count] = await countRanges(query, [desc ? [`(${middle}`, range[1]] : [range[0], `(${middle}`]]);
    if (count > skip) far = middle;
    else [near, skip, range] = [middle, skip - count, desc ? [range[0], String(middle)] : [String(middle), range[1]]];
  }
  return { ...wanted, range, skip };
}

/** With `withNext`, it also finds out whether there is a next page. */
export function fetchPage(query: Query, wanted: Wanted, withNext = false): Promise<Paged> {
  return query.run(async (sources) => {
    const { order, skip, limit } = wanted;
    // Terms that cannot be answered are refused even if no item is wanted.
    if (limit <= 0) return await sources[0].time(query).then(() => ({ rows: [] }));
    const isInTime = order.keys.length === 0;
    const walks = isInTime && indexAnswers(query, sources[0]);
    const skipsByItself = walks && sources.length === 1;
    const near = skip > BATCH && isInTime && !query.filter && !skipsByItself
      ? await skipByCounting(query, wanted)
      : wanted;
    if (!walks) return await sortedPage(query, near);
    const rows = await walkPage(query, sources, withNext ? { ...near, limit: limit + 1 } : near);
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return { rows: rows.slice(0, limit), next: last && { values: [], score: last.score, id: last.id } };
  });
}

/** At most `limit` matches in time order, after the first `skip`. */
export async function pageInTime(
  query: Query,
  range: WireRange,
  desc: boolean,
  skip: number,
  limit: number,
): Promise<Row[]> {
  return (await fetchPage(query, { range, order: new Order([], desc), skip, limit })).rows;
}
