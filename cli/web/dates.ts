/** Reads a range of dates as the user typed it. */
import { timestampSpan } from "../../lib/internal.ts";
import { Temporal } from "../../lib/runtime/temporal.ts";
import { QueryError } from "../../mod.ts";
import { zoneIn } from "./view.ts";

const UNITS = ["years", "months", "days"];

/** An end without a time of day takes in the whole of its day, month or year. */
function endOf(text: string, zone: string): number {
  const start = timestampSpan(text, zone, "To")[0] / 1000;
  if (/[T :]/i.test(text)) return start;
  const unit = UNITS[text.split("-").length - 1];
  const date = Temporal.Instant.fromEpochMilliseconds(start).toZonedDateTimeISO(zone).toPlainDate();
  return date.add({ [unit]: 1 }).toZonedDateTime(zone).epochMilliseconds;
}

/** The texts `start` and `end`, in the zone `tz`, as milliseconds. Without an end, the range reaches to now. */
export function dates(params: URLSearchParams): { from: number; to: number } {
  const [start, end] = ["start", "end"].map((name) => (params.get(name) ?? "").trim());
  const zone = zoneIn(params);
  const [from, to] = [timestampSpan(start, zone, "From")[0] / 1000, end ? endOf(end, zone) : Date.now()];
  if (to <= from) throw new QueryError("the range must end after it starts");
  return { from, to };
}
