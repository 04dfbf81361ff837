import type { Extent } from "../../../columns/column.ts";
import type { Block } from "../../../columns/block.ts";
import type { Edge } from "./edge.ts";
import { keep, type Owner, release } from "../../../columns/memory.ts";

/** A segment's copy in Redis, as it was when a query looked. */
export interface Copy {
  key: string;
  /** Whether it certainly has the segment's very items. If not, it may still have most of them. */
  exact: boolean;
  /** The fields that it has, each with its extent if it holds numbers. */
  fields: Map<string, Extent | undefined>;
}

/**
 * The items that lay between two edges of a timeline when it was surveyed. Their values never change, because a change
 * moves an item away. When a later survey finds that the items are others, it makes a new segment in this one's place.
 */
export class Segment implements Owner {
  /** What the process knows of the items. */
  contents?: Block;
  /** Whether `contents` come from an earlier segment, and so may have items that have left. */
  inherited = false;
  /** Whether they may also lack items that have come in. */
  mayLack = false;
  /** Whether an item is known to have come in since the survey. */
  entered = false;
  /** Whether the copy in Redis is behind `contents`, and the time from which it may be stored again. */
  unstored = false;
  storeAfter = 0;
  /** Its copy as it was last seen. */
  copy?: Copy;
  /** The fields that were looked for then, whether or not there was a copy with them. */
  sought?: ReadonlySet<string>;
  /** A read that is under way. */
  reading?: Promise<unknown>;
  #retired = false;

  constructor(readonly after: Edge, readonly last: Edge, readonly size: number) {}

  /** The contents, if they can answer for these fields as they are. */
  ready(fields: readonly string[]): Block | undefined {
    return !this.inherited && this.contents?.has(fields) ? this.contents : undefined;
  }

  /** Keeps as much of `contents` as there is room for. The columns of `fields` count as used by the `query`. */
  hold(contents: Block | undefined, query = 0, fields: readonly string[] = []): void {
    const used = this.#release();
    this.contents = contents;
    if (this.#retired || !contents) return;
    for (const [field, column] of contents.columns) {
      keep(
        this,
        field,
        column,
        contents.packedIds.length,
        fields.includes(field) ? query : used.get(field) ?? query - 1,
      );
    }
  }

  /** Takes the place of `formers`, with contents that are made from theirs. */
  inherit(formers: readonly Segment[], contents: Block | undefined, query: number): void {
    for (const former of formers) {
      former.retire();
      this.inherited ||= former.inherited;
      this.mayLack ||= former.mayLack;
      this.storeAfter = Math.max(this.storeAfter, former.storeAfter);
    }
    this.unstored = true;
    this.hold(contents, query);
  }

  /** Whoever is working with the contents keeps them whole. */
  forget(field: string): void {
    this.contents = this.contents?.without(field);
  }

  /** Ends its claim on memory, for a segment that only the queries under way still know. */
  retire(): void {
    this.#release();
    this.#retired = true;
  }

  #release(): Map<string, number | undefined> {
    const columns = this.#retired ? [] : this.contents?.columns ?? [];
    return new Map(Array.from(columns, ([field, column]) => [field, release(column)]));
  }
}
