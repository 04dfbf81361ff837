import { QueryError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { expectIterable } from "./arguments.ts";
import { fromString } from "./convert.ts";
import { valueAtPath } from "./paths.ts";
import { toNames } from "./split.ts";

type Test = (value: unknown) => boolean;

/** A value as terms see it: text is converted, and whole numbers too long for a number are exact all the same. */
function comparable(value: unknown): unknown {
  if (typeof value === "string" && /^-?[1-9]\d{15,999}$/.test(value)) return BigInt(value);
  return value === "null" ? null : fromString(value) ?? null;
}

function isNumber(value: unknown): boolean {
  return typeof value === "number" || typeof value === "bigint";
}

/** Tests the sign of a value's difference from the operand. Values of another type pass no such test. */
function ordered(operand: string, accepts: (sign: number) => boolean): Test {
  const wanted = comparable(operand);
  const time = /^\d{4}(?:-|$)/.test(operand) ? Date.parse(operand) : NaN;
  return (value) => {
    const [a, b] = value instanceof Date ? [value.getTime(), time] : [comparable(value), wanted];
    if (isNumber(a) ? !isNumber(b) : typeof a !== "string" || typeof b !== "string") return false;
    return a! < b! ? accepts(-1) : a! > b! ? accepts(1) : a! >= b! && accepts(0);
  };
}

function equal(operand: string): Test {
  const wanted = comparable(operand);
  const same = ordered(operand, (sign) => sign === 0);
  return (value) => comparable(value) === wanted || same(value);
}

function alike(operand: string): Test {
  const fold = (text: string): string => text.normalize().toLowerCase();
  const wanted = fold(operand);
  return (value) => {
    // Every text contains the empty one, which would make a blank field match any search.
    if (value === undefined || value === "" || typeof value === "object") return false;
    const text = fold(String(value));
    return text.includes(wanted) || wanted.includes(text);
  };
}

const OPERATORS: Record<string, { test: (operand: string) => Test; negated?: boolean }> = {
  "": { test: equal },
  "==": { test: equal },
  "!": { test: equal, negated: true },
  "!=": { test: equal, negated: true },
  "$": { test: alike },
  "~": { test: alike, negated: true },
  "<": { test: (operand) => ordered(operand, (sign) => sign < 0) },
  "<=": { test: (operand) => ordered(operand, (sign) => sign <= 0) },
  ">": { test: (operand) => ordered(operand, (sign) => sign > 0) },
  ">=": { test: (operand) => ordered(operand, (sign) => sign >= 0) },
};

function parseTerm(term: string): { key: string; passes: (values: unknown[]) => boolean } {
  const colon = term.indexOf(":");
  if (colon < 1) {
    throw new QueryError(
      `findItems: expected key:value, found ${JSON.stringify(term)}. ` +
        "For a value that holds , ; or | pass the terms as an array.",
    );
  }
  const [, operator = "", operand] = /^([<>!=]=|[<>!$~])?\s*(.*)$/s.exec(term.slice(colon + 1).trim())!;
  if (operand === "" && /[<>$~]/.test(operator)) {
    throw new QueryError(`findItems: expected a value after ${operator} in ${JSON.stringify(term)}`);
  }
  const { test, negated = false } = OPERATORS[operator];
  const matches = test(operand);
  return { key: term.slice(0, colon).trim(), passes: (values) => values.some(matches) !== negated };
}

/**
 * Yields the items that match `key:value` terms. Terms on one key are OR, and keys are AND. A value may start with
 * `<` `<=` `>` `>=` `==` `!=` `!`, `$` (either contains the other, in any case) or `~` (neither does). A list matches
 * when one of its elements does.
 *
 * ```ts
 * import { findItems } from "@redis-helper/core/input";
 * const tools = [{ name: "Bolt cutter", price: 120 }, { name: "Bolt", price: 1 }];
 * [...findItems(tools, "name:$bolt, price:>100")]; // [{ name: "Bolt cutter", price: 120 }]
 * ```
 */
export function findItems<T extends object>(items: Iterable<T>, terms: string | readonly string[]): Generator<T, void> {
  expectIterable("findItems", items);
  const groups = [...Map.groupBy(toNames(terms).map(parseTerm), ({ key }) => key)];
  const matches = (item: T): boolean =>
    groups.every(([key, alternatives]) => {
      const values = [valueAtPath(item, key)].flat(LIMITS.nesting);
      return alternatives.some(({ passes }) => passes(values.length ? values : [null]));
    });
  return (function* (): Generator<T, void> {
    for (const item of items) if (matches(item)) yield item;
  })();
}
