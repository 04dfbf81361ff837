/** Turns terms, in either form, into what `lua/lib/terms.lua` takes. */
import { Buffer } from "node:buffer";
import { inspect } from "node:util";
import { LimitError, QueryError } from "../../../errors.ts";
import { LIMITS } from "../../../limits.ts";
import { checkOptions } from "../../../options.ts";
import { compareDecimals } from "../../item/decimal.ts";
import type { StoredPath } from "../../item/fields.ts";
import type { Item } from "../../item/item.ts";
import { type Operator, readTerms, WRITTEN_NUMBER } from "./term_text.ts";

/** What an index can hold. */
export type IndexValue = string | number | boolean | null;

/** The values that a term may give for a field of type `V`. `null` also finds items that lack the field. */
export type TermValue<V> = (unknown extends V ? IndexValue : Extract<V, IndexValue>) | null;

/** Comparisons and negations of one field. All of them must hold. */
export interface Conditions<V> {
  /** Above this number, or after this text. */
  gt?: Extract<V, string | number>;
  /** At least this. */
  gte?: Extract<V, string | number>;
  /** Below this number, or before this text. */
  lt?: Extract<V, string | number>;
  /** At most this. */
  lte?: Extract<V, string | number>;
  /** None of these. */
  not?: V | readonly V[];
}

/** What to find: text such as `"status:400, host:!a"`, or an object, whose values are never parsed. */
export type Terms<T = Item> =
  | string
  | {
    [Name in StoredPath<T>]?: TermValue<Name extends keyof T ? T[Name] : unknown> extends infer Value
      ? Value | readonly Value[] | Conditions<Value>
      : never;
  };

/** The lower and the upper limit of a comparison. An `open` limit is not itself included. */
type Limits = [{ value: string; open: boolean }?, { value: string; open: boolean }?];

/** The terms on one field. */
interface Group {
  field: string;
  any?: Set<string>;
  none?: Set<string>;
  /** These limits are decimal text, so that no digit of a long number is lost. */
  numbers?: Limits;
  texts?: Limits;
}

export interface ParsedTerms {
  groups: { field: string; any?: string[]; none?: string[]; numbers?: string[]; texts?: string[] }[];
  /** The terms as the statistics name them; empty if there are none. */
  label: string;
}

const OPERATORS = { gt: ">", gte: ">=", lt: "<", lte: "<=", not: "!" } as const;

/** The number that a text spells, if it does so exactly. Zeros may trail a decimal point, but `007` is not 7. */
function numberIn(text: string): number | undefined {
  const number = Number(text);
  const plain = /^-?\d{1,30}\.\d{1,30}$/.test(text) ? text.replace(/\.?0*$/, "") : text;
  return String(number) === plain || plain === "-0" ? number : undefined;
}

/** The stored texts that a term with this value finds. `200` and `"200"` find each other, as `true` and `"true"` do. */
export function tokensOf(value: IndexValue): string[] {
  if (value === null) return ["null"];
  const text = String(value);
  const twin = typeof value !== "string" ? value : text === "true" || text === "false" ? text : numberIn(text);
  return [JSON.stringify(text), ...twin === undefined ? [] : twin === 0 ? ["0", "-0"] : [String(twin)]];
}

/** Compares by code point, as Redis does. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** The limits as `ZRANGE` takes them: `[` includes a value, `(` excludes it, and `-` or `+` is no limit. */
function encodeLimits(limits: Limits | undefined): string[] | undefined {
  return limits &&
    ["-", "+"].map((none, side) => limits[side] ? (limits[side].open ? "(" : "[") + limits[side].value : none);
}

/** Keeps the narrower of two limits on one side. */
function narrow(limits: Limits, operator: Operator, value: string, compare: (a: string, b: string) => number): void {
  const side = operator[0] === ">" ? 0 : 1;
  const [old, open] = [limits[side], operator.length === 1];
  const order = old ? compare(value, old.value) * (side === 0 ? 1 : -1) : 1;
  if (order > 0 || (order === 0 && open)) limits[side] = { value, open };
}

