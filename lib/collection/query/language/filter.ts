/** Reads the option `filter`, in any of its forms, and joins it with the option `search`. */
import { LimitError, QueryError } from "../../../errors.ts";
import { isPlainObject } from "../../../input/paths.ts";
import { LIMITS } from "../../../limits.ts";
import { didYouMean } from "../../../options.ts";
import { inspect } from "../../../runtime/mod.ts";
import { zoneOr } from "../../../time/zone.ts";
import { checkPath } from "../../columns/paths.ts";
import type { Item } from "../../item/item.ts";
import { readTerms } from "./term_text.ts";
import type { IndexValue } from "./terms.ts";
import { type Condition, conditionsIn, type Predicate } from "./condition.ts";
import { searchPredicate } from "./search/predicate.ts";
import { type Choices, FieldFilter } from "./field_filter.ts";
import { partsTest, patternTest } from "./text_tests.ts";

const COMPARISONS = new Map([["gt", ">"], ["gte", ">="], ["lt", "<"], ["lte", "<="]]);
/** Where the given text stands among the parts of a pattern. */
const TEXT_TESTS = new Map<string, (text: string) => string[]>([
  ["startsWith", (text) => [text, ""]],
  ["endsWith", (text) => ["", text]],
  ["contains", (text) => ["", text, ""]],
]);
const OPERATORS = ["eq", "not", ...COMPARISONS.keys(), ...TEXT_TESTS.keys(), "ignoreCase"];

/** What a query's filter and search demand of an item. */
export class ParsedFilter {
  /** The fields that it tests, which may be paths or computed. */
  readonly fields: string[];

  constructor(readonly predicate: Predicate) {
    this.fields = [...new Set(conditionsIn(predicate).map(({ field }) => field))];
  }
}

function show(value: unknown): string {
  return inspect(value, { depth: 0, maxStringLength: 60 });
}

function isDate(value: unknown): value is Date {
  return value instanceof Date && !isNaN(value.getTime());
}

class Parser {
  #fields = new Map<string, FieldFilter>();
  #values = 0;

  constructor(readonly where: string, readonly zone: string | null | undefined) {}

  #field(name: string): FieldFilter {
    if (++this.#values > LIMITS.queryValues) {
      throw new LimitError(`${this.where} takes at most ${LIMITS.queryValues} values. Split it`);
    }
    checkPath(name, this.where);
    if (!this.#fields.has(name)) this.#fields.set(name, new FieldFilter(name, this.zone));
    return this.#fields.get(name)!;
  }

