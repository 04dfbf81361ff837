/** Turns rows into what a read returns. */
import { QueryError } from "../../../errors.ts";
import { getStringMaker } from "../../../input/format.ts";
import { toNames } from "../../../input/split.ts";
import { timestampFormatter, type TimestampOptions } from "../../../time/formatter.ts";
import { microsToUtcFloat } from "../../../time/utc_float.ts";
import type { Fields, NamesIn, StoredPath } from "../../item/fields.ts";
import { type Item, META_FIELDS, nameFault, type Row } from "../../item/item.ts";
import { PickedPaths } from "./picked_paths.ts";
import { loadReferences } from "./references.ts";
import type { Handle } from "../../storage/handle.ts";

/** The options of every read that gives items. */
export interface ShapeOptions extends TimestampOptions {
  /** Whether items have `_id` and `_ts`. */
  includeMeta?: boolean;
  /** Gives a string for each item, from a template such as `"{status} {ms:.1f}"`. */
  itemFormat?: string;
  /** Use the insertion time, rather than the last change, for `_ts`, order and ranges. */
  insertTs?: boolean;
  /** Put the referenced item in place of each reference that has one. */
  loadRefData?: boolean;
}

/** The options that say what `find`, `scan` and `tail` give for each item. */
export interface ListOptions<T = Item> extends ShapeOptions {
  /** The fields to give, instead of all. */
  getFields?: ReadFields<T>;
  /** `false` leaves only `_id`, `_ts` and `_pos`. `true` overrides `getFields`. */
  allFields?: boolean;
}

/** The fields and paths that a read may be narrowed to. */
export type ReadFields<T> = Fields<Record<StoredPath<T> | "_id" | "_ts", unknown>>;

/** What a read adds to an item, given its options. */
export interface Meta<O = unknown> {
  /** The item's id, `namespace:name:N`. */
  _id: string;
  /** The time of its last change: a `utc_float` unless the options format it. */
  _ts: O extends { tsFmt: string } | { adminFmt: true } ? string
    : O extends { timestampFormatter: (utcFloat: number) => infer Formatted } ? Formatted
    : number;
}

/**
 * The type of a field in `referenceFields`, such as `page: Reference<Url>`. It is written as the `Key`, and with
 * `loadRefData` it is read as the referenced item, unless there is none.
 */
export type Reference<Target = Item, Key = string> = Key & { readonly "~refersTo"?: [Target, Key] };

/** `T`, with its references loaded if the options ask for that. */
export type Loaded<T, O> = O extends { loadRefData: true } ? { [Name in keyof T]: Referred<T[Name], O> } : T;

/** The value of one field with `loadRefData`. */
export type Referred<Value, O> = string extends keyof NonNullable<Value> ? Value
  : "~refersTo" extends keyof NonNullable<Value>
    ? Value extends { readonly "~refersTo"?: [infer Target, infer Key] } ? (Target & Meta<O>) | Key : Value
  : Value extends readonly unknown[] ? { [At in keyof Value]: Referred<Value[At], O> }
  : Value extends Record<string, unknown> ? { [Name in keyof Value]: Referred<Value[Name], O> }
  : Value;

/** `T` narrowed to a list of fields. */
export type Narrowed<T, List, O> = [NamesIn<List>] extends [never] ? T
  : string extends NamesIn<List> ? Partial<T>
  :
    & Pick<T, NamesIn<List> & keyof T>
    & Pick<Meta<O>, NamesIn<List> & keyof Meta>
    & { [Path in Exclude<Extract<NamesIn<List>, `${string}.${string}`>, keyof T>]?: unknown };

export interface Shape {
  /** The stored fields to fetch, if not all. */
  fields?: string[];
  /** Whether the rows' scores are needed. */
  dated: boolean;
  /** `position` is the `_pos` of the first row, if the items are to have one. */
  present(rows: Row[], position?: number): unknown[] | Promise<unknown[]>;
}

/**
 * `list` has the fields to give. An empty array means none, while empty text or no list means all. `meta` is the default
 * of `includeMeta`.
 */
export function shapeOf(handle: Handle, options: ShapeOptions, list: unknown, meta: boolean): Shape {
  if (list !== undefined && typeof list !== "string" && !Array.isArray(list)) {
    throw new QueryError(`${handle.baseKey}: fields are an array of names or one string, found ${String(list)}`);
  }
  const names = toNames(list as string | undefined);
  const formatTime = timestampFormatter(options);
  const format = options.itemFormat ? getStringMaker(options.itemFormat) : undefined;
  const all = Boolean(format) || (options.includeMeta ?? (meta || Boolean(formatTime)));
  const [withId, withTs, withPos] = META_FIELDS.map((name) => all || names.includes(name));

  const finish = (rows: Row[], position?: number): unknown[] =>
    rows.map(({ id, score, item }: Row, i): Item | string => {
      if (withId) item._id = `${handle.baseKey}:${id}`;
      if (withTs) item._ts = (formatTime ?? microsToUtcFloat)(score);
      if (withPos && position !== undefined) item._pos = position + i;
      return format ? format(item) : item;
    });
  const stored = names.filter((name) => !nameFault(name));
  const paths = stored.some((name) => name.includes(".")) ? new PickedPaths(handle, stored) : undefined;
  const finishWithLookUps = async (rows: Row[], position?: number): Promise<unknown[]> => {
    await paths?.follow(rows);
    if (options.loadRefData) await loadReferences(handle, rows, formatTime);
    paths?.pick(rows);
    return finish(rows, position);
  };
  return {
    fields: names.length > 0 || Array.isArray(list) ? paths?.fields ?? stored : undefined,
    dated: withTs,
    present: paths || options.loadRefData ? finishWithLookUps : finish,
  };
}

export function listShape(handle: Handle, options: ListOptions): Shape {
  const { getFields, allFields } = options;
  const list = allFields ? undefined : getFields?.length !== 0 && getFields || (allFields === false ? [] : undefined);
  return shapeOf(handle, options, list, true);
}
