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
  /**
   * Each field divides the groups that the buckets and the fields before it have made: a group is a pair of an earlier
   * group and a value. Without buckets the first field has no earlier groups, so its values are its groups.
   */
  readonly #levels: { field: string; values: Values; pairs?: Pairs }[];
  readonly #scratch = new Scratch(Int32Array);

  constructor(readonly caller: string, readonly by: readonly string[], readonly buckets?: Buckets) {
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

  /** About how much memory it holds. */
  get bytes(): number {
    return this.#levels.reduce((sum, { values, pairs }) => sum + values.bytes + (pairs?.bytes ?? 0), 0);
  }

  /** Gives each row the number of its bucket as its group, or 0 if there are no buckets. */
  group(block: Block, rows: Rows): Grouped {
    const grouped = { rows, groups: this.#scratch.take(rows.length), whole: rows.length === block.size };
    if (this.buckets) fillBuckets(grouped, block.columns.get(this.buckets.field) as NumberColumn, this.buckets.starts);
    return grouped;
  }

  /**
   * Gives each row its group. With arrays a row is in many groups, and the rows then come in several pieces, so that too
   * many groups are noticed before they have filled the memory. Each piece must be used before the next is asked for.
   */
  groupByFields(block: Block, rows: Rows): Generator<Grouped> {
    return this.#divide(block, this.group(block, rows), 0);
  }

  /** Divides the groups by the field at this level, and then by those after it. */
  *#divide(block: Block, grouped: Grouped, level: number): Generator<Grouped> {
    if (level === this.#levels.length) {
      if (this.size <= LIMITS.groups) return yield grouped;
      throw new LimitError(`${this.caller} gives at most ${LIMITS.groups} groups. Group by less, or narrow the query`);
    }
    const { field, values, pairs } = this.#levels[level];
    for (const { rows, groups, whole, numbers } of values.number(block.columns.get(field)!, grouped)) {
      pairs?.number(groups, numbers);
      yield* this.#divide(block, { rows, groups: numbers, whole }, level + 1);
    }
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

/** Neighbouring rows are mostly in one bucket, so a bucket is searched for only when a row lies outside the last. */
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
