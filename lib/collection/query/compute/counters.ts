/** What `count`, `countBy` and `histogram` make of columns. */
import { CHANGED, type Codes, INSERTED } from "../../columns/column.ts";
import type { Block } from "../../columns/block.ts";
import type { Dictionary } from "../../columns/dictionary.ts";
import { exactly } from "../../columns/paths.ts";
import { countInto } from "./aggregate/arithmetic.ts";
import { Grouping } from "./aggregate/grouping.ts";
import { grown } from "./aggregate/numbering.ts";
import { tokenOf } from "../language/condition.ts";
import type { Rows } from "./select.ts";
import { type Consumer, stepFrom, timesOf } from "../run/matches.ts";
import type { Query, WireRange } from "../query.ts";

/** The least range that holds all of these. With ends of both kinds, it is open. */
export function spanOf(ranges: readonly WireRange[]): WireRange {
  const [min, max] = ["-inf", "+inf"].map((open, side) => {
    const ends = ranges.map((range) => range[side]);
    if (ends.some((end) => typeof end !== typeof ends[0])) return open;
    const times = ranges.map((range) => timesOf(range, 0)[side]);
    return ends[times.indexOf(side === 0 ? Math.min(...times) : Math.max(...times))];
  });
  return [min, max];
}

/** Counts in several ranges at once: between each two of their ends, and then for each range its stretches. */
export class RangeCounter implements Consumer {
  readonly fields: string[];
  #counts: Float64Array = new Float64Array(0);
  #grouping?: Grouping;

  constructor(readonly query: Query, readonly ranges: readonly WireRange[]) {
    this.fields = ranges.length > 1 ? [query.insertTs ? INSERTED : CHANGED] : [];
  }

  /** Each range as its first time and the first one after it. The present is known once there are matches. */
  #ends(): number[][] {
    return this.ranges.map((range) => timesOf(range, this.query.now!)).map((
      [first, last],
    ) => [first, stepFrom(last, 1)]);
  }

  take(block: Block, rows: Rows): void {
    const [field] = this.fields;
    const starts = (): number[] => [...new Set([-Infinity, ...this.#ends().flat()])].sort((a, b) => a - b);
    const grouping = this.#grouping ??= new Grouping("count", [], field ? { field, starts: starts() } : undefined);
    this.#counts = countInto(this.#counts, grouping.group(block, rows).groups, grouping.size);
  }

  result(): number[] {
    const starts = this.#grouping?.buckets?.starts;
    if (!starts) return this.ranges.map(() => this.#counts[0] ?? 0);
    let sum = 0;
    const before = new Map(starts.map((start, at) => [start, (sum += this.#counts[at]) - this.#counts[at]]));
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
    this.fields = [exactly(field)];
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
