import type { Block } from "../../columns/block.ts";
import type { BlockInfo, Fetched } from "../source.ts";
import type { StoredRow } from "./block/mod.ts";

/**
 * A block or the tail: a piece of a packed collection, as it was in some snapshot. A block can be gone by the time it is
 * read, because it was merged, written anew or dropped. Its reads then give nothing.
 *
 * `earliest.id` and `latest.id` are its lowest and its highest id.
 */
export interface Piece extends BlockInfo {
  readonly size: number;
  /** The length of its items' names and values. */
  readonly bytes: number;
  /** Whether `columns` can give these at once. */
  hasColumns(names: readonly string[]): boolean;
  /** `query` marks the columns as used (see `columns/memory.ts`). */
  columns(names: readonly string[], query: number): Block | undefined | Promise<Block | undefined>;
  /** The items that it has of the rising `ids`, or without them all its items. */
  rows(ids: readonly number[] | undefined, fields: Fetched): Promise<StoredRow[] | undefined>;
}