  #refuse(name: string, why: string): never {
    throw new QueryError(`${this.where}: the field ${JSON.stringify(name)} ${why}`);
  }

  #readText(source: string): void {
    for (const { field: name, operator, text, quoted } of readTerms(source, this.where)) {
      const field = this.#field(name);
      const misspelled = !quoted && /^(=>|=<|==|<>|>>|<<)\s*-?[\d.]+$/.exec(operator + text);
      if (misspelled) {
        this.#refuse(
          name,
          `has the unknown operator ${misspelled[1]}. Write ${name}:5, or put one of ! > >= < <= before the value`,
        );
      }
      if (operator === "" || operator === "!") {
        const choices = operator ? field.none : field.any;
        if (!quoted && text.includes("*")) choices.tests.push(partsTest(text.split(/\*+/), true));
        else choices.addWritten(text, quoted);
      } else if (!quoted && text === "null") this.#refuse(name, `cannot be compared with null. Write ${name}:!null`);
      else field.compareWithWritten(operator, text, quoted);
    }
  }

  #choose(name: string, side: "any" | "none", given: unknown, ignoreCase = false): void {
    for (const value of Array.isArray(given) ? given : [given]) {
      const choices: Choices = this.#field(name)[side];
      if (value instanceof RegExp) choices.tests.push(patternTest(value));
      else if (value === null || isDate(value) || ["string", "number", "bigint", "boolean"].includes(typeof value)) {
        choices.add(value as IndexValue);
        if (ignoreCase && typeof value === "string") choices.tests.push(partsTest([value], true));
      } else this.#refuse(name, `needs a string, a number, a boolean, a Date, a RegExp or null, found ${show(value)}`);
    }
    // No values at all match nothing, rather than everything.
    if (side === "any" && Array.isArray(given) && given.length === 0) this.#field(name).require(() => false);
  }

  #compare(name: string, operator: string, bound: unknown): void {
    const field = this.#field(name);
    if (typeof bound === "string") field.compareWithText(operator, bound);
    else if (isDate(bound)) field.compareWithDate(operator, bound);
    else if (typeof bound === "bigint" || (typeof bound === "number" && !isNaN(bound))) {
      field.compareWithNumber(operator, bound);
    } else this.#refuse(name, `can be compared with a number, text or a Date, found ${show(bound)}`);
  }

  #readOperators(name: string, { ignoreCase = false, ...operators }: Item): void {
    if (typeof ignoreCase !== "boolean") {
      this.#refuse(name, `takes true or false for ignoreCase, found ${show(ignoreCase)}`);
    }
    if (Object.keys(operators).length === 0) {
      this.#refuse(name, 'needs a value or an operator, as in { contains: "text" }');
    }
    for (const [operator, operand] of Object.entries(operators)) {
      const partsOf = TEXT_TESTS.get(operator);
      if (operator === "eq" || operator === "not") {
        this.#choose(name, operator === "eq" ? "any" : "none", operand, ignoreCase);
      } else if (COMPARISONS.has(operator)) this.#compare(name, COMPARISONS.get(operator)!, operand);
      else if (partsOf && typeof operand === "string") {
        this.#field(name).require(partsTest(partsOf(operand), ignoreCase));
      } else if (partsOf) this.#refuse(name, `needs text for ${operator}, found ${show(operand)}`);
      else {
        const advice = didYouMean(operator, OPERATORS) ??
          `For a nested field, write { ${JSON.stringify(`${name}.${operator}`)}: … }.`;
        const form = `The operators are ${OPERATORS.join(", ")}, as in { ms: { gte: 800 } }`;
        this.#refuse(name, `has the unknown operator ${JSON.stringify(operator)}. ${advice} ${form}`);
      }
    }
  }

  /** The conditions of one filter that is not an array. */
  read(filter: unknown): Condition[] {
    this.#fields = new Map();
    if (typeof filter === "string") this.#readText(filter);
    else if (Object.prototype.toString.call(filter) === "[object Object]") {
      for (const [name, given] of Object.entries(filter as Item)) {
        if (isPlainObject(given)) this.#readOperators(name, given);
        else this.#choose(name, "any", given);
      }
    } else {
      throw new QueryError(
        `${this.where} is text such as "ms:>800", an object such as { ms: { gt: 800 } }, or an array of those, ` +
          `found ${show(filter)}`,
      );
    }
    return [...this.#fields.values()].flatMap((field) => field.finish() ?? []);
  }
}

/** Gives nothing for a filter that every item passes. `where` names it in errors, and its times are read in `zone`. */
export function filterPredicate(filter: unknown, where: string, zone?: string | null): Predicate | undefined {
  if (filter === undefined || filter === null) return undefined;
  const parser = new Parser(where, zone && zoneOr(zone));
  const alternatives = Array.from([filter].flat(LIMITS.nesting), (one) => parser.read(one));
  return alternatives.some((all) => all.length === 0) ? undefined : { any: alternatives.map((all) => ({ all })) };
}

/** Gives nothing if every item passes. */
export function parseFilter(
  options: { filter?: unknown; search?: unknown; searchFields?: unknown; tsTz?: string | null },
  caller: string,
): ParsedFilter | undefined {
  // The filter comes first, since it is usually the quicker of the two and leaves the search fewer items.
  const all = [filterPredicate(options.filter, `${caller}: filter`, options.tsTz), searchPredicate(options, caller)]
    .filter((predicate) => predicate !== undefined);
  return all.length > 0 ? new ParsedFilter({ all }) : undefined;
}
