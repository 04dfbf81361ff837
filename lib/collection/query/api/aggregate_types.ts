import type { TimeOptions } from "../../../time/ranges.ts";
import type { Path, Paths } from "../../item/fields.ts";
import type { Item } from "../../item/item.ts";
import type { Filter, SearchOptions } from "../language/filter_types.ts";

/** What to work out: text such as `"count, p95(ms)"`, an array of measures, or an object that names each. */
export type Measures = string | readonly string[] | Readonly<Record<string, string>>;

export type { Paths };

/** The options of `aggregate`. */
export interface AggregateOptions<T = Item> extends TimeOptions, SearchOptions<T> {
  /**
   * Give a row for each value of these fields. An array counts under each of its distinct elements. `name=` in front of
   * a field gives it that name in the rows.
   */
  by?: Paths<T> | `${string}=${string}` | readonly (Path<T> | `${string}=${string}`)[] | null;
  /** Keep only the rows that pass this filter, which names what the rows have: `"count:>100"`. */
  having?: Filter | null;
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

/** The values of a field, a path or a computed field of `T`. */
export type ValueAt<T, Name> = Name extends keyof T ? string extends keyof T ? ComputedValue<Name, ElementOf<T[Name]>>
  : ElementOf<T[Name]>
  : ComputedValue<Name, unknown>;

/** The values of a computed field, or `Otherwise` for any other name. */
export type ComputedValue<Name, Otherwise> = Name extends
  `${string} ${"+" | "-" | "*" | "/"} ${string}` | `${"month" | "weekday" | "hour" | "bin" | "duration"}(${string})`
  ? number
  : Name extends `${"date" | "route" | "pattern" | "severity"}(${string})` ? string
  : Otherwise;

/** The least or the greatest of values of type `V`. */
export type Extreme<V> = unknown extends V ? number | Date
  : V extends Date ? Date
  : V extends bigint ? number | bigint
  : number;

/** The result of the measure that is spelled `M`. */
export type Measured<T, M> = string extends M ? number | Date | null
  : M extends "count" | `${"count" | "countIf" | "distinct"}(${string})` ? number
  : M extends `sum(${infer Name})` ? number | Extract<ValueAt<T, Name>, bigint>
  : M extends `${"min" | "max"}(_ts)` ? Date | null
  : M extends `${"min" | "max"}(${infer Name})` ? Extreme<NonNullable<ValueAt<T, Name>>> | null
  : number | null;

/** Text without the spaces around it. */
export type Trimmed<Text> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trimmed<Rest> : Text;

/** The entries of a list in one string, read character by character. `Open` has an element for each open bracket. */
export type Split<Text, Entry extends string = "", Open extends 0[] = [], Done = never> = Text extends
  `${infer First}${infer Rest}`
  ? [First, Open] extends ["," | ";" | "|", []] ? Split<Rest, "", [], Done | Trimmed<Entry>>
  : Split<
    Rest,
    `${Entry}${First}`,
    First extends "(" ? [...Open, 0] : [First, Open] extends [")", [0, ...infer Outer extends 0[]]] ? Outer : Open,
    Done
  >
  : Exclude<Done | Trimmed<Entry>, "">;

/** An entry of a list as its name and its text, which are the same unless it is written `name=text`. */
export type Named<Entry> = Entry extends `${infer Name}=${infer Text}`
  ? Name extends `${string}${"(" | '"'}${string}` ? [Entry, Entry] : [Trimmed<Name>, Trimmed<Text>]
  : [Entry, Entry];

/** The name and the text of each entry of a list of measures or keys. */
export type Entries<List> = Extract<
  Named<List extends readonly (infer Entry)[] ? Entry : string extends List ? string : Split<List>>,
  [string, string]
>;

/** The results of the measures `M`, by name. */
export type Measurements<T, M> = M extends string | readonly string[]
  ? { [Entry in Entries<M> as Entry[0]]: Measured<T, Entry[1]> }
  : { -readonly [Name in keyof M]: Measured<T, M[Name]> };

/** What tells a row of `aggregate` from the others, given the options. */
export type GroupOf<T, O> =
  & (O extends { bucket: string } ? { start: Date } : unknown)
  & (O extends { by: infer List }
    ? { [Entry in Entries<List> as Entry[0]]: Exclude<ValueAt<T, Entry[1]>, undefined> | null }
    : unknown);

/** The one object that `aggregate` gives without groups. With `having`, it is `null` if it does not pass. */
export type Ungrouped<T, M, O> = Measurements<T, M> | ("having" extends keyof O ? null : never);

/** What `aggregate` gives: one object or, with `by` or `bucket`, a row for each group. */
export type Aggregated<T, M, O> = O extends { bucket: string } ? (GroupOf<T, O> & Measurements<T, M>)[]
  : O extends { by: "" | readonly [] } ? Ungrouped<T, M, O>
  : O extends { by: string | readonly string[] } ? (GroupOf<T, O> & Measurements<T, M>)[]
  : O extends { by?: null; bucket?: null } ? Ungrouped<T, M, O>
  : [Extract<keyof O, "by" | "bucket">] extends [never] ? Ungrouped<T, M, O>
  : Ungrouped<T, M, O> | (Item & Measurements<T, M>)[];
