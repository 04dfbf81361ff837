/**
 * The function `pattern`. A message may be a megabyte long, so every expression here either has a bounded length or
 * starts only where a run of its characters starts. That keeps the time linear.
 */
import { looksRandom } from "./ids.ts";

const BLANK = "<*>";

const MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}";
const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?";
const DATE = String.raw`(?:${MONTH} {1,2}\d\d?(?:,? \d{4})?|\d\d?[ /-]${MONTH}[ /-]\d{2,4}|\d{4}[/-]\d\d[/-]\d\d)`;
const TIME = String.raw`(?:[ T:]\d\d?:\d\d(?::\d\d)?(?:[.,]\d{1,9})?(?:Z| ?[+-]\d\d:?\d\d| [A-Z]{1,3}T| UTC| [AP]M)?)`;

/** What is replaced whole, although it has spaces or punctuation inside. */
const PHRASES = new RegExp(
  [
    // Quoted text. An apostrophe inside a word, as in "can't", neither opens nor closes it.
    String.raw`(?<!\\)"(?:[^"]*\\"){0,50}?[^"]*(?<!\\)"`,
    String.raw`(?<![\w'])'[^']*'(?!\w)`,
    "`[^`]*`",
    "“[^“”]*”",
    "‘[^‘’]*’",
    // URLs.
    String.raw`\b[a-z][a-z\d+]{1,15}://[^\s"'<>)\]]*`,
    // Dates, with their times.
    String.raw`\b${WEEKDAY}${DATE}(?:${TIME}(?: \d{4})?)?(?!\w)`,
    // IPv6 and hardware addresses.
    String.raw`(?<![\w:])(?:[\da-fA-F]{0,4}:){2,7}[\da-fA-F]{1,4}(?![\w.])`,
  ].join("|"),
  "g",
);

/** A word, a number, a host or an email address, perhaps with a full stop after it. */
const TOKEN = /[\wµμ.@+-]+/g;

function blankIfVariable(token: string): string {
  let end = token.length;
  while (token[end - 1] === ".") end--;
  const word = token.slice(0, end);
  return /\d|.@./.test(word) || looksRandom(word) ? BLANK + token.slice(end) : token;
}

/** The first line of a message with `<*>` in place of whatever varies, or `null` for a value that is not text. */
export function patternOf(value: unknown): string | null {
  if (typeof value !== "string") return null;
  return value.trimStart().split(/[\r\n]/, 1)[0]
    .replace(PHRASES, BLANK)
    .replace(TOKEN, blankIfVariable)
    // `10.0.0.1:443` and `1,234` are each one thing.
    .replace(/[:,]<\*>(?<=<\*>.<\*>)/g, "")
    // Programs pad numbers to line them up.
    .replace(/\s+/g, " ")
    .trimEnd();
}
