/** Tests of one field's value, and the comparisons that they are made of. */
import { Buffer } from "node:buffer";
import { LIMITS } from "../../../limits.ts";
import { exactly } from "../../columns/paths.ts";
import { compareDecimals } from "../../item/decimal.ts";
import { encodeValue } from "../../item/values.ts";
import { compareText, type ParsedTerms } from "./terms.ts";

/** A finite number outside `low` to `high` certainly fails. With `solid`, one strictly between them certainly passes. */
export interface Span {
  low: number;
  high: number;
  solid: boolean;
}

export interface Condition extends Span {
  /** The name of the column. */
  field: string;
  /** A missing field is `null`. */
  passes(value: unknown): boolean;
}

export type Test = (value: unknown) => boolean;

const PLAIN_DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** What a value counts as beside a number, or `NaN`: a number, a bigint, or text that is a plain decimal. */
export function numberOf(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "bigint" || (typeof value === "string" && PLAIN_DECIMAL.test(value)) ? Number(value) : NaN;
}

/** Gives the order of a value and `bound`, exactly, or `NaN` if the value is no number. */
export function comparerWith(bound: number | bigint | string): (value: unknown) => number {
  const near = Number(bound);
  return (value) => {
    const number = numberOf(value);
    if (number !== near) return number - near;
    if (typeof value === "string" || typeof bound === "string") return compareDecimals(String(value), String(bound));
    return (value as number) < bound ? -1 : (value as number) > bound ? 1 : 0;
  };
}

/** Whether an order satisfies an operator. `NaN` satisfies none. */
export const ORDERS: Record<string, (order: number) => boolean> = {
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
};

/** For times, which are never missing and always numbers. */
export function between(field: string, low: number, high: number): Condition {
  return { field, low, high, solid: true, passes: (time) => time !== null && low <= +time! && +time! <= high };
}

/** What an index files a value under (see `lua/lib/tokens.lua`). */
export function tokenOf(value: unknown): string {
  if (typeof value === "string") {
    return value.length > 300 && Buffer.byteLength(value) > LIMITS.indexValueBytes ? "other" : encodeValue(value);
  }
  return value === null || typeof value === "number" || typeof value === "boolean" ? encodeValue(value) : "other";
}

/** The terms on one field, as `lua/lib/accepts.lua` takes them. */
export function conditionOfTerms({ field, any, none, numbers, texts }: ParsedTerms["groups"][number]): Condition {
  const [wanted, unwanted] = [any && new Set(any), new Set(none)];
  const tests: Test[] = [];
  const span = { low: -Infinity, high: Infinity, solid: !any && !none && !texts };
  for (const [side, sign] of [">", "<"].entries()) {
    const [number, text] = [numbers?.[side], texts?.[side]].map((bound) =>
      /^[[(]/.test(bound ?? "") ? bound : undefined
    );
    const holds = (bound: string): (order: number) => boolean => ORDERS[bound[0] === "[" ? `${sign}=` : sign];
    if (number) {
      const [compare, accepts] = [comparerWith(number.slice(1)), holds(number)];
      tests.push((value) => accepts(compare(value)));
      span[side === 0 ? "low" : "high"] = Number(number.slice(1));
    }
    if (text) tests.push((value) => typeof value === "string" && holds(text)(compareText(value, text.slice(1))));
  }
  const passes = (value: unknown): boolean => {
    const token = tokenOf(value);
    return (wanted?.has(token) ?? true) && !unwanted.has(token) &&
      tests.every((test) => token !== "other" && test(value));
  };
  return { field: exactly(field), ...span, passes };
}
