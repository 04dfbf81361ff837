/** Gives one query the columns of one shard: from memory, else from the copies in Redis, else from the items. */
import { Block } from "../../../columns/block.ts";
import { CHANGED, EVERY_FIELD, type Extent, FIELD_NAMES, INSERTED } from "../../../columns/column.ts";
import { blockOfRows, fieldsFor } from "../../../columns/from_rows.ts";
import { IdSet } from "../../../columns/id_set.ts";
import { exactly } from "../../../columns/paths.ts";
import { Progress } from "../../../columns/progress.ts";
import type { Row } from "../../../item/item.ts";
import { timesOf } from "../../range.ts";
import { BATCH, NO_BLOCKS, noWork } from "../../source.ts";
import type { BlockInfo, BlockList, BlockRequest, BlockVisitor, Selector } from "../../source.ts";
import type { SortedSets } from "../sorted_sets.ts";
import { Copies } from "./copies.ts";
import { Loader } from "./loader.ts";
import type { Copy, Segment } from "./segment.ts";
import { Timeline } from "./timeline.ts";

/** How much of a query's allowance for reading ahead a segment takes, by where its columns come from. */
const WEIGHTS = { memory: 0, copy: 1, members: 4, items: 16 };

/** A segment with more field names than this, such as ids used as names, is searched item by item. */
const MOST_LEAVES = 200;

/** One segment, as this query sees it. */
class Entry implements BlockInfo {
  copy?: Copy;
  /** For a query that asks for `EVERY_FIELD`: the names of the columns of all the fields that its items have. */
  leaves?: string[];

  /** `isInside` says that all of its items lie in the query's range. */
  constructor(readonly segment: Segment, readonly isInside: boolean, public columns: readonly string[]) {}

  get earliest(): Segment["after"] {
    return this.segment.after;
  }

  get latest(): Segment["last"] {
    return this.segment.last;
  }

  get need(): keyof typeof WEIGHTS {
    return this.segment.need(this.columns, this.copy);
  }

  extent(column: string): Extent | undefined {
    return this.segment.extent(column, this.copy);
  }
}

class SegmentList implements BlockList {
  readonly work = noWork();
  readonly clock: number;
  readonly lastId: number;
  readonly #loader: Loader;
  readonly #times: [first: number, last: number];
  readonly #timeColumn: string;
  #entries: Entry[];

