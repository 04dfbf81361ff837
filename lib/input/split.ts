import { ValidationError } from "../errors.ts";
import { checkDepth, isIterable, kindOf } from "./arguments.ts";

/** Delimited strings, numbers, and lists of them nested in any way. */
export type ArgStrings = string | number | bigint | boolean | null | undefined | Iterable<ArgStrings>;

function split(text: string): string[] {
  return text.split(/[,;|]/).map((part) => part.trim()).filter((part) => part !== "");
}

/**
 * Splits text on `,` `;` and `|`, trims the parts and drops the empty ones. An array or a set is copied as it is.
 *
 * ```ts
 * import { stringToList } from "@redis-helper/core/input";
 * stringToList("a, b;c | d"); // ["a", "b", "c", "d"]
 * ```
 */
export function stringToList<T = string>(text: string | readonly T[] | ReadonlySet<T>): (T | string)[] {
  if (typeof text === "string") return split(text);
  if (Array.isArray(text) || text instanceof Set) return [...text];
  throw new ValidationError(`stringToList: expected a string, an array or a Set, found ${kindOf(text)}`);
}

/**
 * The distinct parts of delimited text, or of a list.
 *
 * ```ts
 * import { stringToSet } from "@redis-helper/core/input";
 * stringToSet("b, a; b"); // Set { "b", "a" }
 * ```
 */
export function stringToSet<T = string>(text: string | readonly T[] | ReadonlySet<T>): Set<T | string> {
  return new Set(stringToList(text));
}

/**
 * Flattens any mix of delimited strings and nested lists into one list of strings. `null` and `undefined` add nothing.
 *
 * ```ts
 * import { getListFromArgStrings } from "@redis-helper/core/input";
 * getListFromArgStrings("a,b", ["c", ["d|e"]], 5); // ["a", "b", "c", "d", "e", "5"]
 * ```
 */
export function getListFromArgStrings(...args: ArgStrings[]): string[] {
  const flatten = (value: unknown, depth: number): string[] => {
    if (value === null || value === undefined) return [];
    if (typeof value !== "object" && typeof value !== "function") return split(String(value));
    if (!isIterable(value)) {
      throw new ValidationError(`getListFromArgStrings: expected strings, numbers or lists, found ${kindOf(value)}`);
    }
    checkDepth("getListFromArgStrings", depth);
    return [...value].flatMap((each) => flatten(each, depth + 1));
  };
  return flatten(args, 0);
}

/** A list of names. An array is taken as it is, so a name in it may hold a delimiter; a string is split. */
export function toNames(names: string | readonly string[] | undefined): string[] {
  if (names === undefined) return [];
  if (typeof names === "string") return split(names);
  const stray = Array.isArray(names) ? names.findIndex((name) => typeof name !== "string") : undefined;
  if (stray === -1) return [...names];
  const found = stray === undefined ? kindOf(names) : `${kindOf(names[stray])} in the array`;
  throw new ValidationError(`Expected names as "a, b" or ["a", "b"], found ${found}`);
}
