import { ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { inspect } from "../runtime/mod.ts";
import { checkDepth, expectIterable } from "./arguments.ts";
import { type KeyList, keysIn, splitKeyArguments } from "./key_lists.ts";
import { valueAtPath } from "./paths.ts";

/** Values of different types sort by type, in this order. Objects are all alike. */
const TYPE_ORDER = ["boolean", "number", "date", "string", "array", "object"];

function typeOf(value: unknown): string {
  if (value instanceof Date) return "date";
  return Array.isArray(value) ? "array" : typeof value === "bigint" ? "number" : typeof value;
}

function compare(a: unknown, b: unknown, depth = 1): number {
  const type = typeOf(a);
  if (type !== typeOf(b)) return TYPE_ORDER.indexOf(type) - TYPE_ORDER.indexOf(typeOf(b));
  if (!Array.isArray(a) || !Array.isArray(b)) return type === "object" ? 0 : a! < b! ? -1 : a! > b! ? 1 : 0;
  checkDepth("sortByKeys", depth);
  for (let position = 0; position < Math.min(a.length, b.length); position++) {
    const order = compare(a[position], b[position], depth + 1);
    if (order) return order;
  }
  return a.length - b.length;
}

function isMissing(value: unknown): boolean {
  return value === undefined || value === null || Number.isNaN(value instanceof Date ? value.getTime() : value);
}

/**
 * A new list sorted by these keys or paths, the first one foremost. Missing and `null` values come last in either
 * direction, and ties keep their order.
 *
 * ```ts
 * import { sortByKeys } from "@redis-helper/core/input";
 * sortByKeys([{ ms: 2 }, {}, { ms: 10 }], "ms", { reverse: true }); // [{ ms: 10 }, { ms: 2 }, {}]
 * ```
 */
export function sortByKeys<T extends object>(items: Iterable<T>, keys: KeyList, options?: { reverse?: boolean }): T[];
/** The keys may also be separate arguments. */
export function sortByKeys<T extends object>(
  items: Iterable<T>,
  ...args: KeyList[] | [...keys: KeyList[], options: { reverse?: boolean }]
): T[];
export function sortByKeys<T extends object>(
  items: Iterable<T>,
  ...args: (KeyList | { reverse?: boolean } | undefined)[]
): T[] {
  expectIterable("sortByKeys", items);
  const [lists, options = {}] = splitKeyArguments<{ reverse?: boolean }>(args);
  checkOptions("sortByKeys", options, ["reverse"]);
  const all = [...items];
  const paths = keysIn(lists, (path) => all.some((item) => valueAtPath(item, path) !== undefined));
  const rows = all.map((item) => ({ item, values: paths.map((path) => valueAtPath(item, path)) }));
  rows.sort((first, second) => {
    for (const [position, a] of first.values.entries()) {
      const b = second.values[position];
      const order = isMissing(a) || isMissing(b)
        ? Number(isMissing(a)) - Number(isMissing(b))
        : compare(a, b) * (options.reverse ? -1 : 1);
      if (order) return order;
    }
    return 0;
  });
  return rows.map(({ item }) => item);
}

/**
 * Yields lists of `size` items. The last may be shorter.
 *
 * ```ts
 * import { chunkList } from "@redis-helper/core/input";
 * [...chunkList([1, 2, 3], 2)]; // [[1, 2], [3]]
 * ```
 */
export function chunkList<T>(items: Iterable<T>, size: number): Generator<T[], void> {
  expectIterable("chunkList", items);
  if (!Number.isInteger(size) || size < 1) {
    throw new ValidationError(`chunkList: expected a whole size of 1 or more, found ${inspect(size)}`);
  }
  return (function* (): Generator<T[], void> {
    let chunk: T[] = [];
    for (const item of items) {
      if (chunk.push(item) < size) continue;
      yield chunk;
      chunk = [];
    }
    if (chunk.length) yield chunk;
  })();
}

/**
 * Each distinct item with its count, most frequent first, and in order of appearance among equals. Items are told apart
 * as a `Map` does it.
 *
 * ```ts
 * import { uniqueCountedItems } from "@redis-helper/core/input";
 * uniqueCountedItems(["a", "b", "b"]); // [[2, "b"], [1, "a"]]
 * ```
 */
export function uniqueCountedItems<T>(items: Iterable<T>): [count: number, item: T][] {
  expectIterable("uniqueCountedItems", items);
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return Array.from(counts, ([item, count]): [number, T] => [count, item]).sort(([a], [b]) => b - a);
}
