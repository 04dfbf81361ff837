/** Moving between nested objects and dotted keys, and dropping keys by pattern. */
import { ValidationError } from "../errors.ts";
import { checkDepth, expectObject } from "./arguments.ts";
import { type KeyList, keysIn } from "./key_lists.ts";
import { isPlainObject, setOwn } from "./paths.ts";
import { wildcardTest } from "./wildcards.ts";

/** Whether any path within `value` passes the test. */
function hasPath(value: unknown, passes: (path: string) => boolean, prefix = "", depth = 1): boolean {
  if (!Array.isArray(value) && !isPlainObject(value)) return false;
  checkDepth("Reading a key", depth);
  if (Array.isArray(value)) return value.some((each) => hasPath(each, passes, prefix, depth + 1));
  return Object.entries(value)
    .some(([key, each]) => passes(prefix + key) || hasPath(each, passes, `${prefix}${key}.`, depth + 1));
}

/** A test for the paths of `object` that match one of the patterns. */
function ignoreTest(object: object, patterns: KeyList[]): (path: string) => boolean {
  return wildcardTest(keysIn(patterns, (pattern) => hasPath({ ...object }, wildcardTest([pattern]))));
}

/**
 * A copy without these keys. A key may be a dotted path, and may hold the wildcards `*`, `?`, `[a-z]` and `[!a-z]`.
 *
 * ```ts
 * import { ignoreKeys } from "@redis-helper/core/input";
 * ignoreKeys({ id: 1, _ts: 2, user: { name: "Kim", pin: 3 } }, "_*, user.pin"); // { id: 1, user: { name: "Kim" } }
 * ```
 */
export function ignoreKeys(object: object, ...keys: KeyList[]): Record<string, unknown> {
  expectObject("ignoreKeys", object);
  const ignored = ignoreTest(object, keys);
  const prune = (value: unknown, prefix: string, depth: number): unknown => {
    if (!Array.isArray(value) && !isPlainObject(value)) return value;
    checkDepth("ignoreKeys", depth);
    if (Array.isArray(value)) return value.map((each) => prune(each, prefix, depth + 1));
    const kept = Object.entries(value).filter(([key]) => !ignored(prefix + key));
    return Object.fromEntries(kept.map(([key, each]) => [key, prune(each, `${prefix}${key}.`, depth + 1)]));
  };
  return prune({ ...object }, "", 1) as Record<string, unknown>;
}

/**
 * Flattens nested objects into dotted keys, leaving out the paths that match `keys`. Lists stay whole.
 *
 * ```ts
 * import { flattenAndIgnoreKeys } from "@redis-helper/core/input";
 * flattenAndIgnoreKeys({ shop: { city: "Oslo", zip: "0150" } }, "*.zip"); // { "shop.city": "Oslo" }
 * ```
 */
export function flattenAndIgnoreKeys(object: object, ...keys: KeyList[]): Record<string, unknown> {
  expectObject("flattenAndIgnoreKeys", object);
  const ignored = ignoreTest(object, keys);
  const flat = new Map<string, unknown>();
  const walk = (branch: object, prefix: string, depth: number): void => {
    checkDepth("flattenAndIgnoreKeys", depth);
    for (const [key, value] of Object.entries(branch)) {
      const path = prefix + key;
      if (ignored(path)) continue;
      if (isPlainObject(value) && Object.keys(value).length) walk(value, `${path}.`, depth + 1);
      else if (!flat.has(path)) flat.set(path, value);
      else throw new ValidationError(`flattenAndIgnoreKeys: two values have the path "${path}". Rename one key first.`);
    }
  };
  walk(object, "", 1);
  return Object.fromEntries(flat);
}

/**
 * Builds nested objects from dotted keys. A key that is both a value and the parent of another is an error.
 *
 * ```ts
 * import { unflattenKeys } from "@redis-helper/core/input";
 * unflattenKeys({ "a.b": 1, "a.c": 2 }); // { a: { b: 1, c: 2 } }
 * ```
 */
export function unflattenKeys(flat: object): Record<string, unknown> {
  expectObject("unflattenKeys", flat);
  const root: Record<string, unknown> = {};
  // Only objects made here are written to, never one that came in as a value.
  const branches = new Set<unknown>();
  for (const [path, value] of Object.entries(flat)) {
    const keys = path.split(".");
    checkDepth("unflattenKeys", keys.length);
    let branch = root;
    for (const [position, key] of keys.entries()) {
      const last = position === keys.length - 1;
      if (!Object.hasOwn(branch, key)) {
        setOwn(branch, key, last ? value : {});
        if (!last) branches.add(branch[key]);
      } else if (last || !branches.has(branch[key])) {
        const shared = JSON.stringify(keys.slice(0, position + 1).join("."));
        throw new ValidationError(`unflattenKeys: ${shared} has a value and also keys below it. Drop or rename one.`);
      }
      branch = branch[key] as Record<string, unknown>;
    }
  }
  return root;
}
