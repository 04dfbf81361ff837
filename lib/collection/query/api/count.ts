import { QueryError } from "../../../errors.ts";
import { checkOptions } from "../../../options.ts";
import { oneRange, TIME_OPTIONS, type TimeOptions, timeRanges } from "../../../time/ranges.ts";
import type { Item } from "../../item/item.ts";
import { decodeValue } from "../../item/values.ts";
import type { Handle } from "../../storage/handle.ts";
import { Buckets, BucketSize } from "../run/buckets.ts";
import { countRanges, countTokens } from "../run/count.ts";
import type { SearchOptions } from "../language/filter_types.ts";
import { FILTER_OPTIONS, FIND_OPTIONS, limitOf } from "./options.ts";
import { toWire, type WireRange } from "../../source/range.ts";
import { Query } from "../query.ts";
import { compareText, type IndexValue } from "../language/terms.ts";
import { explainNothing } from "../unfit_indexes.ts";

/** The options of `count`. */
export interface CountOptions<T = Item> extends TimeOptions, SearchOptions<T> {
  /** Apply the range to the insertion time, rather than the last change. */
  insertTs?: boolean;
}

/** The options of `countBy`. */
export interface CountByOptions<T = Item> extends CountOptions<T> {
  /** How many values to give. The default is all. */
  limit?: number | null;
}

/** The options of `histogram`. */
export interface HistogramOptions<T = Item> extends CountOptions<T> {
  /** The length of a bucket. The default is `"1:min"`. */
  bucket?: string;
}

/** One bar of a histogram. */
export interface Bucket {
  /** Its first instant. */
  start: Date;
  /** How many matches it holds. */
  count: number;
}

/** Several values for a time option. */
export type Several = readonly string[] | `${string}${"," | ";" | "|"}${string}`;

/** `Result`, or one for each range if the options have several. */
export type PerRange<O, Result> = O extends
  | { since: Several }
  | { until: Several }
  | { startTs: Several }
  | { endTs: Several }
  | { since: string; startTs: string }
  | { until: string; endTs: string }
  | ({ start: number | Date } & ({ since: string } | { startTs: string }))
  | ({ end: number | Date } & ({ until: string } | { endTs: string })) ? Record<string, Result>
  : Result;

const COUNT_OPTIONS = [...TIME_OPTIONS, "insertTs", ...FILTER_OPTIONS];

export function keyedByRange<Result>(results: Result[], names?: string[]): Result | Record<string, Result> {
  return names ? Object.fromEntries(names.map((name, i) => [name, results[i]])) : results[0];
}

/** Ranges that all reach up to now lie inside each other. Counting the slices between them meets each item only once. */
async function countWindows(query: Query, ranges: readonly WireRange[]): Promise<number[]> {
  const nests = ranges.every(([min, max]) => typeof min === "number" && max === "+inf");
  if (!nests) return await countRanges(query, ranges);
  const ages = [...new Set(ranges.map(([ago]) => ago as number))].sort((a, b) => a - b);
  const slices = await countRanges(query, ages.map((ago, i) => [ago, i === 0 ? "+inf" : ages[i - 1] + 1]));
  return ranges.map(([ago]) => slices.slice(0, ages.indexOf(ago as number) + 1).reduce((sum, count) => sum + count));
}

/** `find` with `count: true` comes here too, so its other options are allowed and have no effect. */
export async function count(handle: Handle, terms: unknown, options: CountOptions = {}): Promise<unknown> {
  checkOptions(`${handle.baseKey}: count`, options, FIND_OPTIONS);
  const query = new Query(handle, terms, options);
  const { ranges, names } = timeRanges(options);
  const counts = await countWindows(query, ranges.map(toWire));
  if (counts[0] === 0) await explainNothing(query);
  handle.recorder?.found(handle.placement, query.terms.label, counts[0] ?? 0);
  return keyedByRange(counts, names);
}

export async function countBy(
  handle: Handle,
  field: string,
  terms: unknown,
  options: CountByOptions = {},
): Promise<[IndexValue, number][]> {
  const caller = `${handle.baseKey}: countBy`;
  checkOptions(caller, options, [...COUNT_OPTIONS, "limit"]);
  if (typeof field !== "string") throw new QueryError(`${caller}: expected a field's name, found ${String(field)}`);
  const by = field.toWellFormed();
  const limit = limitOf(options.limit, Infinity, caller);
  const query = new Query(handle, terms, options);
  const range = oneRange(options, caller);

  // One more is asked for, in case one is "other".
  const whole = query.terms.groups.length === 0 && !query.filter && !range.start && !range.end;
  const totals = await countTokens(query, toWire(range), by, whole ? limit + 1 : undefined);
  return [...totals]
    .filter(([token, count]) => count > 0 && token !== "other")
    .sort(([a, countA], [b, countB]) => countB - countA || compareText(a, b))
    .slice(0, limit)
    .map(([token, count]) => [decodeValue(token) as IndexValue, count]);
}

export async function histogram(handle: Handle, terms: unknown, options: HistogramOptions = {}): Promise<Bucket[]> {
  const caller = `${handle.baseKey}: histogram`;
  checkOptions(caller, options, [...COUNT_OPTIONS, "bucket"]);
  const size = new BucketSize(options.bucket ?? "1:min", options.tsTz, caller);
  const query = new Query(handle, terms, options, []);
  const buckets = await Buckets.of(query, size, oneRange(options, caller));
  const counts = await buckets?.count() ?? [];
  return counts.map((count, at) => ({ start: new Date(buckets!.starts[at] / 1000), count }));
}
