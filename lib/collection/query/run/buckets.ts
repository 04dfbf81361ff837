/** The buckets of time that `histogram` and `aggregate` count in. */
import { QueryError } from "../../../errors.ts";
import { bucketStarts } from "../../../time/buckets.ts";
import { parseDuration } from "../../../time/duration.ts";
import { resolveBound, type TimeRange } from "../../../time/ranges.ts";
import { zoneOr } from "../../../time/zone.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import { type Query, toWire } from "../query.ts";
import { fetchPage } from "./in_time.ts";

export interface Spanned {
  /** The first instant of each bucket. The first and the last of them may reach beyond the range. */
  starts: number[];
  first: number;
  last: number;
}

export class BucketSize {
  readonly #ms: number;
  readonly #zone: string;

  constructor(bucket: string, zone: string | null | undefined, caller: string) {
    this.#ms = Math.round(parseDuration(bucket, `${caller}: bucket`));
    if (this.#ms < 1) throw new QueryError(`${caller}: a bucket lasts at least a millisecond, found ${bucket}`);
    this.#zone = zoneOr(zone);
  }

  /** An open end reaches to the furthest match, except that a range counted back from now reaches to now. */
  async span(query: Query, range: TimeRange): Promise<Spanned | undefined> {
    const { handle } = query;
    const end = range.end ?? (range.start?.ago ? { micros: 0, ago: true } : undefined);
    if (range.start?.ago || end?.ago) {
      // An empty range that counts back makes the servers say what time it is.
      const times = await handle.each((shard) =>
        handle.call(shard, SCRIPTS.estimate, [query.encode({ range: [0, "-inf"] })])
      );
      query.now = Math.max(...times.map((time) => Number(time?.now ?? 0))) || undefined;
    }
    const now = query.now ?? Date.now() * 1000;
    const furthest = async (desc: boolean): Promise<number | undefined> =>
      (await fetchPage(query, toWire(range), desc, 0, 1))[0]?.score;
    const first = range.start ? resolveBound(range.start, now) : await furthest(false);
    const last = end ? resolveBound(end, now) : await furthest(true);
    if (first === undefined || last === undefined || first > last) return undefined;
    return { starts: bucketStarts(first, last, this.#ms, this.#zone), first, last };
  }
}
