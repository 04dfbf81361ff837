/** Reading, picking, renaming and converting an object's keys. */
import { ValidationError } from "../errors.ts";
import { expectFunction, expectObject, expectText } from "./arguments.ts";
import { type KeyList, keysIn, splitKeyArguments } from "./key_lists.ts";
import { type Origin, valueAtPath } from "./paths.ts";

/** A caller's function of one value. It is declared as a method so that its parameter may be given any type. */
export type ValueFunction<Result> = { call(value: unknown): Result }["call"];

/**
 * Says whether to keep a value. If the value was found in a list, `element` is that element of the list: for the path
 * `tags.Value` it is the whole tag. Otherwise it is the object that holds the value.
 */
export type Condition = { call(value: unknown, element: unknown): unknown }["call"];

/**
 * The value at a key or a dotted path, or `null`. A path through a list reads every element. A list of one gives its
 * element, and an empty one `null`. `condition` filters a list, and turns any other value that fails it into `null`.
 *
 * ```ts
 * import { getValueAtKey } from "@redis-helper/core/input";
 * const shop = { orders: [{ sum: 5 }, { sum: 20 }, { sum: 30 }] };
 * getValueAtKey(shop, "orders.sum", (sum: number) => sum > 9); // [20, 30]
 * const host = { tags: [{ Key: "Name", Value: "web" }, { Key: "Env", Value: "dev" }] };
 * getValueAtKey(host, "tags.Value", (_, tag: { Key: string }) => tag.Key === "Name"); // "web"
 * ```
 */
export function getValueAtKey(object: object, key: string, condition?: Condition): unknown {
  if (!Array.isArray(object)) expectObject("getValueAtKey", object);
  expectText("getValueAtKey", key);
  if (condition !== undefined) expectFunction("getValueAtKey", "the condition", condition);
  const origin: Origin = {};
  const value = valueAtPath(object, key, 1, origin);
  if (value === undefined) return null;
  const values = Array.isArray(value) ? value : [value];
  const elements = origin.list ?? (Array.isArray(value) || Array.isArray(origin.holder) ? values : [origin.holder]);
  const kept = values.filter((each, i) => !condition || condition(each, elements[i]));
  return kept.length > 1 ? kept : kept[0] ?? null;
}

/**
 * A new object with only these keys or paths, read as by `getValueAtKey`. The dots of a path become `__`.
 * `conditions` has a condition per key, under either spelling. One for a key that is not selected is ignored.
 *
 * ```ts
 * import { filterKeys } from "@redis-helper/core/input";
 * filterKeys({ id: 1, user: { name: "Kim", age: 30 } }, "id, user.name"); // { id: 1, user__name: "Kim" }
 * ```
 */
export function filterKeys(
  object: object,
  keys: KeyList,
  conditions?: Record<string, Condition>,
): Record<string, unknown>;
/** The keys may also be separate arguments. */
export function filterKeys(
  object: object,
  ...args: KeyList[] | [...keys: KeyList[], conditions: Record<string, Condition>]
): Record<string, unknown>;
export function filterKeys(
  object: object,
  ...args: (KeyList | Record<string, Condition> | undefined)[]
): Record<string, unknown> {
  expectObject("filterKeys", object);
  const [lists, conditions = {}] = splitKeyArguments<Record<string, Condition>>(args);
  const paths = keysIn(lists, (path) => valueAtPath(object, path) !== undefined);
  const spellings = paths.map((path) => [path, path.replaceAll(".", "__")]);
  expectObject("filterKeys: the conditions", conditions);
  const byKey = new Map(Object.entries(conditions));
  return Object.fromEntries(
    spellings.map(([path, name]) => [name, getValueAtKey(object, path, byKey.get(path) ?? byKey.get(name))]),
  );
}

/**
 * A copy with keys renamed, in their order. Two keys that would share a name are an error.
 *
 * ```ts
 * import { renameKeys } from "@redis-helper/core/input";
 * renameKeys({ a: 1, b: 2 }, { a: "z" }); // { z: 1, b: 2 }
 * ```
 */
export function renameKeys(object: object, mapping: Record<string, string>): Record<string, unknown> {
  expectObject("renameKeys", object);
  expectObject("renameKeys", mapping);
  const renamed = new Map<string, unknown>();
  for (const [key, value] of Object.entries(object)) {
    const name = Object.hasOwn(mapping, key) ? mapping[key] : key;
    expectText(`renameKeys: the new name of ${JSON.stringify(key)}`, name);
    if (renamed.has(name)) {
      throw new ValidationError(`renameKeys: two keys would be named ${JSON.stringify(name)}. Rename the other too.`);
    }
    renamed.set(name, value);
  }
  return Object.fromEntries(renamed);
}

/**
 * A copy in which each key of `casts` has been through its function. A key that the object lacks is not added.
 *
 * ```ts
 * import { castKeys } from "@redis-helper/core/input";
 * castKeys({ port: "80", host: "a" }, { port: Number }); // { port: 80, host: "a" }
 * ```
 */
export function castKeys(object: object, casts: Record<string, ValueFunction<unknown>>): Record<string, unknown> {
  expectObject("castKeys", object);
  expectObject("castKeys", casts);
  for (const [key, cast] of Object.entries(casts)) expectFunction("castKeys", `the cast of "${key}"`, cast);
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => {
      try {
        return [key, Object.hasOwn(casts, key) ? casts[key](value) : value];
      } catch (cause) {
        throw new ValidationError(`castKeys: the cast of ${JSON.stringify(key)} failed: ${cause}`, { cause });
      }
    }),
  );
}
