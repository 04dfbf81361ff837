/** How a name in a filter, a sort or a measure finds its value in an item. */
import { LimitError, QueryError } from "../../errors.ts";
import { isPlainObject, setOwn, valueAtPath } from "../../input/paths.ts";
import { LIMITS } from "../../limits.ts";
import { type Item, nameFault } from "../item/item.ts";
import { encodeValue } from "../item/values.ts";
import type { Vocabulary } from "./dictionary.ts";

/** The name of the column that holds only the field of this very name, and never a path. */
export function exactly(field: string): string {
  return field.includes(".") ? `\x01${field}` : field;
}

const SHAPE = ".\x02";

/**
 * The name of the column that shows where the value at a path has arrays. For `lines: [{ … }, { … }]` it holds
 * `[null, null]`, and for a value that is no array it holds `null`. It is far smaller than the value itself.
 */
export function shapeAt(path: string): string {
  return path + SHAPE;
}

/** Refuses a name that no item can have. */
export function checkPath(path: string, where: string): void {
  if (!nameFault(path)) return;
  const instead = path === "_ts"
    ? "For times, use since, until or bucket"
    : path === "_id"
    ? "To read items by id, use get()"
    : "Name a field of the items";
  throw new QueryError(`${where}: the name ${JSON.stringify(path)} ${nameFault(path)}. ${instead}`);
}

/** The stored fields that can hold the value: the one of that very name, and each that it could be a path into. */
export function sourcesOf(path: string): string[] {
  if (path[0] === "\x01") return [path.slice(1)];
  // A path with more parts than this is refused later, as one with too many fields.
  const dots = path.matchAll(/\./g).take(LIMITS.queryFields + 1);
  const starts = Array.from(dots, ({ index }) => path.slice(0, index));
  return [path, ...starts].filter((name) => !nameFault(name));
}

/** A copy of a value in which an array that is its own element, at any depth of arrays, has `null` there instead. */
function withoutLoops(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  if (Array.isArray(value)) return mapElements(value, (element) => withoutLoops(element, copies));
  if (!isPlainObject(value)) return value;
  const copy = {};
  copies.set(value, copy);
  for (const [key, inner] of Object.entries(value)) setOwn(copy, key, withoutLoops(inner, copies));
  return copy;
}

/** The value of a field or a path, or `undefined` if the item lacks it. */
export function lookUp(item: Item, path: string): unknown {
  try {
    return valueAtPath(item, path);
  } catch (error) {
    // In a pickle field an array can contain itself. A path through it then has no end, and meets the limit on depth.
    if (!(error instanceof LimitError)) throw error;
    return valueAtPath(withoutLoops(item), path);
  }
}

/** What the column of this name holds for an item. A missing value is `null`. */
export function valueIn(item: Item, path: string): unknown {
  if (path[0] === "\x01") return Object.hasOwn(item, path.slice(1)) ? item[path.slice(1)] : null;
  if (path.endsWith(SHAPE)) return mapElements(lookUp(item, path.slice(0, -SHAPE.length)), () => null);
  return lookUp(item, path) ?? null;
}

/** Maps a value that is no array. An array keeps its shape, and has each of its elements mapped. */
export function mapElements(value: unknown, map: (element: unknown) => unknown, enclosing?: Set<unknown>): unknown {
  if (!Array.isArray(value)) return map(value ?? null);
  // An array that contains itself is followed only once.
  if (enclosing?.has(value)) return null;
  const inside = value.some(Array.isArray) ? new Set(enclosing).add(value) : undefined;
  const mapped: unknown[] = [];
  for (const element of value) mapped.push(mapElements(element, map, inside));
  return mapped;
}

/** The values in an array and in the arrays inside it, or else the value itself. */
export function elementsOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) return [value];
  const elements: unknown[] = [];
  mapElements(value, (element) => elements.push(element));
  return elements;
}

/** The stored text of the path's value in each item, given the stored texts of its sources. */
export function textsAtPath(vocabulary: Vocabulary, stored: ReadonlyMap<string, string[]>): string[] {
  const path = vocabulary.field;
  if (path[0] === "\x01") return stored.get(path.slice(1))!;
  const own = stored.get(path);
  const outer = sourcesOf(path).filter((name) => name !== path);
  if (outer.length === 0) return own!;
  const columns = outer.map((name) => stored.get(name)!);
  const known = new Map<string, string>();
  return columns[0].map((first, row) => {
    if (own?.[row]) return own[row];
    const key = columns.length === 1 ? first : columns.map((texts) => texts[row]).join("\0");
    let text = known.get(key);
    if (text === undefined) {
      const item: Item = {};
      outer.forEach((name, at) => columns[at][row] && setOwn(item, name, vocabulary.decode(columns[at][row])));
      known.set(key, text = encodeValue(valueIn(item, path)));
    }
    return text;
  });
}
