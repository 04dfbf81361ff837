/** Logs with a JSON object on each line: pino, bunyan, zap, Caddy, winston, Logstash, ECS, journald and the like. */
import { Buffer } from "node:buffer";
import { timeText } from "../dates.ts";
import { jsonRow } from "../json_rows.ts";
import type { Findings } from "../row.ts";
import { withoutColours } from "./cleaning.ts";
import { type LogFormat, type LogRecord, type ParseLine, timeIn } from "./format.ts";

/** The keys that may hold a record's time, best first. */
const TIME_KEYS = [
  ...["@timestamp", "timestamp", "time", "ts", "__REALTIME_TIMESTAMP", "@t", "t", "asctime", "datetime", "date"],
  ...["Timestamp", "Time", "T", "timeMillis", "instant", "time_iso8601", "time_local"],
];
/** zap and Caddy write seconds with more decimals than a number holds. */
const TIMES = { keys: TIME_KEYS, fraction: /"(?:ts|time|timestamp)":\d{10}\.\d+/ };
/** With a time, one of these makes an object a log's record. A level will do, since pino may leave the message out. */
const MESSAGE_KEYS = ["msg", "message", "MESSAGE", "Message", "@m", "@mt", "log", "short_message", "textPayload"];
const LEVEL_KEYS = ["level", "levelname", "severity", "log.level", "Level", "LogLevel"];

/** What Markdown puts around a log that was pasted into it. */
const FENCE = /^```(?:\w*json\w*)?\s*$/;

/** MongoDB writes a time as `{"$date": …}`, and Log4j as `{"epochSecond": …, "nanoOfSecond": …}`. */
function timeOf(value: unknown): string | number | undefined {
  if (typeof value !== "object" || value === null) return timeIn(value);
  const { epochSecond, nanoOfSecond = 0 } = value as { epochSecond?: number; nanoOfSecond?: number };
  return timeIn(typeof epochSecond === "number" ? epochSecond * 1e3 + Math.floor(nanoOfSecond / 1e6) : timeText(value));
}

/** journald writes a text that has control characters as an array of its bytes. */
function journalText(value: unknown): unknown {
  const isBytes = Array.isArray(value) && value.every((byte) => Number.isInteger(byte) && byte >= 0 && byte < 256);
  return isBytes ? withoutColours(Buffer.from(value).toString()) : value;
}

function parser(findings: Findings): ParseLine {
  const timePlaces = new WeakMap<readonly string[], number[]>();
  return (text) => {
    if (!/^\s*\{\s*["}]/.test(text)) return FENCE.test(text) ? null : undefined;
    // Lines that were copied out of an array keep their commas.
    const row = jsonRow({ line: 0, text: text.endsWith("},") ? text.slice(0, -1) : text }, findings, TIMES);
    if (row.problem) return undefined;
    let { names, values } = row;
    if (!timePlaces.has(names)) timePlaces.set(names, TIME_KEYS.map((key) => names.indexOf(key)).filter((i) => i >= 0));
    if (names.includes("__REALTIME_TIMESTAMP")) values = values.map(journalText);
    if (/\\u001b/i.test(text)) {
      values = values.map((value) => typeof value === "string" ? withoutColours(value) : value);
    }
    let time: LogRecord["time"];
    for (const at of timePlaces.get(names)!) time ??= timeOf(values[at]);
    return { names, values, time };
  };
}

/** An export of a log is no log: its `_ts` dates it. A game's level or an alarm's is no log's level either. */
function claims(_text: string, { names, values, time }: LogRecord): boolean {
  const isLogLevel = (value: unknown): boolean =>
    /^(?:trace|debug|info|notice|warn|err|crit|fatal|panic)/i.test(typeof value === "string" ? value : "") ||
    (names.includes("pid") && typeof value === "number");
  return time !== undefined && !names.includes("_ts") &&
    names.some((name, i) => MESSAGE_KEYS.includes(name) || (LEVEL_KEYS.includes(name) && isLogLevel(values[i])));
}

export const jsonLog: LogFormat = {
  name: "jsonl",
  expected: "a JSON object",
  parser,
  claims,
  traceField: "stack",
  indexes: ["level"],
};
