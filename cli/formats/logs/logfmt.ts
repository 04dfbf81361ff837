/** Lines of `key=value key="a value"`. */
import { LIMITS } from "../../../lib/limits.ts";
import { distinctNames, type Findings, sharedNames } from "../row.ts";
import { type LogFormat, type LogRecord, timeIn } from "./format.ts";
import { decodeHexEscapes, INSIDE_QUOTES } from "./quoting.ts";

/** A key, which Go's slog quotes if it has a space; then a value in quotes, the closing quote, or a bare value. */
const PAIR = new RegExp(
  String.raw`(?:([^\s="]+)|"([^"\\]{1,256})"(?==))(?:=(?:"${INSIDE_QUOTES}("|$)|(?!")(\S*)))?(?:\s+|$)`,
  "sy",
);
const STARTS_WITH_KEY = /^[\p{L}_@][^\s=",;|]*=/u;
/** The escapes of JSON, and those that Go adds. */
const ESCAPE = /\\(?:["\\/abfnrtv]|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|(?:\\x[\da-fA-F]{2}){1,4096}/g;
const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
/** These keys hold a record's time, however it is spelled. The others do only if their value looks like one. */
const TIME_KEYS = ["time", "ts", "timestamp"];
const POSSIBLE_TIME_KEYS = [...TIME_KEYS, "t", "@timestamp", "datetime", "date"];

function unescaped(text: string): string {
  return text.replace(ESCAPE, (escape) => {
    if (escape.length === 2) return CONTROLS[escape[1]] ?? escape[1];
    if (escape[1] !== "x") return String.fromCodePoint(parseInt(escape.slice(2), 16));
    return decodeHexEscapes(escape);
  });
}

/** Keys with their values, of which a key that stands alone has none. */
function pairsIn(line: string): { keys: string[]; values: (string | undefined)[]; isUnfinished: boolean } | undefined {
  const text = line.trim();
  if (!STARTS_WITH_KEY.test(text)) return undefined;
  const pairs = { keys: [] as string[], values: [] as (string | undefined)[], isUnfinished: false };
  for (PAIR.lastIndex = 0; PAIR.lastIndex < text.length;) {
    const match = PAIR.exec(text);
    if (!match || pairs.keys.length === LIMITS.itemFields) return undefined;
    const [, key, quotedKey, quotedValue, closingQuote, value] = match;
    pairs.keys.push(key ?? quotedKey);
    pairs.values.push(quotedValue === undefined ? value : unescaped(quotedValue));
    pairs.isUnfinished = closingQuote === "";
  }
  return pairs;
}

function timeOf(keys: string[], values: (string | undefined)[]): string | undefined {
  const valueOf = (key: string): string | undefined => values[keys.indexOf(key)];
  const key = POSSIBLE_TIME_KEYS.find((key) => timeIn(valueOf(key)) !== undefined) ?? TIME_KEYS.find(valueOf);
  return key && valueOf(key);
}

function parse(text: string, { notes }: Findings): LogRecord | undefined {
  const pairs = pairsIn(text);
  if (!pairs) return undefined;
  const { keys, values, isUnfinished } = pairs;
  if (values.includes(undefined)) notes.add("A key without a value is stored as true.");
  return {
    names: sharedNames(new Set(keys).size < keys.length ? distinctNames(keys, notes) : keys),
    values: values.map((value = "true") => value || undefined),
    time: timeOf(keys, values),
    isUnfinished,
  };
}

/** Whether a line is mostly pairs, which a sentence with an equals sign in it is not. */
function claims(text: string): boolean {
  const { values } = pairsIn(text)!;
  const whole = values.filter((value) => value !== undefined).length;
  return whole >= 2 && whole * 2 > values.length;
}

export const logfmt: LogFormat = {
  name: "logfmt",
  expected: "a line of key=value pairs",
  parser: (findings) => (text) => parse(text, findings),
  claims,
  untyped: true,
  traceField: "stack",
  indexes: ["level", "app", "status", "method"],
};