  constructor(
    readonly sets: SortedSets,
    readonly selector: Selector,
    readonly request: BlockRequest,
    readonly copies: Copies,
  ) {
    const { snapshot } = copies;
    const { insertTs } = selector;
    ({ clock: this.clock, lastId: this.lastId } = snapshot);
    this.#loader = new Loader(copies, request.pace.number);
    this.#timeColumn = insertTs ? INSERTED : CHANGED;
    const [first, last] = this.#times = timesOf(request.range, selector.now ??= snapshot.now, snapshot.now);
    const columns = request.columns.map((column) => column === EVERY_FIELD ? FIELD_NAMES : column);
    const withTimes = [...new Set([...columns, this.#timeColumn])];
    const isAllTime = first === -Infinity && last === Infinity;
    this.#entries = snapshot.segments
      .filter(({ after, last: end }) => insertTs || (end.score >= first && after.score <= last))
      .map((segment) => {
        const isInside = isAllTime || (!insertTs && segment.after.score >= first && segment.last.score <= last);
        // A segment is kept in memory by its columns, so it needs at least one.
        return new Entry(segment, isInside, isInside && columns.length > 0 ? columns : withTimes);
      });
  }

  /** Finds out where each segment's columns will come from. */
  async prepare(): Promise<this> {
    await this.#lookForCopies();
    const [first, last] = this.#times;
    this.#entries = this.#entries.filter((entry) => {
      const extent = this.selector.insertTs ? entry.extent(INSERTED) : undefined;
      return !extent || (extent.max >= first && extent.min <= last);
    });
    for (const { need, segment } of this.#entries) {
      this.work[need].blocks++;
      this.work[need].items += segment.size;
    }
    return this;
  }

  /**
   * Asks which copies there are of what memory lacks. A query that skips most segments would ask about the same ones
   * every time, so it goes by the last answer. If such a copy is gone by now, the items are read.
   */
  async #lookForCopies(): Promise<void> {
    const { skipsMost, pace } = this.request;
    const lacking = new Set<string>();
    const asked = this.#entries.filter((entry) => {
      const missing = entry.segment.use(entry.columns, pace.number);
      for (const column of missing) lacking.add(column);
      const lastAnswer = skipsMost ? entry.segment.copyAsLastSeen(missing) : undefined;
      entry.copy = lastAnswer?.copy;
      return missing.length > 0 && !lastAnswer;
    });
    if (asked.length === 0) return;
    const copies = await this.copies.look(asked.map(({ segment }) => segment), [...lacking]);
    for (const entry of asked) entry.segment.noteCopy(entry.copy = copies.get(entry.segment), lacking);
  }

  async read(visitor: BlockVisitor): Promise<void> {
    const { sets, selector, request: { range, columns } } = this;
    const fields = fieldsFor(columns);
    const visitRows = (rows: Row[]): Promise<void> | void =>
      visitor.visit(blockOfRows(sets.handle.baseKey, rows, [...columns, this.#timeColumn]));
    if (columns.includes(EVERY_FIELD)) await this.#learnFields();

    const visited: Block[] = [];
    let fetchedAny = false;
    const entries = visitor.arrange?.(this.#entries) ?? this.#entries;
    const hasMissed = await this.#each(entries, (entry) => !visitor.skips?.(entry), async (block, entry) => {
      if (entry.leaves && entry.leaves.length > MOST_LEAVES) {
        fetchedAny = true;
        for (let [ids, at] = [block.unpackIds(), 0]; at < ids.length; at += BATCH) {
          const rows = await sets.fetch(selector, range, [...ids.subarray(at, at + BATCH)], fields);
          visited.push(Block.of(Float64Array.from(rows, ({ id }) => id)));
          await visitRows(rows);
        }
        return;
      }
      visited.push(new Block(block.size, block.packedIds));
      await visitor.visit(
        entry.leaves ? block.withLeaves(entry.leaves) : block,
        entry.isInside ? undefined : this.#times,
      );
    });
    if (!hasMissed && !fetchedAny) return;

    // Some items left their segments before those were read. They were either deleted or updated.
    const given = new IdSet();
    for (const block of visited) for (const id of block.unpackIds()) given.add(id);
    for await (const rows of sets.updatedSince(selector, range, this, fields)) {
      await visitRows(rows.filter(({ id }) => !given.has(id)));
    }
  }

  /** Nobody keeps a list of an ordinary collection's fields, so each segment's items are asked for theirs. */
  async #learnFields(): Promise<void> {
    const names = new Map(this.#entries.map((entry) => [entry, new Set<string>()]));
    await this.#each(this.#entries, () => true, (block, entry) => {
      const column = block.columns.get(FIELD_NAMES)!;
      for (const code of column.dictionary ? new Set(column.codes) : []) {
        for (const name of column.dictionary!.value(code) as string[]) if (name !== "_id") names.get(entry)!.add(name);
      }
    });
    for (const [entry, own] of names) {
      entry.leaves = Array.from(own, exactly);
      if (own.size <= MOST_LEAVES) entry.columns = [...new Set([...entry.columns, ...entry.leaves])];
    }
    await this.#lookForCopies();
  }

  /** Visits the segments in turn, without their expired items. Gives whether any had lost items since the snapshot. */
  async #each(
    entries: readonly Entry[],
    needed: (entry: Entry) => boolean,
    visit: (block: Block, entry: Entry) => Promise<void> | void,
  ): Promise<boolean> {
    const { copies } = this;
    const unread = new Set(entries.filter(({ need }) => need === "items"));
    const progress = new Progress(
      copies.handle.baseKey,
      [...unread].reduce((sum, { segment }) => sum + segment.size, 0),
    );
    const stores: (Promise<void> | undefined)[] = [];
    let hasMissed = false;
    try {
      await this.request.pace.each(entries, {
        needed,
        weight: ({ need }) => WEIGHTS[need],
        load: ({ segment, columns, copy }) => this.#loader.load(segment, columns, copy),
        visit: async (entry, loaded) => {
          const { segment, columns } = entry;
          let size = 0;
          // A segment with very large values comes in several parts.
          for (let { block, rest } = loaded;; { block, rest } = await this.#loader.read(segment, columns, rest)) {
            size += block.size;
            await visit(copies.snapshot.expired.removeFrom(block), entry);
            if (!rest) break;
          }
          hasMissed ||= size < segment.size;
          if (unread.has(entry)) progress.advance(segment.size);
          stores.push(copies.renew(segment));
        },
      });
    } finally {
      progress.end();
      await Promise.allSettled(stores);
    }
    return hasMissed;
  }
}

export async function listSegments(sets: SortedSets, selector: Selector, request: BlockRequest): Promise<BlockList> {
  const { handle, shard } = sets;
  const timeline = Timeline.of(shard);
  const snapshot = await timeline.update(handle, shard, request.pace.number);
  if (!snapshot) return NO_BLOCKS;
  return await new SegmentList(sets, selector, request, new Copies(handle, shard, timeline, snapshot)).prepare();
}
