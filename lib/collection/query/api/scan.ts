import { checkOptions } from "../../../options.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions } from "../../../time/ranges.ts";
import type { Item } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import type { SearchOptions } from "../language/filter_types.ts";
import { limitOf, LIST_OPTIONS } from "./options.ts";
import { toWire } from "../../source/range.ts";
import { Query } from "../query.ts";
import { scanRows } from "../run/scan.ts";
import { type ListOptions, listShape } from "../result/shape.ts";

/** The options of `scan`. */
export interface ScanOptions<T = Item> extends ListOptions<T>, TimeOptions, SearchOptions<T> {
  /** Newest first, rather than oldest. */
  desc?: boolean | null;
  /** Stop after this many items. */
  limit?: number | null;
}

export async function* scan(handle: Handle, terms: unknown, options: ScanOptions = {}): AsyncGenerator<unknown> {
  const caller = `${handle.baseKey}: scan`;
  checkOptions(caller, options, [...LIST_OPTIONS, ...TIME_OPTIONS, "desc", "limit"]);
  const limit = limitOf(options.limit, Infinity, caller);
  const shape = listShape(handle, options);
  const query = new Query(handle, terms, options, shape.fields);
  let position = 0;
  for await (const rows of scanRows(query, toWire(oneRange(options, caller)), options.desc ?? false, { want: limit })) {
    yield* await shape.present(rows.slice(0, limit - position), position);
    position += rows.length;
    if (position >= limit) return;
  }
}
