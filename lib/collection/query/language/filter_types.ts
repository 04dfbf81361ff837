import type { Path, Paths } from "../../item/fields.ts";
import type { Item } from "../../item/item.ts";

/** What a filter may give for a field of type `V`, or for the elements of such an array. `null` finds a missing field. */
export type FilterValue<V> =
  | null
  | (unknown extends V ? string | number | bigint | boolean | Date | RegExp
    : V extends readonly (infer Element)[] ? FilterValue<Element>
    : V extends string ? V | RegExp
    : V extends number | bigint ? number | bigint
    : V extends Date ? Date | string
    : Extract<V, boolean>);

/** What a field of type `V` can be compared with. Text can spell a number or a time. */
export type FilterBound<V> = unknown extends V ? string | number | bigint | Date
  : V extends readonly (infer Element)[] ? FilterBound<Element>
  : V extends string ? string | number | bigint | Date
  : V extends number | bigint ? number | bigint
  : V extends Date ? Date | string
  : never;

/** Conditions on one field. All of them must hold. */
export interface FilterConditions<V> {
  /** This value, or one of these. */
  eq?: FilterValue<V> | readonly FilterValue<V>[];
  /** None of these. */
  not?: FilterValue<V> | readonly FilterValue<V>[];
  /** Above this number, or after this text or time. */
  gt?: FilterBound<V>;
  /** At least this. */
  gte?: FilterBound<V>;
  /** Below this number, or before this text or time. */
  lt?: FilterBound<V>;
  /** At most this. */
  lte?: FilterBound<V>;
  /** Starts with this very text. */
  startsWith?: string;
  /** Ends with this very text. */
  endsWith?: string;
  /** Has this very text in it. */
  contains?: string;
  /** Has `eq`, `not`, `startsWith`, `endsWith` and `contains` take capitals for small letters. */
  ignoreCase?: boolean;
}

/** What a filter says of one field: a value, any of several, or conditions. */
export type FieldCondition<V> = FilterValue<V> | readonly FilterValue<V>[] | FilterConditions<V>;

/** Conditions on any fields: text such as `"ms:>800, path:/api/*"`, an object, or an array of filters, which is OR. */
export type Filter<T = Item> =
  | string
  | { [Name in Path<T>]?: FieldCondition<Name extends keyof T ? T[Name] : unknown> }
  | readonly Filter<T>[];

/** The option that every query takes, the writes by query included. */
export interface FilterOption<T = Item> {
  /** Conditions on any fields, indexed or not. An item must match both these and the terms. */
  filter?: Filter<T> | null;
}

/** The options that every read takes to choose its items. */
export interface SearchOptions<T = Item> extends FilterOption<T> {
  /** What a person typed, such as `timeout -level:info "connection refused"`. No text is an error. */
  search?: string | null;
  /** The only fields that `search` reads or can name. With this, a visitor's text is safe. */
  searchFields?: Paths<T> | null;
}
