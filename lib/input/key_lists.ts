/** The lists of keys that `filterKeys`, `ignoreKeys`, `flattenAndIgnoreKeys` and `sortByKeys` take. */
import { stringToList, toNames } from "./split.ts";

/** Keys, as an array or as one string that is split on `,` `;` and `|`. */
export type KeyList = string | readonly string[];

/**
 * The keys in all the lists. A string is always split. An array's element such as `"Last, First"` may be one key or
 * two, so the data decides: it is split only if it does not exist as a whole, and one of its parts does.
 */
export function keysIn(lists: readonly (KeyList | undefined)[], exists: (key: string) => boolean): string[] {
  return lists.flatMap((list) => {
    if (typeof list === "string") return stringToList(list);
    return toNames(list).flatMap((key) => {
      const parts = /[,;|]/.test(key) && !exists(key) ? stringToList(key) : [];
      return parts.some(exists) ? parts : [key];
    });
  });
}

/** Separates arguments into the lists of keys and the object that may follow them. */
export function splitKeyArguments<Last extends object>(
  args: readonly (KeyList | Last | undefined)[],
): [lists: (KeyList | undefined)[], last: Last | undefined] {
  const last = args.at(-1);
  const endsWithList = args.length <= 1 || typeof last === "string" || Array.isArray(last);
  return endsWithList ? [args as KeyList[], undefined] : [args.slice(0, -1) as KeyList[], last as Last | undefined];
}
