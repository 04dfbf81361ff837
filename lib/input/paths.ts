import { checkDepth } from "./arguments.ts";

/** Whether the value is a literal-like object, as opposed to an array, a `Date` or another class's instance. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** Sets a key as data. Plain assignment to `__proto__` would replace the object's prototype instead. */
export function setOwn(object: object, key: string, value: unknown): void {
  // Assignment is far quicker, and it is safe if neither the object nor its prototype has that key.
  if (!(key in object)) (object as Record<string, unknown>)[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Where `valueAtPath` found a value: across the elements of `list`, or else as a key of `holder`. */
export interface Origin {
  list?: unknown[];
  holder?: object;
}

/**
 * The value at a dotted path, or `undefined`. Only own keys count, and a key with dots in it wins over a nested one.
 * In an array a number is a position, and any other key is read from every element. `origin` is filled in.
 */
export function valueAtPath(value: unknown, path: string, depth = 1, origin?: Origin): unknown {
  if (typeof value !== "object" || value === null) return undefined;
  checkDepth("Reading a key", depth);
  if (Array.isArray(value) && !/^\d+(?:\.|$)/.test(path)) {
    const found = value.map((each) => valueAtPath(each, path, depth + 1));
    if (found.every((each) => each === undefined)) return undefined;
    if (origin) origin.list = value;
    return found.map((each) => each ?? null);
  }
  const record = value as Record<string, unknown>;
  if (Object.hasOwn(record, path)) {
    if (origin) origin.holder = record;
    return record[path];
  }
  for (let dot = path.indexOf("."); dot !== -1; dot = path.indexOf(".", dot + 1)) {
    const key = path.slice(0, dot);
    if (!Object.hasOwn(record, key)) continue;
    const found = valueAtPath(record[key], path.slice(dot + 1), depth + 1, origin);
    if (found !== undefined) return found;
  }
  return undefined;
}
