/** Fills one segment with columns, from what it has, what its copy has, and the items themselves. */
import { type Cells, SCRIPTS } from "../../../storage/scripts.ts";
import { isWritersTime } from "../../source.ts";
import { packCells, wantedFor } from "./cells.ts";
import { CHANGED, type NumberColumn } from "../../../columns/column.ts";
import { Block } from "../../../columns/block.ts";
import type { Copies } from "./copies.ts";
import { encodeEdge, memberOf, readMembers } from "./edge.ts";
import type { Copy, Segment } from "./segment.ts";
import { largestShare, TUNING } from "../../../columns/tuning.ts";

/** A segment as a block. If its values are too large to keep, the block ends early, at the edge `rest`. */
export interface Loaded {
  block: Block;
  rest?: string;
}

function lacking(fields: readonly string[], ...sources: (Block | undefined)[]): string[] {
  return fields.filter((field) => !sources.some((source) => source?.columns.has(field)));
}

export class Loader {
  /** `pass` is the number of the query's pass (see `columns/pace.ts`). */
  constructor(readonly copies: Copies, readonly pass: number) {}

  load(segment: Segment, fields: readonly string[], found?: Copy): Loaded | Promise<Loaded> {
    const ready = (): Loaded | undefined => segment.ready(fields) && { block: segment.block! };
    return ready() ?? segment.inTurn(() => ready() ?? this.#assemble(segment, fields, found));
  }

  async #assemble(segment: Segment, fields: readonly string[], found?: Copy): Promise<Loaded> {
    const { block: held, trust } = segment;
    const copied = lacking(fields, held).filter((field) => found?.fields.has(field));
    const copy = found && copied.length > 0 ? await this.copies.fetch(segment, found, copied) : undefined;
    const missing = lacking(fields, held, copy?.block);

    // Unless the copy is known to have exactly the segment's items, Redis is asked which items it has now.
    let read: Loaded | undefined;
    if (missing.length > 0) {
      // The last segment also gets its times, which show where a backdated item comes in. Reading times for the
      // other segments too would make the first query a third slower.
      const times = segment === this.copies.snapshot.segments.at(-1) ? lacking([CHANGED], held) : [];
      read = await this.read(segment, [...missing, ...times]);
    } else if (!copy?.exact || (held && trust === "exact" && held.packedIds !== copy.block.packedIds)) {
      read = await this.#list(segment, trust === "unsure" ? undefined : held);
    }
    // The columns in memory and in the copy may have rows of items that have left. They are cut down to the newest list.
    const newest = read?.block ?? copy!.block;
    let block = new Block(newest.size, newest.packedIds);
    for (const source of read?.rest ? [newest] : [held, copy?.block, newest]) {
      for (const [field, column] of source?.columnsFor(newest) ?? []) block.columns.set(field, column);
    }
    if (!block.has(fields)) ({ block } = read = await this.read(segment, fields));
    if (read?.rest) return read;

    segment.fill(block, this.pass, fields);
    // Columns that were read from the items are stored now, to spare the next process that work. A block that only
    // lost some rows is stored later, by `Copies.renew`.
    if (read && (copy || read.block.columns.size > 0)) {
      const isStored = copy ? copy.block.packedIds === block.packedIds : found?.exact;
      await this.copies.store(segment, block, (isStored ? read.block : block).columns.keys());
    }
    return { block };
  }

  /** After a clear, all of a segment's items are gone. */
  #isCurrent(reply: { epoch: string } | undefined): reply is { epoch: string } {
    return reply !== undefined && this.copies.snapshot.identity.startsWith(`${reply.epoch}/`);
  }

  /** The segment's ids. If a `known` block has all of them and perhaps more, the server sends only what differs. */
  async #list(segment: Segment, known?: Block): Promise<Loaded> {
    const { handle, shard, snapshot: { lastId, clock } } = this.copies;
    if (segment.last.score > clock) return await this.read(segment, []);
    // Every so many of the known ids is sent as a mark. The server counts the items between each two marks, and lists
    // only the stretches whose count differs.
    const stride = Math.ceil(Math.sqrt(TUNING.segmentItems) / 2);
    const old = known && known.size - segment.size <= known.size / stride ? known.unpackIds() : new Float64Array(0);
    const marks: string[] = [];
    for (let row = stride - 1; row < old.length; row += stride) marks.push(memberOf(old[row]));
    const reply = await handle.call(shard, SCRIPTS.members, [
      encodeEdge(segment.after),
      encodeEdge(segment.last),
      JSON.stringify({ most: 2 * segment.size, marks, stride, lastId }),
    ]);
    if (!this.#isCurrent(reply) || !reply.stretches) return await this.read(segment, []);

    const ids = new Float64Array(2 * segment.size);
    let [size, row] = [0, 0];
    for (const { before, last, members } of reply.stretches) {
      ids.set(old.subarray(row, before * stride), size);
      size += before * stride - row;
      for (const id of readMembers(members)) if (id <= lastId) ids[size++] = id;
      row = (last ?? 0) * stride;
    }
    return { block: Block.of(ids.subarray(0, size)) };
  }

  /** Reads the items themselves. Those that have come in since the snapshot are left out. */
  async read(segment: Segment, wanted: readonly string[], from = encodeEdge(segment.after)): Promise<Loaded> {
    const { handle, shard, timeline, snapshot } = this.copies;
    const reachesFuture = segment.last.score > snapshot.clock;
    const fields = [...new Set(reachesFuture ? [...wanted, CHANGED] : wanted)];
    const args = [encodeEdge(segment.last), JSON.stringify(wantedFor(fields))];
    const pieces: Cells[] = [];
    let [clock, left] = [snapshot.clock, 1];
    for (let bytes = 0; left > 0 && bytes <= largestShare();) {
      const reply = await handle.call(shard, SCRIPTS.segment, [from, ...args]);
      left = 0;
      if (!this.#isCurrent(reply) || !reply.read) break;
      pieces.push(reply.read);
      [from, clock, left] = [reply.read.last, reply.clock, reply.left];
      for (const texts of reply.read.columns) bytes += texts.length;
    }
    const all = packCells(pieces, fields, timeline.vocabularyOf);
    const ids = all.unpackIds();
    const scores = reachesFuture ? (all.columns.get(CHANGED) as NumberColumn).numbers : undefined;
    const isStampedSince = (score: number): boolean =>
      score > snapshot.clock && score <= clock && !isWritersTime(score);
    const block = all.filter((row) => ids[row] <= snapshot.lastId && !(scores && isStampedSince(scores[row])));
    return { block, rest: left > 0 ? from : undefined };
  }
}
