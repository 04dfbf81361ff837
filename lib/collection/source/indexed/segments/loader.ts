/** Fills one segment with columns, from what it has, what its copy has, and the items themselves. */
import { type Cells, SCRIPTS } from "../../../storage/scripts.ts";
import { packCells, wantedFor } from "./cells.ts";
import { CHANGED, type NumberColumn } from "../../../columns/column.ts";
import { Block } from "../../../columns/block.ts";
import type { Copies } from "./copies.ts";
import { isWritersTime, memberOf, readMembers, spellEdge } from "./edge.ts";
import type { Copy, Segment } from "./segment.ts";
import { largestShare, TUNING } from "../../../columns/tuning.ts";

/** The contents of a segment or, if its values are too large to keep, those up to the edge `rest`. */
export interface Loaded {
  contents: Block;
  rest?: string;
}

function lacking(fields: readonly string[], ...sources: (Block | undefined)[]): string[] {
  return fields.filter((field) => !sources.some((source) => source?.columns.has(field)));
}

export class Loader {
  constructor(readonly copies: Copies, readonly query: number) {}

  /** Queries that want one segment at the same time take turns, and the later ones find what the first has read. */
  load(segment: Segment, fields: readonly string[], found?: Copy): Promise<Loaded> {
    const load = (): Loaded | Promise<Loaded> => {
      const contents = segment.ready(fields);
      return contents ? { contents } : this.#assemble(segment, fields, found);
    };
    const loaded = Promise.resolve(segment.reading ? segment.reading.then(load) : load());
    const done = (): void => void (segment.reading === reading && (segment.reading = undefined));
    const reading: Promise<void> = segment.reading = loaded.then(done, done);
    return loaded;
  }

  async #assemble(segment: Segment, fields: readonly string[], found?: Copy): Promise<Loaded> {
    const { contents: held, inherited } = segment;
    const copied = lacking(fields, held).filter((field) => found?.fields.has(field));
    const copy = found && copied.length > 0 ? await this.copies.fetch(segment, found, copied) : undefined;
    const missing = lacking(fields, held, copy?.contents);

    // The newest list of members decides which rows of the other sources remain.
    let read: Loaded | undefined;
    if (missing.length > 0) {
      // The last segment keeps its times, which tell where a late item comes in. They would slow the others by a third.
      const times = segment === this.copies.survey.segments.at(-1) ? lacking([CHANGED], held) : [];
      read = await this.read(segment, [...missing, ...times]);
    } else if (!copy?.exact || (held && !inherited && held.packedIds !== copy.contents.packedIds)) {
      read = await this.#list(segment, segment.mayLack ? undefined : held);
    }
    const newest = read?.contents ?? copy!.contents;
    let contents = new Block(newest.size, newest.packedIds);
    for (const source of read?.rest ? [newest] : [held, copy?.contents, newest]) {
      for (const [field, column] of source?.columnsFor(newest) ?? []) contents.columns.set(field, column);
    }
    if (!contents.has(fields)) ({ contents } = read = await this.read(segment, fields));
    if (read?.rest) return read;

    segment.inherited = segment.mayLack = false;
    segment.hold(contents, this.query, fields);
    // What was only mended in memory is stored later. What the next process would have to read again is stored now.
    if (read && (copy || read.contents.columns.size > 0)) {
      const isStored = copy ? copy.contents.packedIds === contents.packedIds : found?.exact;
      await this.copies.store(segment, contents, (isStored ? read.contents : contents).columns.keys());
    }
    return { contents };
  }

  /** After a clear, all of a segment's items are gone. */
  #isCurrent(reply: { epoch: string } | undefined): reply is { epoch: string } {
    return reply !== undefined && this.copies.survey.identity.startsWith(`${reply.epoch}/`);
  }

  /** The segment's ids. With `known`, which has them all and perhaps more, only what differs is sent. */
  async #list(segment: Segment, known?: Block): Promise<Loaded> {
    const { handle, shard, survey: { lastId, clock } } = this.copies;
    if (segment.last.score > clock) return await this.read(segment, []);
    const stride = Math.ceil(Math.sqrt(TUNING.segmentItems) / 2);
    const old = known && known.size - segment.size <= known.size / stride ? known.unpackIds() : new Float64Array(0);
    const marks: string[] = [];
    for (let row = stride - 1; row < old.length; row += stride) marks.push(memberOf(old[row]));
    const reply = await handle.call(shard, SCRIPTS.members, [
      spellEdge(segment.after),
      spellEdge(segment.last),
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
    return { contents: Block.of(ids.subarray(0, size)) };
  }

  /** Reads the items themselves. Those that have come in since the survey are left out. */
  async read(segment: Segment, wanted: readonly string[], from = spellEdge(segment.after)): Promise<Loaded> {
    const { handle, shard, timeline, survey } = this.copies;
    const isOpen = segment.last.score > survey.clock;
    const fields = [...new Set(isOpen ? [...wanted, CHANGED] : wanted)];
    const args = [spellEdge(segment.last), JSON.stringify(wantedFor(fields))];
    const pieces: Cells[] = [];
    let [clock, left] = [survey.clock, 1];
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
    const scores = isOpen ? (all.columns.get(CHANGED) as NumberColumn).numbers : undefined;
    const isStampedSince = (score: number): boolean => score > survey.clock && score <= clock && !isWritersTime(score);
    const contents = all.filter((row) => ids[row] <= survey.lastId && !(scores && isStampedSince(scores[row])));
    return { contents, rest: left > 0 ? from : undefined };
  }
}
