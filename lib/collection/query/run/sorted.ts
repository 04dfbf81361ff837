/** A page in any order, on any route: columns pick the first matches, and only those are fetched. */
import type { Row } from "../../item/item.ts";
import type { WireRange } from "../../source/range.ts";
import type { Source } from "../../source/source.ts";
import { sortInTurns } from "../compute/sort_in_turns.ts";
import { TopK } from "../compute/top_k.ts";
import type { Order, Place } from "../language/order.ts";
import type { Query } from "../query.ts";
import { fieldsToFetch, withOnly } from "./fetched_rows.ts";
import { Visit, visit } from "./visit.ts";

/** Which matches a page has: the `limit` that follow the first `skip` after the place `after`. */
export interface Wanted {
  range: WireRange;
  order: Order;
  after?: Place;
  skip: number;
  limit: number;
}

export interface Paged {
  rows: Row[];
  /** The place that the next page starts after, if there are more matches. */
  next?: Place;
}

/** An item may have been updated since it was picked, so what is fetched is filtered and placed again. */
async function fetchPicked(query: Query, wanted: Wanted, source: Source, ids: number[]): Promise<[Place, Row][]> {
  const placed = new TopK(wanted.order, query.timeColumn, Infinity, wanted.after);
  const again = new Visit(query, wanted.range, placed);
  const rows = await source.fetch(query, wanted.range, ids, fieldsToFetch(again.selection, query.fields));
  await again.offerRows(rows, source);
  const byId = new Map(rows.map((row) => [row.id, row]));
  return (await placed.result()).map((place) => [place, byId.get(place.id)!]);
}

export async function sortedPage(query: Query, wanted: Wanted): Promise<Paged> {
  const { range, order, after, skip, limit } = wanted;
  const found = new Map<number, [Place, Row]>();
  let next: Place | undefined;
  // If an item that was picked no longer belongs on this page when it is fetched, another round fills its place.
  do {
    const count = skip + limit - found.size;
    const first = new TopK(order, query.timeColumn, count + 1, after, (id) => !found.has(id));
    await visit(query, range, first);
    const ranked = await first.result();
    const last = ranked.length > count ? ranked[count - 1] : undefined;
    next = last && next && order.compare(next, last) > 0 ? next : last;
    await Promise.all(
      Array.from(Map.groupBy(ranked.slice(skip, count), ({ source }) => source), async ([source, own]) => {
        for (const [place, row] of await fetchPicked(query, wanted, source, own.map(({ id }) => id))) {
          if (!next || order.compare(place, next) <= 0) found.set(row.id, [place, row]);
        }
      }),
    );
  } while (next && found.size < limit);
  const sorted = await sortInTurns([...found.values()], ([a], [b]) => order.compare(a, b), limit);
  return { rows: withOnly(sorted.map(([, row]) => row), query.fields), next };
}
