/** Applies one write to the matches of a query, in short steps that are each atomic. */
import type { Handle } from "../storage/handle.ts";
import { ConflictError } from "../../errors.ts";
import type { Item } from "../item/item.ts";
import { fetchRows } from "../query/run/by_target.ts";
import { IdSet } from "../columns/id_set.ts";
import type { Query } from "../query/query.ts";
import { RowFilter } from "../query/run/fetched_rows.ts";
import { scanRows } from "../query/run/scan.ts";
import { encodeQuery } from "../source/indexed/sorted_sets.ts";
import type { WireRange } from "../source/range.ts";
import type { Page } from "../source/source.ts";
import { afterSteps } from "../storage/refusals.ts";
import { type OwnScript, SCRIPTS, type Written } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";
import type { Write } from "../storage/write_queue.ts";
import { deletePacked } from "./packed/delete.ts";
import { accepted } from "./send.ts";

/** How many items one script changes. */
export const STEP = 200;
/** A packed collection writes each block anew for every step that deletes from it, so its steps are far larger. */
const PACKED_STEP = 50_000;
/** How long an item that must be read first is tried while others keep writing it. */
export const PATIENCE_MS = 30_000;

export function stepOf({ layout }: Handle): number {
  return layout?.packed ? PACKED_STEP : STEP;
}

export interface Job {
  query: Query;
  range: WireRange;
  desc: boolean;
  limit: number;
  /** The highest id to change. */
  lastId?: number;
  script: OwnScript<Written>;
  write: Write;
  /** Refuses an item to which the write may not be applied. */
  judge?: (item: Item) => Promise<void> | void;
  /** Hears of each item that it was applied to. */
  onDone?: (id: string) => void;
}

class Run {
  count = 0;
  readonly #done = new IdSet();

  constructor(readonly job: Job) {}

  /** The script finds the matches itself, so each still matches when it is changed. */
  async #step(shard: Shard, page: Partial<Page>, seen?: Record<string, number>): Promise<Written | undefined> {
    const { query, range, desc, script, write, onDone } = this.job;
    const where = encodeQuery(query, { pages: [{ range, desc, skip: 0, want: STEP, ...page }], seen });
    const written = await query.handle.write(shard, script, [write], { stop: true, where });
    for (const result of written?.results ?? []) {
      const id = accepted(query.handle, result);
      if (!id) continue;
      this.#done.add(Number(id));
      this.count++;
      onDone?.(id);
    }
    return written;
  }

  async #stepOver(ids: number[], seen?: Record<string, number>): Promise<void> {
    const groups = this.job.query.handle.placement.group(ids.map((id) => `#${id}`));
    const steps = Array.from(
      groups,
      ([shard, places]) => this.#step(shard, { ids: places.map((at) => ids[at]) }, seen),
    );
    // An error tells how many were changed, so it waits for the other shards.
    await Promise.allSettled(steps);
    await Promise.all(steps);
  }

  /** For what only this side can test: reads the items, and changes those that pass and are still the same. */
  async #readAndStep(candidates: number[]): Promise<void> {
    const { query, query: { handle }, judge } = this.job;
    const filter = new RowFilter(query, judge ? undefined : []);
    const deadline = Date.now() + PATIENCE_MS;
    for (let ids = candidates, before: Record<string, number> = {}; ids.length > 0;) {
      const seen: Record<string, number> = {};
      const rows = await fetchRows(handle, ids.map((id) => `#${id}`), "ts", filter.fields);
      // If the last step passed over an item that had not changed, the item does not match the terms.
      for (const row of await filter.apply(rows.flatMap((row) => row && before[row.id] !== row.score ? row : []))) {
        await judge?.(row.item);
        seen[row.id] = row.score;
      }
      await this.#stepOver(ids = ids.filter((id) => id in seen), before = seen);
      ids = ids.filter((id) => !this.#done.has(id));
      if (ids.length > 0 && Date.now() > deadline) {
        throw new ConflictError(
          `${handle.baseKey}: other writers kept changing ${handle.baseKey}:${ids[0]}. Try again`,
        );
      }
    }
  }

  /** Packed items never change, so one that has matched still does when it is deleted. */
  async #deletePacked(): Promise<void> {
    const { query, range, desc, limit, lastId, onDone } = this.job;
    const targets: string[] = [];
    const deleteFound = (): Promise<void> =>
      deletePacked(query.handle, targets.splice(0), (target) => (this.count++, onDone?.(target.slice(1))));
    for await (const rows of scanRows(query, range, desc, { want: limit, batch: 4000, lastId })) {
      for (const { id } of rows) {
        if (targets.push(`#${id}`) >= Math.min(PACKED_STEP, limit - this.count)) await deleteFound();
        if (this.count >= limit) return;
      }
    }
    await deleteFound();
  }

  async run(): Promise<void> {
    if (this.job.query.handle.layout?.packed) return await this.#deletePacked();
    const { query, range, desc, limit, judge } = this.job;
    const { shards } = query.handle;
    const readsFirst = query.filter || judge;
    let { lastId } = this.job;
    if (shards.length === 1 && !readsFirst) {
      const first = await this.#step(shards[0], { want: Math.min(limit, STEP), lastId });
      if (!first?.cursor || this.count >= limit) return;
      lastId ??= first.lastId;
    }
    // Items added since the first step are spared, so that the work ends however fast they come.
    for await (const rows of scanRows(query, range, desc, { want: limit - this.count, batch: 2 * STEP, lastId })) {
      const ids = rows.map(({ id }) => id).filter((id) => !this.#done.has(id));
      while (ids.length > 0) {
        const some = ids.splice(0, Math.min(limit - this.count, STEP));
        await (readsFirst ? this.#readAndStep(some) : this.#stepOver(some));
        if (this.count >= limit) return;
      }
    }
  }
}

/** Gives how many items it changed. */
export async function changeMatches(job: Job): Promise<number> {
  const { query: { handle }, script, limit } = job;
  const [access, did] = script === SCRIPTS.delete ? ["read", "deleted"] as const : ["write", "updated"] as const;
  const run = new Run(job);
  try {
    if (limit > 0) await handle.when(access, () => run.run());
  } catch (error) {
    throw run.count > 0 ? afterSteps(error, `${handle.baseKey}: ${run.count} items were ${did}`) : error;
  }
  return run.count;
}
