/** Gets one query the columns of one shard: from memory, else from the copies in Redis, else from the items. */
import type { Handle } from "../../../storage/handle.ts";
import type { Shard } from "../../../storage/shard.ts";
import type { Extent } from "../../../columns/column.ts";
import type { Block } from "../../../columns/block.ts";
import { Copies } from "./copies.ts";
import { type Loaded, Loader } from "./loader.ts";
import { markUsed } from "../../../columns/memory.ts";
import type { Progress } from "../../../columns/progress.ts";
import type { Copy, Segment } from "./segment.ts";
import { type Survey, Timeline } from "./timeline.ts";
import type { Turn } from "../../../columns/turn.ts";

/** How much may be on its way at once, and what a segment counts as. Other clients wait while Redis works that off. */
const AHEAD = 32;
const WEIGHTS = { copy: 1, members: 4, items: 16 };

export interface Visitor {
  /** The fields that it needs of a segment. */
  fieldsOf(segment: Segment): readonly string[];
  /** Whether the segment can be passed over, by what has been seen so far. */
  skips?(segment: Segment): boolean;
  /** A segment with very large values comes in several parts. */
  visit(contents: Block, segment: Segment): Promise<void> | void;
}

/** What stands between a query and some columns: nothing, a copy, a list of members, or the items themselves. */
export type Need = "nothing" | "copy" | "members" | "items";

export class Reader {
  /** Whether an item has left its segment between the survey and the reading. */
  hasMissed = false;
  readonly #copies: Copies;
  readonly #loader: Loader;
  readonly #found = new Map<Segment, Copy>();

  private constructor(
    readonly handle: Handle,
    readonly shard: Shard,
    readonly timeline: Timeline,
    readonly survey: Survey,
    readonly query: number,
  ) {
    this.#copies = new Copies(handle, shard, timeline, survey);
    this.#loader = new Loader(this.#copies, query);
  }

  /** Gives nothing if there is no collection. */
  static async open(handle: Handle, shard: Shard, query: number): Promise<Reader | undefined> {
    const timeline = Timeline.of(handle, shard);
    const survey = await timeline.survey(handle, shard, query);
    return survey && new Reader(handle, shard, timeline, survey, query);
  }

  /**
   * Finds out which copies there are of what memory lacks. A query that `skipsMost` segments would ask about the same
   * ones every time, so it goes by what was last seen. If such a copy is gone by now, the items are read.
   */
  async prepare(segments: readonly Segment[], fieldsOf: Visitor["fieldsOf"], skipsMost: boolean): Promise<void> {
    const lacking = new Set<string>();
    const asked = segments.filter((segment) => {
      const { contents, copy } = segment;
      const seen = skipsMost && copy?.exact ? copy : undefined;
      const sought = skipsMost && seen === copy ? segment.sought : undefined;
      if (seen) this.#found.set(segment, seen);
      let lacks = false;
      for (const field of fieldsOf(segment)) {
        const column = contents?.columns.get(field);
        if (column) markUsed(column, this.query);
        else lacking.add(field);
        lacks ||= !column && !sought?.has(field);
      }
      return lacks;
    });
    if (asked.length === 0) return;
    const copies = await this.#copies.look(asked, [...lacking]);
    for (const segment of asked) {
      [segment.copy, segment.sought] = [copies.get(segment), lacking];
      if (segment.copy) this.#found.set(segment, segment.copy);
    }
  }

  need(segment: Segment, fields: readonly string[]): Need {
    if (segment.ready(fields)) return "nothing";
    const [held, copy] = [segment.contents?.columns, this.#found.get(segment)];
    if (!(held || copy) || !fields.every((field) => held?.has(field) || copy?.fields.has(field))) return "items";
    return copy?.exact ? "copy" : "members";
  }

  /** The extent of a column of numbers, if that is known without reading anything. */
  extent(segment: Segment, field: string): Extent | undefined {
    const column = segment.inherited ? undefined : segment.contents?.columns.get(field);
    if (column) return column.dictionary ? undefined : column;
    const copy = this.#found.get(segment);
    return copy?.exact ? copy.fields.get(field) : undefined;
  }

  /** Visits the segments in turn, without their expired items. */
  async each(segments: readonly Segment[], visitor: Visitor, progress: Progress, turn: Turn): Promise<void> {
    const loads = new Map<Segment, { loaded: Promise<Loaded>; need: keyof typeof WEIGHTS }>();
    const stores: (Promise<void> | undefined)[] = [];
    // A query that stops early should not have asked for much that it does not need.
    let [allowed, pending, next] = [1, 0, 0];
    let unseen = 0;
    const visit = (contents: Block, segment: Segment): Promise<void> | void => {
      unseen -= contents.size;
      return visitor.visit(this.survey.expired.removeFrom(contents), segment);
    };
    const start = (segment: Segment): void => {
      const fields = visitor.fieldsOf(segment);
      const need = this.need(segment, fields);
      if (need === "nothing") return;
      // Next time there may be a copy.
      if (need === "items") segment.sought = undefined;
      const load = { loaded: this.#loader.load(segment, fields, this.#found.get(segment)), need };
      load.loaded.catch(() => {});
      loads.set(segment, load);
      pending += WEIGHTS[need];
    };

    try {
      for (const [at, segment] of segments.entries()) {
        if (!loads.has(segment) && visitor.skips?.(segment)) continue;
        const fields = visitor.fieldsOf(segment);
        if (!loads.has(segment)) start(segment);
        const load = loads.get(segment);
        unseen = segment.size;
        if (load) {
          for (next = Math.max(next, at + 1); next < segments.length && pending < allowed; next++) {
            const ahead = segments[next];
            if (visitor.skips?.(ahead)) continue;
            // Reading items is too dear to begin on the strength of a few quick copies.
            if (load.need !== "items" && this.need(ahead, visitor.fieldsOf(ahead)) === "items") break;
            start(ahead);
          }
          let { contents, rest } = await load.loaded;
          loads.delete(segment);
          [pending, allowed] = [pending - WEIGHTS[load.need], Math.min(AHEAD, allowed + WEIGHTS[load.need])];
          for (await visit(contents, segment); rest; await visit(contents, segment)) {
            ({ contents, rest } = await this.#loader.read(segment, fields, rest));
          }
          if (load.need === "items") progress.advance(segment.size);
        } else await visit(segment.contents!, segment);
        this.hasMissed ||= unseen > 0;

        if (segment.unstored) stores.push(this.#copies.renew(segment));
        if (turn.isOver) await turn.next();
      }
    } finally {
      await Promise.allSettled([...Array.from(loads.values(), ({ loaded }) => loaded), ...stores]);
    }
  }
}
