/** A shard of an ordinary collection, where each item is a hash and each index is a group of sorted sets. */
import { decodeItem, decodeRow, type Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS, type Summary } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { idsOfShard } from "../ids.ts";
import { ALL_TIME, type WireRange } from "../range.ts";
import { BATCH, isWritersTime } from "../source.ts";
import type { BlockList, BlockRequest, Fetched, Moment, Selector, Source } from "../source.ts";
import { listSegments } from "./segments/segment_list.ts";
import { SortedSets } from "./sorted_sets.ts";

/** When each collection object last had a script confirm that an item is missing. */
const lastConfirmed = new WeakMap<Handle, number>();

export class IndexedSource implements Source {
  readonly index: SortedSets;

  constructor(readonly handle: Handle, readonly shard: Shard) {
    this.index = new SortedSets(handle, shard);
  }

  async time({ terms, termConditions, insertTs }: Selector): Promise<number | undefined> {
    // An empty range that counts back from now makes the script tell the time.
    const asked: Selector = { terms, termConditions, insertTs };
    await this.index.estimate(asked, [0, "-inf"]);
    return asked.now;
  }

  blocks(selector: Selector, request: BlockRequest): Promise<BlockList> {
    return listSegments(this.index, selector, request);
  }

  async get(targets: readonly string[], clock: string, fields: Fetched): Promise<(Row | undefined)[]> {
    const { handle, shard } = this;
    const rows: (Row | undefined)[] = [];
    while (rows.length < targets.length) {
      const some = targets.slice(rows.length, rows.length + BATCH);
      const reply = await handle.call(shard, SCRIPTS.get, [clock, fields ? JSON.stringify(fields) : "", ...some]);
      if (reply === undefined) return targets.map((_, at) => rows[at]);
      for (const text of reply.split("\x01")) rows.push(text ? decodeRow(handle.baseKey, text) : undefined);
    }
    return rows;
  }

  /** An item is one hash, so reading it needs no script, unless items can expire or it is not found. */
  async getWhole(target: string): Promise<Row | undefined> {
    const { handle, shard } = this;
    if (handle.isOpen("read") && !handle.layout?.ttl) {
      const id = target.slice(1);
      handle.prepare(shard, true);
      const parts = await shard.database.command(["HGETALL", shard.prefix + id], { key: shard.prefix }) as string[];
      // The field `_id` holds an expiry, which another client may have started to set.
      if (parts.length > 0 && !parts.includes("_id")) {
        return { id: Number(id), score: 0, item: decodeItem(`${handle.baseKey}:${id}`, parts) };
      }
      // Only a script notices that the collection has been restored in another form. Asking once a second is enough.
      if (parts.length === 0 && performance.now() - (lastConfirmed.get(handle) ?? -Infinity) < 1000) return undefined;
      if (parts.length === 0) lastConfirmed.set(handle, performance.now());
    }
    return (await this.get([target], "", undefined))[0];
  }

  fetch(selector: Selector, range: WireRange, ids: readonly number[], fields: Fetched): Promise<Row[]> {
    return this.index.fetch(selector, range, ids, fields);
  }

  summary(): Promise<Summary | undefined> {
    return this.handle.call(this.shard, SCRIPTS.summary);
  }

  /** Items that were added with the option `ts` can lie anywhere in time, so they are found by their ids. */
  async *written(selector: Selector, before: Moment, now: Summary, fields: Fetched): AsyncGenerator<Row[]> {
    for (const ids of idsOfShard(now.layout, before.lastId + 1, now.lastDatedId)) {
      yield (await this.fetch(selector, ALL_TIME, ids, fields)).filter(({ score }) => isWritersTime(score));
    }
    if (now.clock <= before.clock) return;
    for await (const rows of this.index.walkAll(selector, { range: [`(${before.clock}`, `${now.clock}`] }, fields)) {
      yield rows.filter(({ score }) => !isWritersTime(score));
    }
  }

  async history(target: string, limit: number): Promise<string[] | undefined> {
    const { handle, shard } = this;
    // A writer may push entries past the `historyLimit` before they are read. The read then starts again, in larger steps.
    for (let pages = 1;; pages *= 2) {
      let page = await handle.call(shard, SCRIPTS.history, [target, limit < Infinity ? `${-limit}` : "0", `${pages}`]);
      if (!page?.id) return undefined;
      const read = [page.entries];
      while (page?.next) {
        page = await handle.call(shard, SCRIPTS.history, [`#${page.id}`, page.next, `${pages}`]);
        read.push(page?.entries ?? []);
      }
      if (page?.id) return read.flat().slice(-limit);
    }
  }

  async expiry(target: string): Promise<number | undefined> {
    return Number(await this.handle.call(this.shard, SCRIPTS.expiry, [target])) || undefined;
  }
}
