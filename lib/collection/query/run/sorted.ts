/** Fetches the items that columns have picked. */
import { sourcesOf, valueIn } from "../../columns/paths.ts";
import type { Row } from "../../item/item.ts";
import type { Shard } from "../../storage/shard.ts";
import { Matches } from "./matches.ts";
import { BATCH, cursorAt, type Page, type PageResult, type Query, type WireRange, withOnly } from "../query.ts";
import { isOwn, type Ranked, TopK } from "../compute/top_k.ts";
import { sortInTurns } from "../compute/sort_in_turns.ts";
import { Order, type Place, sortable } from "../language/order.ts";

/** Those of the items that still match, in no order, and the shard's clock after the last of them. */
export async function fetchIds(
  query: Query,
  shard: Shard,
  range: WireRange,
  ids: readonly number[],
  fields?: readonly string[],
): Promise<{ rows: Row[]; clock: number }> {
  const rows = new Map<number, Row>();
  let [first, step] = [0, undefined as PageResult | undefined];
  do {
    const page = {
      range,
      desc: false,
      want: BATCH,
      skip: 0,
      ids: ids.slice(first, first + BATCH),
      after: step?.cursor,
    };
    [step] = await query.step(shard, [page], fields);
    for (const row of step.rows) rows.set(row.id, row);
    if (!step.cursor) first += BATCH;
  } while (first < ids.length);
  return { rows: [...rows.values()], clock: step.clock };
}

export interface RankedRows {
  rows: Row[];
  /** Where the next rows start after, if there are any. */
  next?: Place;
}

/** The `limit` matches that follow the first `skip` after the place `after`. */
export function fetchRanked(
  query: Query,
  range: WireRange,
  order: Order,
  { after, skip = 0, limit }: { after?: Place; skip?: number; limit: number },
): Promise<RankedRows> {
  const { handle } = query;
  const sources = order.keys.flatMap(({ field }) => isOwn(field) ? [] : sourcesOf(field));
  const placeOf = ({ id, score, item }: Row): Place => {
    const values = order.keys.map(({ field }) =>
      field === "_id" ? id : field === "_ts" ? score : sortable(valueIn(item, field))
    );
    return { values, score, id };
  };

  return handle.when("read", async () => {
    if (limit === 0) return await query.step(handle.shards[0], []).then(() => ({ rows: [] }));
    const found = new Map<number, { row: Row; place: Place }>();
    let [next, toSkip] = [after, skip];
    // An item may change between being picked and being fetched. If it then has no place here, the next one does.
    do {
      const wanted = toSkip + limit - found.size;
      const best = new TopK(order, query.insertTs, wanted + 1, next);
      await new Matches(query, range, best).visit();
      const ranked = await best.result();
      const picked = ranked.slice(toSkip, wanted);
      [next, toSkip] = [ranked.length > wanted ? ranked[wanted - 1] : undefined, 0];
      const fields = query.fields && [...query.fields, ...sources];
      await Promise.all([...Map.groupBy(picked, ({ shard }: Ranked) => shard)].map(async ([shard, own]) => {
        for (const row of (await fetchIds(query, shard, range, own.map(({ id }) => id), fields)).rows) {
          const place = placeOf(row);
          const fits = (!after || order.compare(place, after) > 0) && (!next || order.compare(place, next) <= 0);
          if (fits) found.set(row.id, { row, place });
        }
      }));
    } while (next && found.size < limit);
    const sorted = await sortInTurns([...found.values()], (a, b) => order.compare(a.place, b.place), limit);
    const rows = sorted.map(({ row }) => row);
    return { rows: withOnly(rows, query.fields, sources), next };
  });
}

/**
 * A step of a scan that passes over what the filter refuses without fetching it. It leaves out the items that change
 * meanwhile, which have then moved past the time `began`. Gives nothing where walking the terms is quicker.
 */
export async function stepByColumns(query: Query, shard: Shard, page: Page): Promise<PageResult | undefined> {
  const { range, desc, want, lastId = Infinity } = page;
  const [score, member] = page.after?.split(" ") ?? [];
  const after = page.after ? { values: [], score: Number(score), id: Number(member.replace(/^\D/, "")) } : undefined;
  const best = new TopK(new Order([], desc), false, want + 1, after, (id) => id <= lastId);
  const matches = new Matches(query, range, best);
  const plan = await matches.plan(shard);
  if (!plan) return undefined;
  await matches.read(plan, true);
  const ranked = await best.result();
  const picked = ranked.slice(0, want);
  const { rows, clock } = await fetchIds(query, shard, range, picked.map(({ id }) => id));
  const fetched = new Map(rows.map((row) => [row.id, row]));
  const { survey } = plan.reader;
  return {
    rows: picked.flatMap(({ id, score }) => fetched.get(id)?.score === score ? fetched.get(id)! : []),
    cursor: ranked.length > want ? cursorAt(picked.at(-1)!) : undefined,
    skipped: 0,
    left: 0,
    clock,
    began: survey.clock,
    lastId: survey.lastId,
  };
}
