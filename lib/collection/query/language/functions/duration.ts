/** The function `duration`. */

/** The spellings of each unit, and its length in milliseconds. */
const UNITS: [spellings: string, ms: number][] = [
  ["ns nsec nanos nanosecond nanoseconds", 1e-6],
  ["us µs μs usec micros microsecond microseconds", 1e-3],
  ["ms msec msecs millis millisecond milliseconds", 1],
  ["s sec secs second seconds", 1000],
  ["m min mins minute minutes", 60_000],
  ["h hr hrs hour hours", 3_600_000],
  ["d day days", 86_400_000],
];
const LENGTHS = new Map(UNITS.flatMap(([spellings, ms]) => spellings.split(" ").map((unit) => [unit, ms] as const)));

/** One number with its unit, such as the `1m` or the `30s` of `1m30s`. */
const PART = /(\d+(?:\.\d+)?|\.\d+) ?([a-zµμ]+) ?/y;
const LONGEST = 100;

/** The milliseconds in text such as `45ms`, `1.2s` or `1m30s`. A number without a unit gives `null`, as all else does. */
export function durationOf(value: unknown): number | null {
  if (typeof value !== "string" || value.length > LONGEST) return null;
  const text = value.trim().toLowerCase();
  const isNegative = text[0] === "-";
  let total = 0;
  PART.lastIndex = isNegative ? 1 : 0;
  do {
    const part = PART.exec(text);
    const unit = part && LENGTHS.get(part[2]);
    if (!unit) return null;
    total += Number(part[1]) * unit;
  } while (PART.lastIndex < text.length);
  // Fifteen digits drop the binary noise of a fraction, so that 1.1s is 1100.
  return Number((isNegative ? -total : total).toPrecision(15));
}