class Builder {
  readonly #groups = new Map<string, Group>();
  readonly #labels: string[] = [];
  #values = 0;

  constructor(readonly caller: string) {}

  group(field: string): Group {
    const group = this.#groups.get(field) ?? { field: field.toWellFormed() };
    this.#groups.set(field, group);
    return group;
  }

  add(field: string, operator: Operator, value: unknown, written?: "quoted" | "bare"): void {
    const where = `${this.caller}: the field ${JSON.stringify(field)}`;
    if (value !== null && typeof value !== "string" && typeof value !== "number" && typeof value !== "boolean") {
      throw new QueryError(
        `${where} needs a string, a number, a boolean or null, found ${inspect(value, { depth: 0 })}`,
      );
    }
    const compares = operator !== "" && operator !== "!";
    if (!compares && ++this.#values > LIMITS.queryValues) {
      throw new LimitError(`${this.caller}: a query takes at most ${LIMITS.queryValues} values. Split it`);
    }
    if (typeof value === "string" && value.length > 300 && Buffer.byteLength(value) > LIMITS.indexValueBytes) {
      throw new LimitError(`${where} is given a value over the 1 KiB that an index value may be`);
    }
    if (this.#labels.length < 20) this.#labels.push(`${field}:${operator}${value}`);
    const group = this.group(field);
    if (!compares) {
      const tokens = operator ? group.none ??= new Set() : group.any ??= new Set();
      for (const token of written === "quoted" ? [JSON.stringify(value)] : tokensOf(value)) tokens.add(token);
      if (written === "bare" && (value === "True" || value === "False")) tokens.add(value.toLowerCase());
    } else if (written === "bare" && WRITTEN_NUMBER.test(String(value))) {
      narrow(group.numbers ??= [], operator, String(value), compareDecimals);
    } else if (typeof value === "string") {
      narrow(group.texts ??= [], operator, value.toWellFormed(), compareText);
    } else if (typeof value === "number" && !isNaN(value)) {
      narrow(group.numbers ??= [], operator, String(value), compareDecimals);
    } else throw new QueryError(`${where} can be compared with a number or text, found ${value}`);
  }

  finish(): ParsedTerms {
    const groups = [...this.#groups.values()].map(({ field, any, none, numbers, texts }) => ({
      field,
      any: any && [...any],
      none: none && [...none],
      numbers: encodeLimits(numbers),
      texts: encodeLimits(texts),
    }));
    return {
      groups,
      label: (this.#labels.sort().join(", ") || [...this.#groups.keys()].join(", ")).slice(0, 200).toWellFormed(),
    };
  }
}

function addText(builder: Builder, source: string): void {
  for (const { field, operator, text, quoted } of readTerms(source, builder.caller)) {
    builder.add(field, operator, !quoted && text === "null" ? null : text, quoted ? "quoted" : "bare");
  }
}

function addObject(builder: Builder, terms: object): void {
  for (const [field, given] of Object.entries(terms)) {
    if (Array.isArray(given)) {
      // No values at all match nothing, rather than everything.
      builder.group(field).any ??= new Set();
      for (const value of given) builder.add(field, "", value);
    } else if (Object.prototype.toString.call(given) === "[object Object]" && Object.keys(given).length > 0) {
      checkOptions(`${builder.caller}: ${JSON.stringify(field)}`, given, Object.keys(OPERATORS), QueryError);
      for (const [name, operand] of Object.entries(given)) {
        const operator = OPERATORS[name as keyof typeof OPERATORS];
        for (const value of name === "not" && Array.isArray(operand) ? operand : [operand]) {
          builder.add(field, operator, value);
        }
      }
    } else builder.add(field, "", given);
  }
}

export function parseTerms(terms: unknown, caller: string): ParsedTerms {
  const builder = new Builder(caller);
  if (typeof terms === "string") addText(builder, terms);
  else if (Object.prototype.toString.call(terms) === "[object Object]") addObject(builder, terms as object);
  else if (terms !== undefined && terms !== null) {
    throw new QueryError(`${caller}: terms are text or an object, found ${inspect(terms, { depth: 0 })}`);
  }
  return builder.finish();
}
