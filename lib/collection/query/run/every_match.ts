import { IdSet } from "../../columns/id_set.ts";
import type { Row } from "../../item/item.ts";
import { BATCH, type Fetched, type Moment, type Page, type Source, type Step } from "../../source/source.ts";
import type { Query } from "../query.ts";
import { shareOf } from "./merge.ts";

export interface ScanStart extends Pick<Page, "range" | "desc" | "after" | "lastId"> {
  /** How many rows are likely to be taken in all, and how many one step usually fetches. */
  want?: number;
  batch?: number;
  /** Whether no row after this one is of use. */
  hasEnough?(row: Row): boolean;
}

/** `leftSome` says that the step has left out items because they were updated while it ran. */
export type ScanStep = Omit<Step, "skipped"> & { leftSome?: boolean };

/**
 * Takes `step` after step through one shard, and gives each item that matches the terms throughout exactly once. An
 * update moves an item to the newest end, so the ids that were given are remembered, and the updated items are looked
 * for at the end. Items that are added after the first step are left out.
 */
export async function* everyMatch(
  query: Query,
  source: Source,
  start: ScanStart,
  fields: Fetched,
  step: (page: Page) => Promise<ScanStep>,
): AsyncGenerator<Row[]> {
  const { range, desc } = start;
  const given = new IdSet();
  const usual = shareOf(start.batch ?? BATCH, query.handle.shards.length);
  let { after, lastId } = start;
  let want = Math.max(1, Math.min(start.want ?? usual, usual));
  let [began, sawWrites] = [undefined as Moment | undefined, false];
  do {
    const taken = await step({ range, desc, want, after, lastId });
    [began, lastId, after] = [began ?? taken, lastId ?? taken.lastId, taken.next];
    sawWrites ||= taken.clock !== began.clock || taken.leftSome === true;
    const rows = taken.rows.filter(({ id }) => given.add(id));
    // Writers that outrun the steps would keep the end out of reach, so a step that brings only items that were
    // given before doubles the next one.
    want = rows.length > 0 || taken.rows.length === 0 ? Math.min(usual, 4 * want) : 2 * want;
    if (rows.length > 0) yield rows;
    if (rows.length > 0 && start.hasEnough?.(rows.at(-1)!)) break;
  } while (after);

  // The order of insertion is not changed by an update.
  if (!sawWrites || !source.index || query.insertTs) return;
  for await (const rows of source.index.updatedSince(query, range, { clock: began.clock, lastId }, fields)) {
    const missed = rows.filter(({ id }) => given.add(id));
    if (missed.length > 0) yield missed;
  }
}
