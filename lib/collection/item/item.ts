import { Buffer } from "node:buffer";
import { LimitError, RedisHelperError, ValidationError } from "../../errors.ts";
import { setOwn, valueAtPath } from "../../input/paths.ts";
import { LIMITS } from "../../limits.ts";
import { decodeValue, encodeValue, type Kind } from "./values.ts";

/** An item of a collection that has no type parameter. */
export type Item = Record<string, unknown>;

/** The fields that a read adds, and that no item may have. */
export const META_FIELDS: readonly string[] = ["_id", "_ts", "_pos"];

/** A hash cannot be empty, so an item without fields holds the reserved field `_id`. So does one that expires. */
export const NO_FIELDS: readonly string[] = ["_id", "null"];

/** When the item with these names and values expires, in microseconds, if it does. */
export function storedExpiry(parts: readonly string[]): number | undefined {
  for (let at = 0; at < parts.length; at += 2) {
    if (parts[at] === "_id" && parts[at + 1] !== "null") return Number(parts[at + 1]);
  }
}

/** An item as it is sent. Later changes to the caller's object do not reach it. */
export interface EncodedItem {
  /** Names and encoded values, in turn. */
  parts: string[];
  /** The fields whose values are not plain JSON. */
  kinds?: Map<string, Kind>;
  /** The length of all parts. */
  length: number;
}

/** An item as a script gives it. */
export interface Row {
  id: number;
  score: number;
  item: Item;
}

/** What is wrong with a field's name, if anything. Bytes 0 and 1 separate the parts of a reply. */
export function nameFault(name: unknown): string | undefined {
  if (typeof name !== "string") return "is not text";
  if (META_FIELDS.includes(name)) return "is reserved";
  if (name.includes("\0") || name.includes("\x01") || !name.isWellFormed()) {
    return "has a character that a name cannot have";
  }
}

export function checkName(collection: string, name: string): void {
  const fault = nameFault(name);
  if (fault) throw new ValidationError(`${collection}: the field name ${JSON.stringify(name)} ${fault}`);
}

export function encodeItem(collection: string, data: unknown): EncodedItem {
  const tag = Object.prototype.toString.call(data);
  if (tag !== "[object Object]") {
    throw new ValidationError(`${collection}: expected an object of fields, found ${tag.slice(8, -1)}`);
  }
  const item: EncodedItem = { parts: [], length: 0 };
  let field = "";
  const onKind = (kind: Kind): void => void (item.kinds ??= new Map()).set(field, kind);
  for (field of Object.keys(data as Item)) {
    const value = (data as Item)[field];
    if (value === undefined) continue;
    checkName(collection, field);
    try {
      const text = encodeValue(value, onKind);
      item.parts.push(field, text);
      item.length += field.length + text.length;
    } catch (cause) {
      const Refusal = cause instanceof LimitError ? LimitError : ValidationError;
      const why = cause instanceof RedisHelperError ? cause.message : `cannot be stored: ${(cause as Error).message}`;
      throw new Refusal(`${collection}: the field ${JSON.stringify(field)} ${why}`);
    }
    if (item.parts.length > 2 * LIMITS.itemFields) {
      throw new LimitError(`${collection}: an item has at most ${LIMITS.itemFields} fields. Nest some in one field`);
    }
    if (item.length > LIMITS.itemBytes) break;
  }
  // A UTF-16 unit is at most three bytes, so only a large item needs measuring.
  if (item.length * 3 > LIMITS.itemBytes) {
    const bytes = item.parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
    if (bytes > LIMITS.itemBytes) throw new LimitError(`${collection}: an item is at most 16 MiB. Split this one`);
  }
  return item;
}

/** The item whose names and encoded values are `parts`, from `first` on. A row starts with its id. */
export function decodeItem(name: string, parts: readonly string[], first = 0): Item {
  const item: Item = {};
  for (let at = first; at + 1 < parts.length; at += 2) {
    if (parts[at] === "_id") continue;
    try {
      setOwn(item, parts[at], decodeValue(parts[at + 1]));
    } catch (cause) {
      throw new RedisHelperError(
        `${name}${first > 0 ? `:${parts[0]}` : ""}: the field ${
          JSON.stringify(parts[at])
        } was changed outside this library and ` +
          "cannot be read. Give it a new value with update()",
        { cause },
      );
    }
  }
  return item;
}

/** The encoded value of an index or unique field among these names and values. It may be a path to a nested one. */
export function encodedValueAt(parts: readonly string[], field: string): string | undefined {
  const outer: Item = {};
  for (let at = 0; at < parts.length; at += 2) {
    if (parts[at] === field) return parts[at + 1];
    if (field.startsWith(`${parts[at]}.`)) setOwn(outer, parts[at], decodeValue(parts[at + 1]));
  }
  const nested = valueAtPath(outer, field);
  return nested === undefined ? undefined : encodeValue(nested);
}

/** One row of a reply (see `lua/lib/rows.lua`). */
export function decodeRow(collection: string, text: string): Row {
  const parts = text.split("\0");
  return { id: Number(parts[0]), score: Number(parts[1]), item: decodeItem(collection, parts, 2) };
}

export function decodeRows(collection: string, packed: string): Row[] {
  return packed === "" ? [] : packed.split("\x01").map((text) => decodeRow(collection, text));
}
