/** `find` also takes `start` and `end` as positions in its result, as the manual of Python redis-helper has them. */
import { limitOf, wholeNumber } from "./options.ts";

/** A larger number is more likely a time in the wrong form, such as 20240115 or Unix seconds, and stays an error. */
const LAST_POSITION = 9_999_999;

interface SliceOptions {
  start?: number | Date | null;
  end?: number | Date | null;
  offset?: number;
  limit?: number | null;
}

function isPosition(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= 0 && Number(value) <= LAST_POSITION;
}

/** The options with such positions turned into `offset` and `limit`. As in a slice, `end` is not included. */
export function withoutPositions<Options extends SliceOptions>(options: Options, caller: string): Options {
  const { start, end } = options;
  const first = isPosition(start) ? start : 0;
  if (isPosition(start)) {
    options = { ...options, start: undefined, offset: first + wholeNumber(options.offset ?? 0, `${caller}: offset`) };
  }
  if (!isPosition(end)) return options;
  const limit = Math.min(Math.max(0, end - first), limitOf(options.limit, Infinity, caller));
  return { ...options, end: undefined, limit };
}
