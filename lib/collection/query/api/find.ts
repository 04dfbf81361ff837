import { checkOptions } from "../../../options.ts";
import { type TimeOptions, timeRanges } from "../../../time/ranges.ts";
import { checkPath } from "../../columns/paths.ts";
import type { Field } from "../../item/fields.ts";
import type { Item, Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { count, keyedByRange, type PerRange } from "./count.ts";
import type { SearchOptions } from "../language/filter_types.ts";
import { withoutPositions } from "./slice.ts";
import { FIND_OPTIONS, limitOf, wholeNumber } from "./options.ts";
import { toWire } from "../../source/range.ts";
import { Query } from "../query.ts";
import { withOnly } from "../run/fetched_rows.ts";
import { fetchPage } from "../run/page.ts";
import { allMatches } from "../run/scan.ts";
import { type ListOptions, listShape, type Loaded, type Meta, type Narrowed, type Shape } from "../result/shape.ts";
import { isOwn } from "../compute/top_k.ts";
import { Order, parseSortBy, type SortKey } from "../language/order.ts";
import { explainNothing } from "../unfit_indexes.ts";

/** The options of `find`. */
export interface FindOptions<T = Item> extends ListOptions<T>, TimeOptions, SearchOptions<T> {
  /** How many items to give: 20 unless set, and all with `null`. */
  limit?: number | null;
  /** How many matches to pass over first. */
  offset?: number;
  /** Newest first. That is the default, unless the range has a start. */
  desc?: boolean | null;
  /** Order all matches by these fields, as in `"city, -age"`. A `-` is descending. */
  sortBy?: string | readonly string[] | null;
  /** Give the number of matches instead. */
  count?: boolean;
  /** Sort the fetched items by this field: smallest first, unless `desc` is `true`. */
  postFetchSortKey?: Field<T> | "_id" | "_ts" | "";
  /** What an item without that field sorts as. Unless set, such items come last. */
  sortKeyDefaultVal?: unknown;
}

/** One item of `find`, `scan` or `tail`, given the options. */
export type Listed<T, O> = O extends { itemFormat: string } ? string
  :
    & (O extends { allFields: true } ? Loaded<T, O>
      : O extends { getFields: infer List } ? Narrowed<Loaded<T, O>, List, O>
      : O extends { allFields: false } ? unknown
      : Loaded<T, O>)
    & (O extends { includeMeta: false } ? unknown : Meta<O> & { _pos: number });

/** What `find` gives, given the options. */
export type Found<T, O> = PerRange<O, O extends { count: true } ? number : Listed<T, O>[]>;

/** Numbers, then dates, text, booleans and whatever else; nothing comes last. */
function sortRank(value: unknown): number {
  if (typeof value === "bigint" || (typeof value === "number" && !isNaN(value))) return 0;
  return value instanceof Date ? 1 : typeof value === "string" ? 2 : typeof value === "boolean" ? 3 : 4;
}

function sortRows(rows: Row[], field: string, options: FindOptions): void {
  const keyOf = ({ id, score, item }: Row): unknown =>
    (field === "_id" ? id : field === "_ts" ? score : item[field]) ?? options.sortKeyDefaultVal;
  const direction = options.desc ? -1 : 1;
  rows.sort((first, second) => {
    const [a, b] = [keyOf(first), keyOf(second)] as number[];
    const [rankA, rankB] = [sortRank(a), sortRank(b)];
    if (rankA === 4 || rankB === 4) return rankA - rankB;
    return direction * (rankA - rankB || (a < b ? -1 : a > b ? 1 : 0));
  });
}

/** What `find` and `page` share: the query, its order, and how its rows are given. */
export class Listing {
  readonly query: Query;
  readonly keys: SortKey[];
  readonly #shape: Shape;

  constructor(handle: Handle, terms: unknown, readonly options: FindOptions, caller: string) {
    this.keys = parseSortBy(options.sortBy, caller);
    for (const { field } of this.keys) if (!isOwn(field)) checkPath(field, `${caller}: sortBy`);
    const { fields } = this.#shape = listShape(handle, options);
    const key = options.postFetchSortKey;
    this.query = new Query(handle, terms, options, key && fields && !fields.includes(key) ? [...fields, key] : fields);
  }

  present(rows: Row[], position: number): unknown[] | Promise<unknown[]> {
    const key = this.options.postFetchSortKey;
    if (key) sortRows(rows, key, this.options);
    return this.#shape.present(key ? withOnly(rows, this.#shape.fields) : rows, position);
  }
}

export async function find(handle: Handle, terms: unknown, options: FindOptions = {}): Promise<unknown> {
  const caller = `${handle.baseKey}: find`;
  checkOptions(caller, options, FIND_OPTIONS);
  if (options.count) return await count(handle, terms, options);
  options = withoutPositions(options, caller);
  const limit = limitOf(options.limit, 20, caller);
  const skip = wholeNumber(options.offset ?? 0, `${caller}: offset`);
  const listing = new Listing(handle, terms, options, caller);
  const { ranges, names } = timeRanges(options);

  const { query, keys } = listing;
  const results: unknown[][] = [];
  // The ranges take turns, so that all count back from the time that the first was told.
  for (const times of ranges) {
    const [range, desc] = [toWire(times), options.desc ?? !times.start];
    const rows = keys.length === 0 && limit === Infinity
      ? (await allMatches(query, range, desc)).slice(skip)
      : (await fetchPage(query, { range, order: new Order(keys, desc), skip, limit })).rows;
    results.push(await listing.present(rows, skip));
  }
  if (results[0]?.length === 0) await explainNothing(query);
  handle.recorder?.found(handle.placement, query.terms.label, results[0]?.length ?? 0);
  return keyedByRange(results, names);
}
