/** Gathers what one filter says of one field. */
import { timestampSpan } from "../../../time/timestamp.ts";
import { elementsOf } from "../../columns/paths.ts";
import { decodeValue } from "../../item/values.ts";
import { compareText, type IndexValue, tokensOf } from "./terms.ts";
import { comparerWith, type Condition, ORDERS, type Span, type Test } from "./condition.ts";
import { functionOfField } from "./field.ts";
import { durationOf } from "./functions/duration.ts";
import { SEVERITIES, severityOf } from "./functions/severity.ts";
import { WRITTEN_NUMBER } from "./term_text.ts";

/** Values and tests, of which a value must match one. */
export class Choices {
  readonly values = new Set<unknown>();
  readonly tests: Test[] = [];
  /** The times of the values that are dates. */
  readonly #dates = new Set<number>();
  /** The times of the values that are text, such as `2024-03-14`. Such text also matches a stored date. */
  readonly #spelled = new Set<number>();

  constructor(readonly timeOf: (value: unknown) => number) {}

  /** Adds the value, and those of other types that read the same. */
  add(value: IndexValue | bigint | Date): void {
    const time = this.timeOf(value);
    if (value instanceof Date) return void this.#dates.add(time);
    if (!isNaN(time)) this.#spelled.add(time);
    for (const token of tokensOf(typeof value === "bigint" ? String(value) : value)) {
      this.values.add(decodeValue(token));
    }
    if (/^(?:0|-?[1-9]\d*)$/.test(String(value))) this.values.add(BigInt(String(value)));
  }

  /** Adds a value as it was typed. In quotes it is only text. */
  addWritten(text: string, quoted: boolean): void {
    if (quoted) return void this.values.add(text);
    this.add(text === "null" ? null : text);
    if (text === "True" || text === "False") this.values.add(text === "True");
  }

  matches(value: unknown): boolean {
    if (this.values.has(value) || this.tests.some((test) => test(value))) return true;
    if (value instanceof Date && this.#spelled.has(this.timeOf(value))) return true;
    return this.#dates.size > 0 && this.#dates.has(this.timeOf(value));
  }
}

export class FieldFilter {
  #any?: Choices;
  #none?: Choices;
  readonly #all: Test[] = [];
  readonly #span: Span = { low: -Infinity, high: Infinity, solid: true };

  constructor(readonly field: string, readonly zone: string | null | undefined) {}

  /** In microseconds, for a `Date` or a time that is spelled as `startTs` takes it. Else `NaN`. */
  readonly #timeOf = (value: unknown): number => {
    if (value instanceof Date) return value.getTime() * 1000;
    if (typeof value !== "string" || !/^\s*\d{4}(?:-\d|\s*$)/.test(value) || value.length > 60) return NaN;
    try {
      return timestampSpan(value, this.zone, this.field)[0];
    } catch {
      return NaN;
    }
  };

  /** What the field is to match one of. */
  get any(): Choices {
    return this.#any ??= new Choices(this.#timeOf);
  }

  /** What it is to match none of. */
  get none(): Choices {
    return this.#none ??= new Choices(this.#timeOf);
  }

  require(test: Test): void {
    this.#all.push(test);
    this.#span.solid = false;
  }

  /** A typed number stays text, because it may have more digits than a double holds, or be a year such as `2024`. */
  compareWithNumber(operator: string, bound: number | bigint | string): void {
    const [holds, compare] = [ORDERS[operator], comparerWith(bound)];
    const time = this.#timeOf(bound);
    this.#all.push((value) => holds(value instanceof Date ? this.#timeOf(value) - time : compare(value)));
    if (operator[0] === ">") this.#span.low = Math.max(this.#span.low, Number(bound));
    else this.#span.high = Math.min(this.#span.high, Number(bound));
  }

  /** Compares with a bound as it was typed, which is a number if it looks like one and has no quotes. */
  compareWithWritten(operator: string, bound: string, quoted: boolean): void {
    if (!quoted && WRITTEN_NUMBER.test(bound)) this.compareWithNumber(operator, bound);
    else this.compareWithText(operator, bound);
  }

  compareWithText(operator: string, bound: string): void {
    // `duration(took):>1s` and `severity(level):>=warn` do not mean the order of the alphabet.
    const name = functionOfField(this.field);
    if (name === "duration" && durationOf(bound) !== null) return this.compareWithNumber(operator, durationOf(bound)!);
    if (name === "severity" && severityOf(bound) !== null) {
      const rankOf = (value: unknown): number => SEVERITIES.indexOf(severityOf(value)!);
      return this.require((value) => rankOf(value) >= 0 && ORDERS[operator](rankOf(value) - rankOf(bound)));
    }
    const [holds, time] = [ORDERS[operator], this.#timeOf(bound)];
    this.require((value) => holds(typeof value === "string" ? compareText(value, bound) : this.#timeOf(value) - time));
  }

  compareWithDate(operator: string, bound: Date): void {
    const [holds, time] = [ORDERS[operator], this.#timeOf(bound)];
    this.require((value) => holds(this.#timeOf(value) - time));
  }

  /** Gives nothing if no value could fail. */
  finish(): Condition | undefined {
    const [any, none, all] = [this.#any, this.#none, this.#all];
    if (!any && !none && all.length === 0) return undefined;
    const span = { ...this.#span, solid: this.#span.solid && !any && !none };
    if (any?.tests.length === 0) {
      const numbers = [...any.values].filter((value) => typeof value === "number" && !isNaN(value)) as number[];
      span.low = Math.max(span.low, numbers.reduce((a, b) => Math.min(a, b), Infinity));
      span.high = Math.min(span.high, numbers.reduce((a, b) => Math.max(a, b), -Infinity));
    }
    const wanted = (value: unknown): boolean => (!any || any.matches(value)) && all.every((test) => test(value));
    const passes = (value: unknown): boolean => {
      if (!Array.isArray(value)) return wanted(value) && !none?.matches(value);
      const elements = elementsOf(value);
      return (!any && all.length === 0 || elements.some(wanted)) && !elements.some((each) => none?.matches(each));
    };
    return { field: this.field, ...span, passes };
  }
}
