/** What `count`, `countBy` and `histogram` make of columns. */
import type { Block } from "../../columns/block.ts";
import type { Codes } from "../../columns/column.ts";
import type { Dictionary } from "../../columns/dictionary.ts";
import { stepFrom, timesOf, type WireRange } from "../../source/range.ts";
import { tokenOf } from "../../item/token.ts";
import type { Query } from "../query.ts";
import { countInto } from "./aggregate/arithmetic.ts";
import { Grouping } from "./aggregate/grouping.ts";
import { grown } from "./aggregate/numbering.ts";
import { asStored } from "./computed/columns.ts";
import type { Consumer } from "./consumer.ts";
import type { Rows } from "./select.ts";

/** Counts the matches from each start up to the next. The starts are asked for when the first match comes. */
export class BucketCounter implements Consumer {
  readonly fields: string[];
  #counts: Float64Array = new Float64Array(0);
  #grouping?: Grouping;

  constructor(timeColumn: string, readonly starts: () => readonly number[]) {
    this.fields = [timeColumn];
  }

  take(block: Block, rows: Rows): void {
    const grouping = this.#grouping ??= new Grouping("count", [], { field: this.fields[0], starts: this.starts() });
    this.#counts = countInto(this.#counts, grouping.group(block, rows).groups, grouping.size);
  }

  result(): number[] {
    return this.starts().map((_, at) => this.#counts[at] ?? 0);
  }
}

/** Counts in ranges that may overlap. It counts between each two of their ends, and adds up each range's stretches. */
export class RangeCounter implements Consumer {
  readonly fields: string[];
  readonly #stretches?: BucketCounter;
  #total = 0;

  constructor(readonly query: Query, readonly ranges: readonly WireRange[]) {
    const starts = (): number[] => [...new Set([-Infinity, ...this.#ends().flat()])].sort((a, b) => a - b);
    this.#stretches = ranges.length > 1 ? new BucketCounter(query.timeColumn, starts) : undefined;
    this.fields = this.#stretches?.fields ?? [];
  }

  /** Each range as its first time and the first one after it. The query's `now` is known once there are matches. */
  #ends(): number[][] {
    const times = this.ranges.map((range) => timesOf(range, this.query.now!, Infinity));
    return times.map(([first, last]) => [first, stepFrom(last, 1)]);
  }

  take(block: Block, rows: Rows): void {
    this.#total += rows.length;
    this.#stretches?.take(block, rows);
  }

  result(): number[] {
    if (!this.#stretches || this.#total === 0) return this.ranges.map(() => this.#total);
    const counts = this.#stretches.result();
    // For each start, how many matches come before it.
    const before = new Map<number, number>();
    let sum = 0;
    for (const [at, start] of this.#stretches.starts().entries()) {
      before.set(start, sum);
      sum += counts[at];
    }
    return this.#ends().map(([first, next]) => Math.max(0, before.get(next)! - before.get(first)!));
  }
}

function countCodes(rows: Rows, codes: Codes, counts: Int32Array): void {
  for (let at = 0; at < rows.length; at++) counts[codes[rows[at]]]++;
}

/** Counts by the tokens that an index has for a field. */
export class TokenCounter implements Consumer {
  readonly fields: string[];
  readonly #codes = new Map<Dictionary, Int32Array>();
  readonly #numbers = new Map<number | string, number>();

  constructor(field: string) {
    this.fields = [asStored(field)];
  }

  take(block: Block, rows: Rows): void {
    const column = block.columns.get(this.fields[0])!;
    if (column.dictionary) {
      const { codes, dictionary } = column;
      const counts = grown(this.#codes.get(dictionary) ?? new Int32Array(0), dictionary.size);
      countCodes(rows, codes, counts);
      return void this.#codes.set(dictionary, counts);
    }
    for (const row of rows) {
      const number = column.numbers[row];
      // A map would take -0 for 0, and an index does not.
      const key = Object.is(number, -0) ? "-0" : isNaN(number) ? "null" : number;
      this.#numbers.set(key, (this.#numbers.get(key) ?? 0) + 1);
    }
  }

  /** A token may come more than once. */
  result(): [token: string, count: number][] {
    const tally = Array.from(this.#numbers, ([key, count]): [string, number] => [String(key), count]);
    for (const [dictionary, counts] of this.#codes) {
      counts.forEach((count, code) => count > 0 && tally.push([tokenOf(dictionary.value(code)), count]));
    }
    return tally;
  }
}
