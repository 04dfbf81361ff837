/**
 * Checks and encodes the arguments of `update`, `upsert` and `increment`, for a single call or a transaction's step.
 */
import { inspect } from "node:util";
import { ValidationError } from "../../errors.ts";
import { toNames } from "../../input/split.ts";
import { checkOptions } from "../../options.ts";
import { pairs } from "../../redis/pairs.ts";
import type { Fields } from "../item/fields.ts";
import { checkName, type EncodedItem, encodeItem, type Item, META_FIELDS } from "../item/item.ts";
import { targetOf } from "../item/targets.ts";
import { showEncoded } from "../item/values.ts";
import type { Handle } from "../storage/handle.ts";
import type { AddOptions } from "./add.ts";
import { scoreOf, ttlOf, type TtlOption } from "./send.ts";

/** The option of every write that changes an item. */
export interface HistoryOption {
  /** Whether the old values are kept. The default is `true`. */
  changeHistory?: boolean;
}

/** The options of `update`. */
export interface UpdateOptions<T = Item> extends HistoryOption, TtlOption {
  /** Fields to remove. */
  unset?: Fields<T>;
  /** Values that the item must have, else a `ConflictError`. `null` also stands for a missing field. */
  expect?: { [Name in keyof T]?: T[Name] | null };
}

/** The options of `upsert`. */
export interface UpsertOptions extends AddOptions, HistoryOption {}

/** The options of `increment`. */
export interface IncrementOptions extends HistoryOption {
  /** The lowest value that the sum may have. Below it comes a `ValidationError`, and nothing changes. */
  min?: number;
  /** The highest value that the sum may have. */
  max?: number;
}

/** The options of `lua/update.lua`. */
export interface Revision {
  upsert?: true;
  forget?: true;
  id?: string;
  unset?: string[];
  expect?: [name: string, encoded: string][];
  seen?: string;
  increment?: { field: string; by: number; min?: number; max?: number };
  ttl?: string;
}

/** One write of `lua/update.lua`. */
export interface UpdateRequest {
  /** The item's target. For an upsert it is the time of the item, in case that is added. */
  subject: string;
  change: Revision;
  /** The fields to set. */
  item: EncodedItem;
}

/** The values that an item must have. */
export function encodeExpected(baseKey: string, expected: object): NonNullable<Revision["expect"]> {
  const encoded = pairs(encodeItem(baseKey, expected).parts);
  // A value that the caller read from a missing field is `undefined`. It must not be dropped: it means "still missing".
  for (const [field, value] of Object.entries(expected)) {
    if (value === undefined && !META_FIELDS.includes(field)) encoded.push([field, "null"]);
  }
  return encoded;
}

export function changeOf(handle: Handle, options: UpdateOptions, item?: EncodedItem): Revision {
  const change: Revision = { forget: options.changeHistory === false || undefined, ttl: ttlOf(handle, options.ttl) };
  for (const field of options.unset === undefined ? [] : new Set(toNames(options.unset))) {
    checkName(handle.baseKey, field);
    if (item!.parts.some((part, at) => at % 2 === 0 && part === field)) {
      throw new ValidationError(`${handle.baseKey}: the field ${JSON.stringify(field)} cannot be both set and unset`);
    }
    (change.unset ??= []).push(field);
  }
  if (options.expect !== undefined) change.expect = encodeExpected(handle.baseKey, options.expect);
  return change;
}

/** Splits data that may have come from a read into its own fields and the number of its `_id`. */
function withoutMeta(baseKey: string, data: unknown): [fields: unknown, id?: string] {
  if (typeof (data as Item | undefined)?._id !== "string") return [data];
  const { _id, _ts, _pos, ...fields } = data as Item;
  const target = targetOf(baseKey, _id as string);
  return target[0] === "#" ? [fields, target.slice(1)] : [data];
}

export function updateRequest(
  handle: Handle,
  id: string | number,
  data: unknown,
  options: UpdateOptions = {},
): UpdateRequest {
  const { baseKey } = handle;
  checkOptions(`${baseKey}: update`, options, ["changeHistory", "unset", "expect", "ttl"]);
  const subject = targetOf(baseKey, id);
  const [fields, ownId] = withoutMeta(baseKey, data);
  const item = encodeItem(baseKey, fields);
  const change = changeOf(handle, options, item);
  change.id = ownId;
  return { subject, change, item };
}

export function upsertRequest(handle: Handle, data: unknown, options: UpsertOptions = {}): UpdateRequest {
  checkOptions(`${handle.baseKey}: upsert`, options, ["ts", "ttl", "changeHistory"]);
  const item = encodeItem(handle.baseKey, data);
  return { subject: scoreOf(handle, options.ts), change: { ...changeOf(handle, options), upsert: true }, item };
}

export function incrementRequest(
  handle: Handle,
  id: string | number,
  field: string,
  by: number,
  options: IncrementOptions = {},
): UpdateRequest {
  const { baseKey } = handle;
  checkOptions(`${baseKey}: increment`, options, ["changeHistory", "min", "max"]);
  checkName(baseKey, field);
  if (!Number.isFinite(by)) {
    throw new ValidationError(`${baseKey}: increment takes a finite number, found ${String(by)}`);
  }
  const { min = -Infinity, max = Infinity } = options;
  if (typeof min !== "number" || typeof max !== "number" || !(min <= max && min < Infinity && max > -Infinity)) {
    throw new ValidationError(
      `${baseKey}: increment takes numbers for min and max, with min not above max. Found ${inspect(min)} and ${
        inspect(max)
      }`,
    );
  }
  const increment = { field, by, ...min > -Infinity && { min }, ...max < Infinity && { max } };
  const change = { ...changeOf(handle, options), increment };
  return { subject: targetOf(baseKey, id), change, item: { parts: [], length: 0 } };
}

/** What `update` gives for the script's result: a line for each change. */
export function describeChanges(baseKey: string, result: string): string[] {
  const [id, ...parts] = result.split("\0");
  const changes: string[] = [];
  for (let at = 0; at < parts.length; at += 3) {
    const [before, after] = [showEncoded(parts[at + 1] || null), showEncoded(parts[at + 2] || null)];
    changes.push(`${baseKey}:${id} ${parts[at]}: ${before} | ${after}`);
  }
  return changes;
}

/** What `add` and `upsert` give for the script's result. */
export function idIn(baseKey: string, result: string): string {
  return `${baseKey}:${result.split("\0", 1)[0]}`;
}

/** What `increment` gives for the script's result. */
export function sumIn(result: string): number {
  return Number(result.split("\0")[1]);
}
