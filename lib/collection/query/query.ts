import { CHANGED, INSERTED } from "../columns/column.ts";
import { QueryMemory } from "../columns/memory.ts";
import { sourceOf } from "../source/open.ts";
import type { Fetched, Selector, Source } from "../source/source.ts";
import type { Handle } from "../storage/handle.ts";
import type { Referenced } from "./compute/computed/columns.ts";
import { type Condition, conditionOfTerms } from "./language/condition.ts";
import { type ParsedFilter, parseFilter } from "./language/filter.ts";
import { type ParsedTerms, parseTerms } from "./language/terms.ts";
import { referencesOf } from "./result/referenced_items.ts";

export interface QueryOptions {
  insertTs?: boolean;
  filter?: unknown;
  search?: unknown;
  searchFields?: unknown;
  tsTz?: string | null;
}

/** Which items a call is about: its terms and its filter, read and checked. Making one does no I/O. */
export class Query implements Selector {
  readonly terms: ParsedTerms;
  readonly filter?: ParsedFilter;
  readonly insertTs: boolean;
  memory: QueryMemory;
  now?: number;
  #termConditions?: Condition[];
  #references?: Referenced[];

  /** `fields` are those that its rows have, if not all. */
  constructor(readonly handle: Handle, terms: unknown, readonly options: QueryOptions, readonly fields?: Fetched) {
    this.terms = parseTerms(terms, handle.baseKey);
    this.filter = parseFilter(options, handle.baseKey);
    this.insertTs = Boolean(options.insertTs);
    this.memory = new QueryMemory(handle.baseKey);
  }

  get termConditions(): Condition[] {
    return this.#termConditions ??= this.terms.groups.map(conditionOfTerms);
  }

  /** What it has learnt of the items that this collection refers to. The collection must be open. */
  get references(): Referenced[] {
    return this.#references ??= referencesOf(this.handle, this.memory);
  }

  /** Drops what it has learnt so far. A query that never ends does this between looks, to see referenced items anew. */
  forget(): void {
    [this.#references, this.memory] = [undefined, new QueryMemory(this.handle.baseKey)];
  }

  /** The column with the times that its ranges and its order go by. */
  get timeColumn(): string {
    return this.insertTs ? INSERTED : CHANGED;
  }

  /** Starts `work` with a source for each shard, once the collection is open and after the calls made before. */
  run<Result>(work: (sources: Source[]) => Promise<Result>): Promise<Result> {
    return this.handle.when("read", () => work(this.sources));
  }

  /** This is for work that has started, since the shards are not known before. */
  get sources(): Source[] {
    return this.handle.shards.map((shard) => sourceOf(this.handle, shard));
  }
}
