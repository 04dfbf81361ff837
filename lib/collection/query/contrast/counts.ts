/** Counts, on each side, the items that have each value of a field or each range of its numbers. */
import { type Column, valueAt } from "../../columns/column.ts";
import { grown, Values } from "../compute/aggregate/numbering.ts";
import type { Rows } from "../compute/select.ts";
import { numberOf } from "../language/condition.ts";
import { evidence } from "./evidence.ts";
import { outerEdges } from "./round_numbers.ts";
import type { Both } from "./sides.ts";

/** A value or a range, and how many items have it. */
export interface Candidate {
  value: unknown;
  counts: Both<number>;
}

export interface Counter {
  /** `sides` has the side of each of the `rows`, at the same place. */
  add(column: Column, rows: Rows, sides: Int32Array): void;
  /** How many values or ranges there are to choose from. */
  readonly tried: number;
  /** Those that may be worth a row. */
  candidates(totals: Both<number>): Iterable<Candidate>;
}

export class ValueCounter implements Counter {
  readonly #values: Values;
  /** For the value with the number n, the others' count is at 2n and the selection's at 2n + 1. */
  #counts: Float64Array = new Float64Array(64);

  constructor(where: string) {
    this.#values = new Values(where, true);
  }

  get tried(): number {
    return this.#values.size;
  }

  add(column: Column, rows: Rows, sides: Int32Array): void {
    for (const { numbers, groups } of this.#values.number(column, { rows, groups: sides })) {
      const counts = this.#counts = grown(this.#counts, 2 * this.#values.size);
      for (let at = 0; at < numbers.length; at++) counts[2 * numbers[at] + groups[at]]++;
    }
  }

  /** A filter for 200 also finds "200", so the two are one candidate. No filter can ask for an object. */
  *candidates(): Generator<Candidate> {
    const { list } = this.#values;
    const candidateAt = (at: number): Candidate => ({
      value: list[at],
      counts: [this.#counts[2 * at], this.#counts[2 * at + 1]],
    });
    const readsAsText = (value: unknown): boolean => ["number", "bigint", "boolean"].includes(typeof value);
    const byText = new Map<unknown, Candidate>();
    const merge = (text: unknown, at: number): boolean => {
      const counts = byText.get(text)?.counts;
      if (counts) candidateAt(at).counts.forEach((count, side) => counts[side] += count);
      return counts !== undefined;
    };
    list.forEach((value, at) => {
      if (readsAsText(value) && !merge(String(value), at)) byText.set(String(value), candidateAt(at));
    });
    for (const [at, value] of list.entries()) {
      if (typeof value === "string" ? !merge(value, at) : value === null || value instanceof Date) {
        yield candidateAt(at);
      }
    }
    yield* byText.values();
  }
}

export class RangeCounter implements Counter {
  /** The edges, filled up to a power of two so that the search for a number's bin needs no branch. */
  readonly #padded: Float64Array;
  /** As in `ValueCounter`, for each bin. Bin 0 is below the first edge. */
  readonly #counts: Float64Array;
  #least = Infinity;
  #greatest = -Infinity;
  /** An item with a list of numbers can be in several bins, and the bins could then not be added up. */
  #metList = false;

  constructor(readonly edges: readonly number[]) {
    this.#padded = new Float64Array(2 ** (32 - Math.clz32(edges.length))).fill(NaN);
    this.#padded.set(edges);
    this.#counts = new Float64Array(2 * (edges.length + 1));
  }

  get tried(): number {
    return (this.edges.length + 1) * (this.edges.length + 2) / 2;
  }

  #numberAt(column: Column, row: number): number {
    const value = valueAt(column, row);
    this.#metList ||= Array.isArray(value);
    return numberOf(value);
  }

  add(column: Column, rows: Rows, sides: Int32Array): void {
    const [padded, counts] = [this.#padded, this.#counts];
    for (let at = 0; at < rows.length; at++) {
      const number = column.dictionary ? this.#numberAt(column, rows[at]) : column.numbers[rows[at]];
      if (!Number.isFinite(number)) continue;
      if (number < this.#least) this.#least = number;
      if (number > this.#greatest) this.#greatest = number;
      let bin = 0;
      for (let step = padded.length >> 1; step > 0; step >>= 1) bin += step * +(padded[bin + step - 1] <= number);
      counts[2 * bin + sides[at]]++;
    }
  }

  /** Only the run of neighbouring bins that best tells the sides apart, since the other runs mostly overlap it. */
  *candidates(totals: Both<number>): Generator<Candidate> {
    if (this.#metList || this.#least > this.#greatest) return;
    const [low, high] = outerEdges(this.#least, this.#greatest);
    const ends = [low, ...this.edges, high];
    let best: Candidate | undefined;
    let most = 0;
    for (let first = 0; first < ends.length - 1; first++) {
      const counts: Both<number> = [0, 0];
      for (let last = first; last < ends.length - 1; last++) {
        for (const side of [0, 1]) counts[side] += this.#counts[2 * last + side];
        const found = evidence(counts, totals);
        if (found > most) {
          [most, best] = [found, { value: { gte: ends[first], lt: ends[last + 1] }, counts: [...counts] }];
        }
      }
    }
    if (best) yield best;
  }
}
