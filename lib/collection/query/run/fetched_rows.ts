/** Filters items that have been fetched whole, by making them into a block. */
import { blockOfRows, fieldsFor } from "../../columns/from_rows.ts";
import type { Row } from "../../item/item.ts";
import type { Fetched } from "../../source/source.ts";
import { allRows } from "../compute/select.ts";
import { type Selected, Selection } from "../compute/selection.ts";
import type { Query } from "../query.ts";

/** The fields to fetch of items that are to pass through the selection, and then to keep the `wanted` fields. */
export function fieldsToFetch({ columns }: Selection, wanted: Fetched): Fetched {
  const needed = wanted && fieldsFor(columns);
  return needed && [...new Set([...wanted!, ...needed])];
}

/**
 * Gives `take` the selection. One that is ready at once lies in a buffer that the next selection overwrites, so it is
 * handed over without an `await`. One that comes as a promise has a buffer of its own.
 */
export function whenSelected<Result>(
  selected: Selected | Promise<Selected>,
  take: (selected: Selected) => Result,
): Result | Promise<Result> {
  return selected instanceof Promise ? selected.then(take) : take(selected);
}

export function selectFetched(selection: Selection, rows: readonly Row[]): Selected | Promise<Selected> {
  return selection.select(blockOfRows(selection.query.handle.baseKey, rows, selection.columns), allRows(rows.length));
}

/** Takes all other fields out of the rows' items. */
export function withOnly(rows: Row[], fields: Fetched): Row[] {
  for (const { item } of fields ? rows : []) {
    for (const name of Object.keys(item)) if (!fields!.includes(name)) delete item[name];
  }
  return rows;
}

export class RowFilter {
  /** What to fetch of each item. */
  readonly fields: Fetched;
  readonly #selection: Selection;

  constructor(readonly query: Query, readonly wanted: Fetched) {
    this.#selection = new Selection(query, []);
    this.fields = fieldsToFetch(this.#selection, wanted);
  }

  /** The rows that pass the query's filter, with only the wanted fields. */
  apply(rows: Row[]): Row[] | Promise<Row[]> {
    if (!this.query.filter || rows.length === 0) return rows;
    const keep = (passed: Selected): Row[] => withOnly(Array.from(passed.rows, (at) => rows[at]), this.wanted);
    return whenSelected(selectFetched(this.#selection, rows), keep);
  }
}
