/** All matches, in time order and in batches. */
import { Pace } from "../../columns/pace.ts";
import type { Row } from "../../item/item.ts";
import type { WireRange } from "../../source/range.ts";
import type { Fetched, Page, Source } from "../../source/source.ts";
import { TopK } from "../compute/top_k.ts";
import { Order } from "../language/order.ts";
import { indexAnswers, planRead } from "../plan.ts";
import type { Query } from "../query.ts";
import { everyMatch, type ScanStart, type ScanStep } from "./every_match.ts";
import { RowFilter } from "./fetched_rows.ts";
import { byTime, merged } from "./merge.ts";
import { Visit } from "./visit.ts";

/** One step of a scan. On the route of blocks, the items that the filter refuses are never fetched. */
async function step(query: Query, source: Source, page: Page, fields: Fetched, pace: Pace): Promise<ScanStep> {
  if (indexAnswers(query, source)) return await source.index!.walk(query, page, fields);
  const { range, desc, want, after, lastId = Infinity } = page;
  const accepts = (id: number): boolean => id <= lastId;
  const first = new TopK(new Order([], desc), query.timeColumn, want + 1, after && { ...after, values: [] }, accepts);
  const pass = new Visit(query, range, first, pace);
  const plan = await planRead(query, source, pass.request);
  if (plan.route === "index") return await source.index!.walk(query, page, fields);
  await pass.run(source, plan);
  const ranked = await first.result();
  const picked = ranked.slice(0, Math.min(want, plan.blocks.mostFetched ?? want));
  const fetched = await source.fetch(query, range, picked.map(({ id }) => id), fields);
  const byId = new Map(fetched.map((row) => [row.id, row]));
  // An item that was updated after it was picked has moved, and is left for later.
  const rows = picked.flatMap(({ id, score }) => byId.get(id)?.score === score ? byId.get(id)! : []);
  const { clock, lastId: newest } = plan.blocks;
  const next = ranked.length > picked.length ? picked.at(-1) : undefined;
  return { rows, next, clock, lastId: newest, leftSome: rows.length < picked.length };
}

/** Every item that matches from the start of the scan to its end comes exactly once. */
export function scanRows(
  query: Query,
  range: WireRange,
  desc: boolean,
  bounds: Pick<ScanStart, "want" | "batch" | "lastId"> = {},
): AsyncGenerator<Row[]> {
  const pace = new Pace();
  async function* scanShard(source: Source, filter: RowFilter): AsyncGenerator<Row[]> {
    const takeStep = (page: Page): Promise<ScanStep> => step(query, source, page, filter.fields, pace.renewed());
    for await (const rows of everyMatch(query, source, { range, desc, ...bounds }, filter.fields, takeStep)) {
      const passed = await filter.apply(rows);
      if (passed.length > 0) yield passed;
    }
  }
  return query.handle.stream(() => {
    const filter = new RowFilter(query, query.fields);
    return merged(query.sources.map((source) => scanShard(source, filter)), desc);
  });
}

/** Every match, in order. */
export async function allMatches(query: Query, range: WireRange, desc: boolean): Promise<Row[]> {
  const batches: Row[][] = [];
  for await (const rows of scanRows(query, range, desc)) batches.push(rows);
  return batches.flat().sort(byTime(desc));
}
