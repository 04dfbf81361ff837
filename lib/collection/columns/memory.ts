/** The columns that the process keeps, within one budget for all collections. */
import { LimitError } from "../../errors.ts";
import { cellsOf, type Column } from "./column.ts";
import type { Dictionary } from "./dictionary.ts";
import { TUNING } from "./tuning.ts";

/** What a column costs beside its cells: its objects, and its share of the segment's. */
const COLUMN_BYTES = 500;

/** A column, or something else that was read to make one and that says how large it is. */
type Kept = Column | { readonly bytes: number; readonly dictionary?: undefined };

export interface Owner {
  forget(field: string): void;
}

interface Entry {
  owner: Owner;
  field: string;
  bytes: number;
  /** The last query that used it. */
  query: number;
}

const entries = new Map<Kept, Entry>();
const dictionaries = new Map<Dictionary, { columns: number; bytes: number }>();
let bytes = 0;
let queries = 0;
/** The latest query that has filled the budget with its own columns. */
let overflowing = -1;

export function bytesKept(): number {
  return bytes;
}

/** A number for a query, higher than any before. */
export function nextQuery(): number {
  return ++queries;
}

export function markUsed(column: Kept, query: number): void {
  const entry = entries.get(column);
  if (entry && entry.query < query) entry.query = query;
}

function countUser(dictionary: Dictionary | undefined, change: number): void {
  if (!dictionary) return;
  const old = dictionaries.get(dictionary) ?? { columns: 0, bytes: 0 };
  const columns = old.columns + change;
  bytes += (columns > 0 ? dictionary.bytes : 0) - old.bytes;
  if (columns > 0) dictionaries.set(dictionary, { columns, bytes: dictionary.bytes });
  else dictionaries.delete(dictionary);
}

/** Stops counting a column, and gives the last query that used it. */
export function release(column: Kept): number | undefined {
  const entry = entries.get(column);
  if (!entry) return undefined;
  entries.delete(column);
  bytes -= entry.bytes;
  countUser(column.dictionary, -1);
  return entry.query;
}

function evict(column: Kept, { owner, field }: Entry): void {
  release(column);
  owner.forget(field);
}

/**
 * If the columns take more than `most` bytes, frees those that have gone longest unused, but none that the query `spared`
 * or a later one has used. It frees a little more than it must, so that the next column does not cause another sort.
 */
function shrinkTo(most: number, spared = Infinity): void {
  if (bytes <= most) return;
  const older = [...entries].filter(([, entry]) => entry.query < spared).sort(([, a], [, b]) => a.query - b.query);
  for (const [column, entry] of older) {
    if (bytes <= 0.9 * most) return;
    evict(column, entry);
  }
}

/** Counts a column of `owner`, which is told to forget it when there is no room: perhaps at once. */
export function keep(owner: Owner, field: string, column: Kept, idBytes: number, query: number): void {
  const entry = {
    owner,
    field,
    query,
    bytes: COLUMN_BYTES + ("bytes" in column ? column.bytes : cellsOf(column).byteLength) + idBytes,
  };
  entries.set(column, entry);
  bytes += entry.bytes;
  countUser(column.dictionary, 1);
  // A query does not push out its own columns. If it is larger than the budget, it keeps its first blocks and streams
  // the rest. Otherwise each run of it would push out every column just before the next run needs it.
  if (query > overflowing) shrinkTo(TUNING.budgetBytes, query);
  if (bytes > TUNING.budgetBytes) {
    overflowing = Math.max(overflowing, query);
    evict(column, entry);
  }
  // A dictionary grows even with the columns that are not kept.
  shrinkTo(TUNING.budgetBytes);
}

/** What one query holds beside columns, on all shards together: its groups, and the values of its percentiles. */
export class QueryMemory {
  #bytes = 0;

  constructor(readonly collection: string) {}

  /** Counts `more` bytes, and frees columns to make room for them. `what` names them for the error. */
  reserve(more: number, what: string): void {
    this.#bytes += more;
    if (this.#bytes > TUNING.queryBytes) {
      throw new LimitError(
        `${this.collection}: ${what} would take more than the ${Math.round(TUNING.queryBytes / 2 ** 20)} MB that a ` +
          "query may use. Narrow it by time or by a filter, or ask for less",
      );
    }
    // The columns give up the same share of their budget as the query has taken of its own.
    shrinkTo(TUNING.budgetBytes * (1 - this.#bytes / TUNING.queryBytes));
  }
}
