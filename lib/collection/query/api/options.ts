/** The names that each kind of read takes in its options, and the checks of those that count items. */
import { inspect } from "node:util";
import { QueryError } from "../../../errors.ts";
import { checkOptions } from "../../../options.ts";
import { TIME_OPTIONS } from "../../../time/ranges.ts";

const SHAPE = [
  "includeMeta",
  "itemFormat",
  "insertTs",
  "loadRefData",
  "tsFmt",
  "tsTz",
  "adminFmt",
  "timestampFormatter",
];

/** What narrows a read beside its terms. */
export const FILTER_OPTIONS: readonly string[] = ["filter", "search", "searchFields"];
export const GET_OPTIONS: readonly string[] = [...SHAPE, "fields", "updateGetStats"];
export const LIST_OPTIONS: readonly string[] = [...SHAPE, "getFields", "allFields", ...FILTER_OPTIONS];
export const FIND_OPTIONS: readonly string[] = [
  ...LIST_OPTIONS,
  ...TIME_OPTIONS,
  ...["limit", "offset", "desc", "count", "sortBy", "postFetchSortKey", "sortKeyDefaultVal"],
];

/** How many entries to give. */
export interface LimitOptions {
  /** With `null`, all of them. */
  limit?: number | null;
}

export function wholeNumber(value: number, what: string): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new QueryError(`${what} must be a whole number, 0 or more, found ${inspect(value, { depth: 0 })}`);
}

/** A `limit` option as a number: `null` is no limit. */
export function limitOf(limit: number | null | undefined, usual: number, caller: string): number {
  if (limit === null || limit === Infinity) return Infinity;
  return limit === undefined ? usual : wholeNumber(limit, `${caller}: limit`);
}

/** The `limit` of options that have nothing else. */
export function readLimit(caller: string, options: LimitOptions | undefined, usual: number): number {
  checkOptions(caller, options, ["limit"]);
  return limitOf(options?.limit, usual, caller);
}
