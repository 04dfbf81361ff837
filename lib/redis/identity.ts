/**
 * Returns its argument: the formatter that changes nothing.
 *
 * ```ts
 * import { identity } from "@redis-helper/core";
 *
 * identity(20240131120000.5); // 20240131120000.5
 * ```
 */
export function identity<T>(value: T): T {
  return value;
}
