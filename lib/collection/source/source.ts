/** Everything that a query may ask of storage. Each kind of collection implements it, and no query looks behind it. */
import type { Block } from "../columns/block.ts";
import type { Extent } from "../columns/column.ts";
import type { Pace } from "../columns/pace.ts";
import type { Row } from "../item/item.ts";
import type { Summary } from "../storage/scripts.ts";
import type { WireRange } from "./range.ts";

/** The fields to fetch of each item. `undefined` stands for all of them. */
export type Fetched = readonly string[] | undefined;

/** A place in the order of time. Items with equal times go by id. */
export interface Position {
  readonly score: number;
  readonly id: number;
}

/**
 * The time of a shard's last write, and its last id, at some moment. An item with an earlier id and a later time has
 * changed since.
 */
export interface Moment {
  readonly clock: number;
  readonly lastId: number;
}

/** The part of a query that storage understands: its terms and its clock, but not its filter. */
export interface Selector {
  /** The terms on each field, as `lua/lib/terms.lua` takes them. `any` lists the tokens of the wanted values. */
  readonly terms: { readonly groups: readonly { field: string; any?: string[] }[] };
  /** The same terms in the same order, as tests of a column's values. */
  readonly termConditions: readonly { field: string; passes(value: unknown): boolean }[];
  readonly insertTs: boolean;
  /** The time that relative ranges count back from. The first source that needs it sets it, from the server's clock. */
  now?: number;
}

/** One shard of a collection. Where there is no such collection, it has no items. */
export interface Source {
  /** The sorted sets of an ordinary collection. A packed one has none. */
  readonly index?: Index;
  /** The server's time, unless there is no collection. It also refuses terms that cannot be answered. */
  time(selector: Selector): Promise<number | undefined>;
  blocks(selector: Selector, request: BlockRequest): Promise<BlockList>;
  /** The item of each id or unique value, with its time of last change ("ts") or insertion ("in") if asked. */
  get(targets: readonly string[], dated: "ts" | "in" | "", fields: Fetched): Promise<(Row | undefined)[]>;
  /** One whole item by its id, without its time. */
  getWhole(target: string): Promise<Row | undefined>;
  /** Those of these items that are still in the range and still match the terms, in any order. */
  fetch(selector: Selector, range: WireRange, ids: readonly number[], fields: Fetched): Promise<Row[]>;
  summary(): Promise<Summary | undefined>;
  /** The items that match the terms and were written after `before`, up to `now`. */
  written(selector: Selector, before: Moment, now: Summary, fields: Fetched): AsyncGenerator<Row[]>;
  /** The last `limit` entries of an item's history, unless the shard has no such item. */
  history(target: string, limit: number): Promise<string[] | undefined>;
  /** When an item expires, if it does. */
  expiry(target: string): Promise<number | undefined>;
}

/** One step of a walk (see `lua/lib/walk.lua`). */
export interface Page {
  range: WireRange;
  desc: boolean;
  want: number;
  skip?: number;
  after?: Position;
  /** The only items to try. */
  ids?: readonly number[];
  /** The highest id to give. */
  lastId?: number;
}

export interface Step extends Moment {
  rows: Row[];
  /** Where the next step goes on from, unless this was the last. */
  next?: Position;
  skipped: number;
}

/** What to count: the matches in each range, or with `by` those of each value of an indexed field. */
export interface CountRequest {
  ranges: readonly WireRange[];
  by?: string;
  /** With `by`, for a count over the whole collection: only this many of the commonest values are needed. */
  top?: number;
}

export interface Counts {
  totals: number[];
  /** A token may come more than once. Its counts then add up. */
  tokens: [token: string, count: number][];
}

/** How many entries a walk would examine, and how many items lie in its range. */
export interface Estimate {
  entries: number;
  items: number;
}

export interface Index {
  estimate(selector: Selector, range: WireRange): Promise<Estimate>;
  walk(selector: Selector, page: Page, fields: Fetched): Promise<Step>;
  /** The matches that have been updated since a moment, each once. */
  updatedSince(selector: Selector, range: WireRange, since: Moment, fields: Fetched): AsyncGenerator<Row[]>;
  /**
   * Gives an estimate instead if the count would examine more than `within` entries. Gives nothing if it took several
   * scripts and a match was updated meanwhile, because that item may have been counted twice or not at all.
   */
  count(selector: Selector, request: CountRequest, within?: number): Promise<Counts | Estimate | undefined>;
  /** A random match, if a few tries hit one. */
  draw(selector: Selector, range: WireRange, fields: Fetched): Promise<Row | undefined>;
}

export interface BlockRequest {
  range: WireRange;
  /** The columns that each block must have, those of the terms included. */
  columns: readonly string[];
  /** Whether the visitor expects to pass over most blocks. */
  skipsMost: boolean;
  pace: Pace;
}

/** What is known of a block before it is read. */
export interface BlockInfo {
  /** No item comes before `earliest` or after `latest`, by the time of its last change. */
  readonly earliest: Position;
  readonly latest: Position;
  /** The least and the greatest value of a column of numbers, if they are known. */
  extent(column: string): Extent | undefined;
}

export interface BlockVisitor {
  /** For a visitor that needs only some of the items: the best order of the blocks, and which it can do without. */
  arrange?<Info extends BlockInfo>(blocks: Info[]): Info[];
  skips?(block: BlockInfo): boolean;
  /** `times` are given if some rows may lie outside the range. The block then has the column of times. */
  visit(block: Block, times?: readonly [first: number, last: number]): Promise<void> | void;
}

/** The blocks of a range, as they were at one moment. */
export interface BlockList extends Moment {
  /**
   * How many blocks and items there are, by where their columns must come from: `memory`; a `copy` in Redis; either of
   * those, after asking which `members` the block still has; or the `items` themselves, which is by far the slowest.
   */
  readonly work: Record<"memory" | "copy" | "members" | "items", { blocks: number; items: number }>;
  /** After `read`: how many of the visited items to fetch at a time, if they are so large that it matters. */
  readonly mostFetched?: number;
  /** An item that is in the range from the moment of the list until the end of this call is in exactly one block. */
  read(visitor: BlockVisitor): Promise<void>;
}

export function noWork(): BlockList["work"] {
  const none = (): { blocks: number; items: number } => ({ blocks: 0, items: 0 });
  return { memory: none(), copy: none(), members: none(), items: none() };
}

export const NO_BLOCKS: BlockList = { clock: 0, lastId: 0, work: noWork(), read: () => Promise.resolve() };

/** How many items one script fetches. */
export const BATCH = 500;

/** The server never stamps a whole millisecond, so such a time came from the item's writer. */
export function isWritersTime(score: number): boolean {
  return score % 1000 === 0;
}
