import type { Block } from "../../columns/block.ts";
import type { Row } from "../../item/item.ts";
import type { BlockVisitor, Page, Source } from "../../source/source.ts";
import type { Rows } from "./select.ts";

/** What is done with the matches of a query. To compute something new, write one of these and give it to `visit`. */
export interface Consumer extends Omit<BlockVisitor, "visit"> {
  /** The columns that it needs. */
  fields: readonly string[];
  /** `rows` may be overwritten as soon as it returns or waits. */
  take(block: Block, rows: Rows, source: Source): Promise<void> | void;
  /** For one that wants only the first matches in time: where a walk starts, and whether it has gone far enough. */
  walk?: Pick<Page, "desc" | "after"> & { hasEnough(row: Row): boolean };
}
