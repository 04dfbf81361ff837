/** Sorts rows into groups: by bucket of time, and by the values of fields. */
import { LimitError } from "../../../../errors.ts";
import { LIMITS } from "../../../../limits.ts";
import type { NumberColumn } from "../../../columns/column.ts";
import type { Block } from "../../../columns/block.ts";
import { firstWhere } from "../../../columns/binary_search.ts";
import type { Rows } from "../select.ts";
import { type Grouped, Pairs, Scratch, Values } from "./numbering.ts";

/** The column of times, and the first instant of each bucket. */
export interface Buckets {
  field: string;
  starts: readonly number[];
}

export class Grouping {
  /** Each field divides the groups that there are before it. The first has nothing to pair with, without buckets. */
  readonly #levels: { field: string; values: Values; pairs?: Pairs }[];
  readonly #scratch = new Scratch(Int32Array);

  constructor(readonly caller: string, by: readonly string[], readonly buckets?: Buckets) {
    this.#levels = by.map((field, at) => ({
      field,
      values: new Values(`${caller}: by ${JSON.stringify(field)}`, true),
      pairs: at > 0 || buckets ? new Pairs() : undefined,
    }));
  }

  get fields(): string[] {
    return [...this.buckets ? [this.buckets.field] : [], ...this.#levels.map(({ field }) => field)];
  }

  /** How many groups there are so far. They are numbered from 0. */
  get size(): number {
    const last = this.#levels.at(-1);
    return last ? (last.pairs ?? last.values).size : this.buckets?.starts.length ?? 1;
  }

  group(block: Block, rows: Rows): Grouped {
    let grouped: Grouped = { rows, groups: this.#scratch.take(rows.length), whole: rows.length === block.size };
    if (this.buckets) {
      fillBuckets(grouped, block.columns.get(this.buckets.field) as NumberColumn, this.buckets.starts);
    }
    for (const { field, values, pairs } of this.#levels) {
      const { rows, groups, whole, numbers } = values.number(block.columns.get(field)!, grouped);
      pairs?.number(groups, numbers);
      grouped = { rows, groups: numbers, whole };
    }
    if (this.size > LIMITS.groups) {
      throw new LimitError(`${this.caller} gives at most ${LIMITS.groups} groups. Group by less, or narrow the query`);
    }
    return grouped;
  }

  /** A group's bucket, and its value in each field. */
  describe(group: number): { bucket: number; values: unknown[] } {
    const described: unknown[] = [];
    for (let at = this.#levels.length - 1; at >= 0; at--) {
      const { values, pairs } = this.#levels[at];
      described[at] = values.list[pairs ? pairs.seconds[group] : group];
      group = pairs ? pairs.firsts[group] : 0;
    }
    return { bucket: group, values: described };
  }
}

/** Neighbouring rows are mostly in one bucket. */
function fillBuckets({ rows, groups }: Grouped, { numbers: times }: NumberColumn, starts: readonly number[]): void {
  const bucketOf = (time: number): number => firstWhere(starts.length, (at) => starts[at] > time) - 1;
  let [bucket, from, to] = [0, Infinity, -Infinity];
  for (let at = 0; at < rows.length; at++) {
    const time = times[rows[at]];
    if (time < from || time >= to) {
      bucket = bucketOf(time);
      from = starts[bucket];
      to = bucket + 1 < starts.length ? starts[bucket + 1] : Infinity;
    }
    groups[at] = bucket;
  }
}
