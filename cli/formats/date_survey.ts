import { ValidationError } from "../../lib/errors.ts";
import { quoted } from "../output/words.ts";
import { BARE_NUMBER, type DateOrder, type DateStyle, DIGITS, THREE_NUMBERS, type TimeUnit } from "./dates.ts";

/** The unit in which a number is a time between 1973 and 2286, if there is one. */
function likelyUnit(text: string): TimeUnit | "unclear" {
  if (DIGITS.test(text)) return "digits";
  const digits = /^\d*/.exec(text)![0].length;
  return digits >= 9 && digits % 3 !== 2 && (["s", "ms", "us", "ns"] as const)[Math.floor(digits / 3) - 3] || "unclear";
}

function likelyOrder([, first, separator, second, last]: RegExpExecArray): DateOrder | "unclear" | undefined {
  const [a, b] = [Number(first), Number(second)];
  if (a > 12 && b > 12 || a > 31 && last.length > 2) return undefined;
  if (b > 12) return "mdy";
  if (a > 31) return "ymd";
  // Nobody writes the month or a short year first with dots, but 24-03-14 could be either way round.
  if (separator === "." || (a > 12 && (last.length > 2 || separator === "/"))) return "dmy";
  return "unclear";
}

/** Looks at all the times of a column, so that one `31/01/2024` settles every `03/04/2024`. */
export class DateSurvey {
  /** The first example of each reading. */
  private readonly orders = new Map<DateOrder | "unclear", string>();
  private readonly units = new Map<TimeUnit | "unclear", string>();

  constructor(private readonly column: string) {}

  /** Takes one value into account. */
  see(text: string, line: number): void {
    const record = <Reading>(seen: Map<Reading, string>, reading: Reading | undefined): void => {
      if (reading && !seen.has(reading)) seen.set(reading, `${quoted(text)} on line ${line}`);
    };
    if (BARE_NUMBER.test(text)) return record(this.units, likelyUnit(text));
    const numbers = THREE_NUMBERS.exec(text);
    if (numbers) record(this.orders, likelyOrder(numbers));
  }

  /** `given`, completed by what the values show. Throws if they leave it open. */
  decide(given: DateStyle): DateStyle {
    const order = given.order ??
      this.settle(this.orders, "the order of day and month", "--date-order dmy, mdy or ymd");
    const unit = given.unit ??
      this.settle(this.units, "what the number counts", "--time-unit s, ms, us, ns, or excel for a spreadsheet's days");
    return { ...given, order, unit };
  }

  private settle<Reading>(seen: Map<Reading | "unclear", string>, doubt: string, flag: string): Reading | undefined {
    const clear = [...seen].filter(([reading]) => reading !== "unclear");
    if (seen.size === 0 || clear.length === 1) return clear[0]?.[0] as Reading | undefined;
    const cause = clear.length === 0
      ? `${seen.get("unclear")} is ambiguous: no row shows ${doubt}`
      : `${clear[0][1]} and ${clear[1][1]} disagree about ${doubt}`;
    throw new ValidationError(`column ${quoted(this.column)}: ${cause}. Pass ${flag}`);
  }
}
