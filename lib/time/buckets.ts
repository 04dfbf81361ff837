import { LimitError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { DAY } from "./duration.ts";
import { inZone } from "./zone.ts";

/**
 * The starts, in microseconds, of the buckets that cover `first` to `last`. Whole days follow the zone's calendar (and
 * weeks start on Monday), so one may last 23 or 25 hours. Other buckets are all one length, counted from the midnight
 * before `first`.
 */
export function bucketStarts(first: number, last: number, sizeMs: number, zone: string): number[] {
  const midnight = inZone(first, zone).startOfDay();
  let startOf: (n: number) => number;
  if (sizeMs % DAY === 0) {
    const days = sizeMs / DAY;
    const date = midnight.toPlainDate().subtract({ days: days % 7 === 0 ? midnight.dayOfWeek - 1 : 0 });
    startOf = (n) => date.add({ days: n * days }).toZonedDateTime(zone).epochMilliseconds * 1000;
  } else {
    const [origin, size] = [midnight.epochMilliseconds * 1000, sizeMs * 1000];
    startOf = (n) => origin + (Math.floor((first - origin) / size) + n) * size;
  }
  const starts: number[] = [];
  for (let start = startOf(0); start <= last; start = startOf(starts.length)) {
    if (starts.push(start) > LIMITS.buckets) {
      throw new LimitError(`A histogram has at most ${LIMITS.buckets} buckets. Use a larger bucket or a shorter range`);
    }
  }
  return starts;
}
