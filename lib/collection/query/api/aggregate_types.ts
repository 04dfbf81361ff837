import type { TimeOptions } from "../../../time/ranges.ts";
import type { NamesIn, Path } from "../../item/fields.ts";
import type { Item } from "../../item/item.ts";
import type { FilterOption } from "../language/filter_types.ts";

/** What to work out: text such as `"count, p95(ms)"`, an array of measures, or an object that names each. */
export type Measures = string | readonly string[] | Readonly<Record<string, string>>;

/** Fields or paths, as an array or one string split on `,` `;` `|`. */
export type Paths<T> = readonly Path<T>[] | Path<T> | `${Path<T>}${"," | ";" | "|" | " "}${string}` | "";

/** The options of `aggregate`. */
export interface AggregateOptions<T = Item> extends TimeOptions, FilterOption<T> {
  /** Give a row for each value of these fields. An array counts under each of its distinct elements. */
  by?: Paths<T> | null;
  /** Give a row for each stretch of time of this length, such as `"5:min"`. */
  bucket?: string | null;
  /** The order of the rows, by the names that they have: `"route, -count"`. */
  sortBy?: string | readonly string[] | null;
  /** How many rows to give. The default is all. */
  limit?: number | null;
  /** Apply the range and the buckets to the insertion time, rather than the last change. */
  insertTs?: boolean;
}

/** The elements of an array, or any other value itself. */
export type ElementOf<V> = V extends readonly (infer Element)[] ? ElementOf<Element> : V;

/** The values of a field or a path of `T`. */
export type ValueAt<T, Name> = Name extends keyof T ? ElementOf<T[Name]> : unknown;

/** The least or the greatest of values of type `V`. */
export type Extreme<V> = unknown extends V ? number | Date : V extends Date ? Date : number;

/** The result of the measure that is spelled `M`. */
export type Measured<T, M> = string extends M ? number | Date | null
  : M extends "count" | `${"count" | "distinct" | "sum"}(${string})` ? number
  : M extends `${"min" | "max"}(${infer Name})` ? Extreme<NonNullable<ValueAt<T, Name>>> | null
  : number | null;

/** The results of the measures `M`, by name. */
export type Measurements<T, M> = M extends string | readonly string[]
  ? { [Name in NamesIn<M> & string]: Measured<T, Name> }
  : { -readonly [Name in keyof M]: Measured<T, M[Name]> };

/** What tells a row of `aggregate` from the others, given the options. */
export type GroupOf<T, O> =
  & (O extends { bucket: string } ? { start: Date } : unknown)
  & (O extends { by: infer List } ? { [Name in NamesIn<List> & string]: Exclude<ValueAt<T, Name>, undefined> | null }
    : unknown);

/** What `aggregate` gives: one object or, with `by` or `bucket`, a row for each group. */
export type Aggregated<T, M, O> = O extends { bucket: string } ? (GroupOf<T, O> & Measurements<T, M>)[]
  : O extends { by: "" | readonly [] } ? Measurements<T, M>
  : O extends { by: string | readonly string[] } ? (GroupOf<T, O> & Measurements<T, M>)[]
  : O extends { by?: null; bucket?: null } ? Measurements<T, M>
  : [Extract<keyof O, "by" | "bucket">] extends [never] ? Measurements<T, M>
  : Measurements<T, M> | (Item & Measurements<T, M>)[];
