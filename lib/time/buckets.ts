import { LimitError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { DAY } from "./duration.ts";
import { inZone } from "./zone.ts";

const HOUR = DAY / 24;

/** The start of bucket number `n`, in milliseconds. Bucket 0 starts at or before `first`. */
function numbering(first: number, sizeMs: number, zone: string): (n: number) => number {
  const midnight = inZone(first, zone).startOfDay();
  const today = midnight.toPlainDate();
  if (sizeMs % DAY === 0) {
    const days = sizeMs / DAY;
    const date = today.subtract({ days: days % 7 === 0 ? midnight.dayOfWeek - 1 : 0 });
    return (n) => date.add({ days: n * days }).toZonedDateTime(zone).epochMilliseconds;
  }
  if (sizeMs > HOUR && DAY % sizeMs === 0) {
    return (n) => today.toPlainDateTime().add({ milliseconds: n * sizeMs }).toZonedDateTime(zone).epochMilliseconds;
  }
  const origin = midnight.epochMilliseconds;
  return (n) => origin + (Math.floor((first - origin * 1000) / (sizeMs * 1000)) + n) * sizeMs;
}

/**
 * The starts, in microseconds, of the buckets that cover `first` to `last`. Whole days follow the zone's calendar (and
 * weeks start on Monday), so one may last 23 or 25 hours. Buckets of more than an hour that divide a day start at the
 * same clock times every day. Other buckets are all one length, counted from the midnight before `first`.
 */
export function bucketStarts(first: number, last: number, sizeMs: number, zone: string): number[] {
  const startOf = numbering(first, sizeMs, zone);
  let starts: number[] = [];
  for (let n = 0, start; (start = startOf(n) * 1000) <= last; n++) {
    if (start <= first) starts = [start];
    // Where the clocks skip the whole of a bucket, its start is not after that of the one before.
    else if (start > starts.at(-1)!) starts.push(start);
    if (starts.length > LIMITS.buckets) {
      throw new LimitError(`A histogram has at most ${LIMITS.buckets} buckets. Use a larger bucket or a shorter range`);
    }
  }
  return starts;
}
