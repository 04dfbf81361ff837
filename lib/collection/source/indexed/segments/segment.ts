import type { Block } from "../../../columns/block.ts";
import type { Extent } from "../../../columns/column.ts";
import { keep, markUsed, type Owner, release } from "../../../columns/memory.ts";
import type { Edge } from "./edge.ts";

/** A segment's copy in Redis, as it was when a query looked. */
export interface Copy {
  key: string;
  /** Whether it certainly has exactly the segment's items. If not, it may still have most of them. */
  exact: boolean;
  /** The columns that it has, each with its extent if it holds numbers. */
  fields: Map<string, Extent | undefined>;
}

/**
 * How far the block in memory can be trusted. A block that came from an earlier segment may have `extra` items, which
 * have left since. If items can also have come in, it is `unsure`. Either way its values are right.
 */
export type Trust = "exact" | "extra" | "unsure";

/**
 * The items that lay between two edges of a timeline in some snapshot. Their values never change, because an update
 * moves an item away. When a later snapshot finds other items there, a new segment takes this one's place.
 */
export class Segment implements Owner {
  #block?: Block;
  #trust: Trust = "exact";
  #hasGained = false;
  /** Whether the copy in Redis is behind the block, and the time from which it may be stored again. */
  #unstored = false;
  #storeAfter = 0;
  /** The last answer about its copy, and the columns that were asked about. */
  #lastLook?: { copy?: Copy; columns: ReadonlySet<string> };
  #reading?: Promise<unknown>;
  #retired = false;

  constructor(readonly after: Edge, readonly last: Edge, readonly size: number) {}

  /** The columns that the process has of these items. */
  get block(): Block | undefined {
    return this.#block;
  }

  get trust(): Trust {
    return this.#trust;
  }

  /** Whether a backdated item is known to have come in, so that the next snapshot has to count it again. */
  get hasGained(): boolean {
    return this.#hasGained;
  }

  markGained(): void {
    this.#hasGained = true;
  }

  /** The block, if it can answer for these columns as it is. */
  ready(columns: readonly string[]): Block | undefined {
    return this.#trust === "exact" && this.#block?.has(columns) ? this.#block : undefined;
  }

  /** Where these columns must come from. With "members", the values are at hand but the list of items is in doubt. */
  need(columns: readonly string[], copy?: Copy): "memory" | "copy" | "members" | "items" {
    if (this.ready(columns)) return "memory";
    const held = this.#block?.columns;
    if (!columns.every((column) => held?.has(column) || copy?.fields.has(column))) return "items";
    return copy?.exact ? "copy" : "members";
  }

  /** The extent of a column of numbers, if that is known without reading anything. */
  extent(name: string, copy?: Copy): Extent | undefined {
    const column = this.#trust === "exact" ? this.#block?.columns.get(name) : undefined;
    if (column) return column.dictionary ? undefined : column;
    return copy?.exact ? copy.fields.get(name) : undefined;
  }

  /** Marks the columns as used by the `query`, and gives those that are not in memory. */
  use(columns: readonly string[], query: number): string[] {
    return columns.filter((name) => {
      const column = this.#block?.columns.get(name);
      if (column) markUsed(column, query);
      return !column;
    });
  }

  noteCopy(copy: Copy | undefined, columns: ReadonlySet<string>): void {
    this.#lastLook = !copy || copy.exact ? { copy, columns } : undefined;
  }

  /** The last answer about the copy, if these columns were asked about then. */
  copyAsLastSeen(columns: readonly string[]): { copy?: Copy } | undefined {
    return columns.every((column) => this.#lastLook?.columns.has(column)) ? this.#lastLook : undefined;
  }

  /** Queries that read one segment at the same time take turns, so the later ones find what the first has read. */
  inTurn<Result>(read: () => Result | Promise<Result>): Result | Promise<Result> {
    const result = this.#reading ? this.#reading.then(read) : read();
    if (!(result instanceof Promise)) return result;
    const done = (): void => void (this.#reading === reading && (this.#reading = undefined));
    const reading: Promise<void> = this.#reading = result.then(done, done);
    return result;
  }

  /** Takes a block that has exactly its items. The `columns` count as used by the `query`. */
  fill(block: Block, query: number, columns: readonly string[]): void {
    this.#trust = "exact";
    this.#hold(block, query, columns);
  }

  /** Takes the place of the `formers`, with a block that was made from theirs. It gets the lowest trust among them. */
  inherit(formers: readonly Segment[], block: Block | undefined, query: number, trust: Trust = "exact"): void {
    const trusts = [trust, ...formers.map((former) => former.#trust)];
    this.#trust = trusts.includes("unsure") ? "unsure" : trusts.includes("extra") ? "extra" : "exact";
    this.#storeAfter = Math.max(0, ...formers.map((former) => former.#storeAfter));
    this.#unstored = true;
    for (const former of formers) former.retire();
    this.#hold(block, query, []);
  }

  /** Whether its copy is out of date, and was not stored only a moment ago. */
  wantsStoring(now: number): boolean {
    return this.#unstored && now >= this.#storeAfter;
  }

  markStored(nextTime: number): void {
    [this.#unstored, this.#storeAfter, this.#lastLook] = [false, nextTime, undefined];
  }

  /** The block is replaced rather than changed, so a query that is working with it keeps all its columns. */
  forget(column: string): void {
    this.#block = this.#block?.without(column);
  }

  /** Ends its claim on memory. Only the queries under way still know of it. */
  retire(): void {
    this.#release();
    this.#retired = true;
  }

  /** Keeps as much of the block as there is room for. */
  #hold(block: Block | undefined, query: number, used: readonly string[]): void {
    const lastUses = this.#release();
    this.#block = block;
    if (this.#retired || !block) return;
    for (const [name, column] of block.columns) {
      keep(this, name, column, block.packedIds.length, used.includes(name) ? query : lastUses.get(name) ?? query - 1);
    }
  }

  #release(): Map<string, number | undefined> {
    const columns = this.#retired ? [] : this.#block?.columns ?? [];
    return new Map(Array.from(columns, ([name, column]) => [name, release(column)]));
  }
}
