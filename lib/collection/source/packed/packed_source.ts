/** A shard of a packed collection: compressed blocks of columns, and a tail of the newest items. */
import { firstWhere } from "../../columns/binary_search.ts";
import { fieldsFor } from "../../columns/from_rows.ts";
import { valueIn } from "../../columns/paths.ts";
import type { Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS, type Summary } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { idsOfShard } from "../ids.ts";
import type { WireRange } from "../range.ts";
import { NO_BLOCKS } from "../source.ts";
import type { BlockList, BlockRequest, Fetched, Moment, Selector, Source } from "../source.ts";
import type { StoredRow } from "./block/mod.ts";
import { PackedBlockList } from "./block_list.ts";
import { hasSameBlocks, lastSnapshotWith, look, piecesOf, type Snapshot } from "./directory.ts";
import type { Piece } from "./piece.ts";
import { successorsOf } from "./successors.ts";
import { decodeStored, textOf } from "./tail.ts";

/** How many blocks are read at the same time when items are fetched. */
const BLOCKS_AT_ONCE = 8;

/** For each piece that may have some of the rising ids, those that it may have. */
export function shareOut<Each extends Piece>(pieces: readonly Each[], ids: readonly number[]): [Each, number[]][] {
  const shares: [Each, number[]][] = [];
  for (const piece of pieces) {
    if (piece.latest.id < ids[0] || piece.earliest.id > ids.at(-1)!) continue;
    const from = firstWhere(ids.length, (at) => ids[at] >= piece.earliest.id);
    const to = firstWhere(ids.length, (at) => ids[at] > piece.latest.id);
    if (to > from) shares.push([piece, ids.slice(from, to)]);
  }
  return shares;
}

/** The row with only these fields, in their order. */
function narrowed(row: StoredRow, fields: Fetched): StoredRow {
  if (!fields) return row;
  const parts = fields.flatMap((field) => textOf(row, field) === undefined ? [] : [field, textOf(row, field)!]);
  return { id: row.id, time: row.time, parts };
}

export class PackedSource implements Source {
  /** The snapshot from which `blocks` made its list. Items never change, so it also serves to fetch them. */
  #listed?: Snapshot;

  constructor(readonly handle: Handle, readonly shard: Shard) {}

  /** A delete takes several calls. A read that was started after it waits for it, to keep the order of the calls. */
  #look(selector?: Selector): Promise<Snapshot | undefined> {
    const { handle, shard } = this;
    return handle.deleting?.then(() => look(handle, shard, selector)) ?? look(handle, shard, selector);
  }

  async time(selector: Selector): Promise<number | undefined> {
    return (await this.#look(selector))?.now;
  }

  async blocks(selector: Selector, request: BlockRequest): Promise<BlockList> {
    const snapshot = this.#listed = await this.#look(selector);
    return snapshot ? new PackedBlockList(this.handle, this.shard, snapshot, selector, request) : NO_BLOCKS;
  }

  async #rows(snapshot: Snapshot | undefined, ids: readonly number[], fields: Fetched): Promise<Map<number, Row>> {
    const found = new Map<number, Row>();
    const rising = [...new Set(ids)].sort((a, b) => a - b);
    for (let pieces = snapshot && piecesOf(snapshot); snapshot && pieces;) {
      const gone: Piece[] = [];
      for (const shares = shareOut(pieces, rising); shares.length > 0;) {
        await Promise.all(
          shares.splice(0, BLOCKS_AT_ONCE).map(async ([piece, own]) => {
            const rows = await piece.rows(own, fields);
            if (!rows) gone.push(piece);
            for (const row of rows ?? []) found.set(row.id, decodeStored(this.handle.baseKey, narrowed(row, fields)));
          }),
        );
      }
      if (gone.length === 0) break;
      ({ snapshot, pieces } = await successorsOf(this.handle, this.shard, snapshot, gone) ?? {});
    }
    return found;
  }

  async get(targets: readonly string[], clock: string, fields: Fetched): Promise<(Row | undefined)[]> {
    const snapshot = await this.#look({ terms: { groups: [] }, termConditions: [], insertTs: clock === "in" });
    // There is no unique field, so only ids can name an item.
    const ids = targets.map((target) => target[0] === "#" ? Number(target.slice(1)) : 0);
    const found = await this.#rows(snapshot, ids, fields);
    // An id that is asked for twice gives two objects, since the caller may change them.
    const given = new Set<number>();
    return ids.map((id) => given.has(id) ? structuredClone(found.get(id)) : (given.add(id), found.get(id)));
  }

  async getWhole(target: string): Promise<Row | undefined> {
    const { handle, shard } = this;
    const id = Number(target.slice(1));
    const known = handle.isOpen("read") && !handle.deleting && lastSnapshotWith(shard, id);
    if (!known) return (await this.get([target], "", undefined))[0];
    const snapshot = await hasSameBlocks(handle, shard, known) ? known : await look(handle, shard);
    return (await this.#rows(snapshot, [id], undefined)).get(id);
  }

  /** The items were picked from this source's blocks and never change, so they need no second test. */
  async fetch(_selector: Selector, _range: WireRange, ids: readonly number[], fields: Fetched): Promise<Row[]> {
    return [...(await this.#rows(this.#listed ?? await this.#look(), ids, fields)).values()];
  }

  summary(): Promise<Summary | undefined> {
    return this.handle.call(this.shard, SCRIPTS.summary);
  }

  async *written(selector: Selector, before: Moment, now: Summary, fields: Fetched): AsyncGenerator<Row[]> {
    if (now.lastId <= before.lastId) return;
    const snapshot = await this.#look(selector);
    const { termConditions } = selector;
    const extras = fieldsFor(termConditions.map(({ field }) => field))!.filter((field) => !fields?.includes(field));
    for (const ids of idsOfShard(now.layout, before.lastId + 1, now.lastId)) {
      const found = [...(await this.#rows(snapshot, ids, fields && [...fields, ...extras])).values()];
      const rows = found.filter(({ item }) =>
        termConditions.every(({ field, passes }) => passes(valueIn(item, field)))
      );
      for (const { item } of fields ? rows : []) for (const field of extras) delete item[field];
      yield rows.sort((a, b) => a.score - b.score || a.id - b.id);
    }
  }

  /** Items are never updated and never expire. */
  history(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  expiry(): Promise<undefined> {
    return Promise.resolve(undefined);
  }
}
