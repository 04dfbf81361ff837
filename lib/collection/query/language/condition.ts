/** Tests of one field's value, and the comparisons that they are made of. */
import { compareDecimals } from "../../item/decimal.ts";
import { tokenOf } from "../../item/token.ts";
import { compareText, type ParsedTerms } from "./terms.ts";

/** What is known of a test's answer for numbers, so that a column of numbers seldom needs the test itself. */
export interface Span {
  /** Every finite number below `low` or above `high` fails. */
  low: number;
  high: number;
  /** Whether every number strictly between them passes. */
  solid: boolean;
}

export interface Condition extends Span {
  /** The name of the column. */
  field: string;
  /** A missing field is `null`. */
  passes(value: unknown): boolean;
  /** If given, a value can pass only if this finds something in its stored text. That spares decoding most values. */
  clue?: RegExp;
}

/** What an item must satisfy. A filter and a search are two ways to write one. */
export type Predicate =
  | Condition
  | { all: readonly Predicate[] }
  | { any: readonly Predicate[] }
  | { not: Predicate };

/** The conditions of a predicate, at any depth. */
export function conditionsIn(predicate: Predicate): Condition[] {
  if ("field" in predicate) return [predicate];
  if ("not" in predicate) return conditionsIn(predicate.not);
  return ("all" in predicate ? predicate.all : predicate.any).flatMap(conditionsIn);
}

export type Test = (value: unknown) => boolean;

const PLAIN_DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** The number that a value stands for, if it is a number, a bigint or text such as `"7.5"`. Otherwise `NaN`. */
export function numberOf(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "bigint" || (typeof value === "string" && PLAIN_DECIMAL.test(value)) ? Number(value) : NaN;
}

/** Gives a function that compares a value with `bound` as a sort does, without rounding. It gives `NaN` for no number. */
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

/** The condition that a column of times lies in a range. Times are always numbers, and never missing. */
export function between(field: string, low: number, high: number): Condition {
  return { field, low, high, solid: true, passes: (time) => time !== null && low <= +time! && +time! <= high };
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
  return { field, ...span, passes };
}
