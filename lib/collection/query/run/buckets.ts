/** The buckets of time that `histogram` and `aggregate` count in. */
import { QueryError } from "../../../errors.ts";
import { bucketStarts } from "../../../time/buckets.ts";
import { parseDuration } from "../../../time/duration.ts";
import { resolveBound, type TimeRange } from "../../../time/ranges.ts";
import { zoneOr } from "../../../time/zone.ts";
import type { NumberColumn } from "../../columns/column.ts";
import { toWire, type WireRange } from "../../source/range.ts";
import type { Consumer } from "../compute/consumer.ts";
import { BucketCounter } from "../compute/counters.ts";
import { indexAnswers } from "../plan.ts";
import type { Query } from "../query.ts";
import { countRanges } from "./count.ts";
import { pageInTime } from "./page.ts";
import { visit } from "./visit.ts";

export class BucketSize {
  readonly ms: number;
  readonly zone: string;

  constructor(bucket: string, zone: string | null | undefined, caller: string) {
    this.ms = Math.round(parseDuration(bucket, `${caller}: bucket`));
    if (this.ms < 1) throw new QueryError(`${caller}: a bucket lasts at least a millisecond, found ${bucket}`);
    this.zone = zoneOr(zone);
  }
}

async function furthestTime(query: Query, range: WireRange, desc: boolean): Promise<number | undefined> {
  return (await pageInTime(query, range, desc, 0, 1))[0]?.score;
}

/**
 * The buckets of one query. A range without an end stays open while the query runs, because an item that is updated
 * meanwhile moves past any end that was fixed before. More buckets are then added as they are needed.
 */
export class Buckets {
  /** The first instant of each bucket. The first and the last bucket may reach beyond the range. */
  readonly starts: number[] = [];
  #covered = -Infinity;

  private constructor(readonly query: Query, readonly size: BucketSize, readonly range: WireRange) {}

  /** An open end reaches to the furthest match, or to now if the start counts back from now. */
  static async of(query: Query, size: BucketSize, times: TimeRange): Promise<Buckets | undefined> {
    if (times.start?.ago || times.end?.ago) {
      const told = await query.run((sources) => Promise.all(sources.map((source) => source.time(query))));
      query.now = Math.max(...told.map((time) => time ?? 0)) || undefined;
    }
    const [now, whole] = [query.now ?? Date.now() * 1000, toWire(times)];
    const first = times.start ? resolveBound(times.start, now) : await furthestTime(query, whole, false);
    const last = times.end
      ? resolveBound(times.end, now)
      : times.start?.ago
      ? now
      : await furthestTime(query, whole, true);
    if (first === undefined || last === undefined || first > last) return undefined;
    const buckets = new Buckets(query, size, [
      String(first),
      times.end ? String(last) : times.start?.ago ? "now" : "+inf",
    ]);
    buckets.#cover(last);
    return buckets;
  }

  /** Adds the buckets that reach up to this time, and gives whether there were any. */
  #cover(time: number): boolean {
    if (time <= this.#covered) return false;
    this.#covered = time;
    const added = bucketStarts(Number(this.range[0]), time, this.size.ms, this.size.zone)
      .slice(this.starts.length);
    for (const start of added) this.starts.push(start);
    return added.length > 0;
  }

  /** Visits the matches, and sees to it that each has a bucket before the consumer gets it. */
  visit(consumer: Consumer): Promise<void> {
    return visit(this.query, this.range, {
      fields: consumer.fields,
      take: (block, rows, source) => {
        const { numbers, max } = block.columns.get(this.query.timeColumn) as NumberColumn;
        if (max > this.#covered) this.#cover(rows.reduce((latest, row) => Math.max(latest, numbers[row]), -Infinity));
        return consumer.take(block, rows, source);
      },
    });
  }

  /** The number of matches in each bucket. */
  count(): Promise<number[]> {
    const { query, starts, range: [first, end] } = this;
    return query.run(async ([source]) => {
      if (indexAnswers(query, source)) {
        const ranges = starts.map((start, at): WireRange => [
          at === 0 ? first : String(start),
          at + 1 < starts.length ? `(${starts[at + 1]}` : end,
        ]);
        const counts = await countRanges(query, ranges);
        // The last range is open, so these counts are right unless a match has come that needs one more bucket.
        const isOpen = end === "now" || end === "+inf";
        if (!isOpen || !this.#cover(await furthestTime(query, ranges.at(-1)!, true) ?? -Infinity)) return counts;
      }
      const counter = new BucketCounter(query.timeColumn, () => starts);
      await this.visit(counter);
      return counter.result();
    });
  }
}
