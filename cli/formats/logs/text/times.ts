/** Finds the time near the start of a line. */
import { isZoneAbbreviation } from "../../time_zones.ts";
import { timeIn } from "../format.ts";

/** A time, and where it stands in its line. */
export interface FoundTime {
  start: number;
  end: number;
  /** The time in a form that can be read as a date. */
  time: string | number;
  /** Whether it is a time of day without a date. */
  isClockOnly: boolean;
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MONTH = `(?:${MONTHS.join("|")})[a-z]{0,6}`;
const DATE = [
  String.raw`\d{4}[-/.](?:\d\d?|${MONTH})[-/.]\d\d?`,
  String.raw`\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)`,
  String.raw`\d\d?[-/ ]${MONTH}(?:[-/ ](?:\d{4}|\d\d))?`,
  String.raw`${MONTH} {1,2}\d\d?(?:,? \d{4})?`,
].join("|");
const FRACTION = String.raw`(?:[.,]\d{1,9})?`;
const TIME = new RegExp(
  String.raw`(?<![\w.:/-])(?:` +
    String.raw`((?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?(?:${DATE})(?:T|,? | - |[:_])` +
    String.raw`\d\d?:\d\d(?::\d\d${FRACTION})?(?:[ \u202f][AP]M\b)?)(?::(\d{3})\b)?|` +
    // Android's month and day, or no date at all.
    String.raw`(?:([01]\d)[-.]([0-3]\d) )?([0-2]\d:[0-5]\d:[0-5]\d${FRACTION})(?!:\w\w:)` +
    String.raw`)(?!\d)`,
);
/** Seconds since 1970 at the very start, as zap's console and Squid write them. */
const SINCE_1970 = /^(?:1\.\d{1,18}e\+09|1\d{9}\.\d{3,9})(?=\s)/;
const OFFSET = /Z\b| ?(?:UTC|GMT)?[-+](?:0\d|1[0-4])(?::?[0-5]\d)?(?=[\s\]:|,]|$)/y;
const ZONE_NAME =
  / ([A-Z]{2,5})\b(?!\/)| (?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|Etc)\/[\w/+-]{1,40}/y;
const YEAR = / (?:19|20)\d\d\b/y;
/** How far into a line the time may end. */
const REACH = 130;

/** A time with its month and day as numbers and no year, in a spelling that says which is which. */
const withoutYear = (month: string, day: string, clock: string): string =>
  `${MONTHS[Number(month) - 1]} ${day} ${clock}`;

/** A time that a known layout gives, in a form that can be read as a date. klog and HDFS write digits alone. */
export function readableTime(text: string): string | number | undefined {
  const klog = /^(\d\d)(\d\d) (.*)/.exec(text);
  if (klog) return withoutYear(klog[1], klog[2], klog[3]);
  return timeIn(text.replace(/^(\d\d)(\d\d)(\d\d) (\d\d)(\d\d)(\d\d)$/, "20$1-$2-$3 $4:$5:$6"));
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Where a time that reaches to `end` ends with its zone, and with the year that `ctime` puts last. */
function endOfZone(text: string, end: number, hasYear: boolean): number {
  end += matchAt(OFFSET, text, end)?.[0].length ?? 0;
  const name = matchAt(ZONE_NAME, text, end);
  if (name && (name[1] === undefined || isZoneAbbreviation(name[1]))) end += name[0].length;
  return hasYear ? end : end + (matchAt(YEAR, text, end)?.[0].length ?? 0);
}

/** The first time near the start of a line. */
export function findTime(text: string): FoundTime | undefined {
  const count = SINCE_1970.exec(text)?.[0];
  if (count) return { start: 0, end: count.length, time: timeIn(count)!, isClockOnly: false };
  const match = TIME.exec(text.slice(0, REACH));
  if (!match) return undefined;
  const { 0: all, 1: dated, 2: milliseconds, 3: month, 4: day, 5: clock } = match;
  const start = match.index;
  if (!dated) {
    const time = month ? withoutYear(month, day, clock) : clock;
    return { start, end: start + all.length, time, isClockOnly: !month };
  }
  // `Mar 14 09:30:01 2024` has a year after the clock only if a weekday shows that `ctime` wrote it.
  const end = endOfZone(text, start + all.length, !/^\w{3} [A-Z]\w\w +\d+ \d+:/.test(dated));
  const zone = text.slice(start + all.length, end);
  return { start, end, time: milliseconds ? `${dated}.${milliseconds}${zone}` : dated + zone, isClockOnly: false };
}
