/** The types that check field names at compile time. */

/** A field's name. */
export type Field<T> = keyof T & string;

/** Field names, as an array or one string split on `,` `;` `|`. */
export type Fields<T> = readonly Field<T>[] | Field<T> | `${Field<T>}${"," | ";" | "|" | " "}${string}` | "";

/** The names in a list of fields. */
export type NamesIn<List> = List extends readonly (infer Name)[] ? Name
  : List extends `${infer A},${infer B}` ? NamesIn<A> | NamesIn<B>
  : List extends `${infer A};${infer B}` ? NamesIn<A> | NamesIn<B>
  : List extends `${infer A}|${infer B}` ? NamesIn<A> | NamesIn<B>
  : List extends ` ${infer Name}` | `${infer Name} ` ? NamesIn<Name>
  : Exclude<List, "" | undefined>;

/** A field's name, or a path into one. */
export type StoredPath<T> = Field<T> | `${Field<T>}.${string}`;

/** Refuses a list with a name that is no path into `T`. */
export type KnownNames<T, List> = [Exclude<NamesIn<List>, StoredPath<T> | keyof T | "_id" | "_ts" | "_pos">] extends
  [never] ? unknown : never;

/** A function of a field, or arithmetic on fields. */
export type Computed =
  | `${"date" | "month" | "weekday" | "hour" | "bin" | "route" | "pattern" | "duration" | "severity"}(${string})`
  | `${string} ${"+" | "-" | "*" | "/"} ${string}`;

/** A field's name, a path into one such as `request.host`, or a computed field such as `route(path)`. */
export type Path<T> = StoredPath<T> | Computed;

/** Fields, paths or computed fields, as an array or one string split on `,` `;` `|`. */
export type Paths<T> = readonly Path<T>[] | Path<T> | `${Path<T>}${"," | ";" | "|" | " "}${string}` | "";

/** The names in a filter that is an object. */
export type FilterNames<F> = F extends string | readonly unknown[] ? never : string extends keyof F ? never : keyof F;

/** Refuses a filter, or an array of filters, with a name that is no path into `T`. */
export type KnownPaths<T, F> = [Exclude<FilterNames<F extends readonly (infer One)[] ? One : F>, Path<T>>] extends
  [never] ? unknown : never;

/** The options `O` as given, refusing those that `Valid` lacks and field names that `T` lacks. */
export type Exactly<O, Valid, T> =
  & O
  & { [Name in Exclude<keyof O, keyof Valid>]: never }
  & (O extends { fields: infer List } | { getFields: infer List } ? KnownNames<T, List> : unknown)
  & (O extends { filter: infer F } ? KnownPaths<T, NonNullable<F>> : unknown);

/** A list of fields or the options, checked either way. */
export type Asked<O, Valid, T> = O extends string | readonly string[] ? O & KnownNames<T, O> : Exactly<O, Valid, T>;

/** No options. */
export type Plain = Record<never, never>;

/** The name of a field that can hold a number. */
export type NumberField<T> = { [Name in Field<T>]-?: number extends T[Name] ? Name : never }[Field<T>];

/** What a write takes: `T` or, for a collection without a type parameter, any object. */
export type Data<T> = string extends keyof T ? unknown extends T[keyof T] ? object : T : T;
