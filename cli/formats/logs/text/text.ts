/** The log of an ordinary program: a time near the start of the line, often a level, and then words. */
import { type LogFormat, type LogRecord, timeIn, typedValue } from "../format.ts";
import { type Habits, readHeader } from "./header.ts";
import { readKnownLine, readKnownTail } from "./layouts.ts";
import type { Parts } from "./parts.ts";
import { findTime, readableTime } from "./times.ts";

const NAMES = ["time", "level", "pid", "thread", "logger", "context", "message"];
/** What a line starts with, from the least to the most that shows it to be a record. */
const [LEVEL_ONLY, CLOCK, DATE] = [0, 1, 2];
/** winston's `simple` format puts the time after the message. */
const TIME_AT_END = /"timestamp":"([^"]{10,40})"/;

interface Line {
  parts: Parts;
  time?: string | number;
  start: number;
  unknownZone?: string;
}

/** Whether a record of this format has a value for this field. */
export const hasPart = ({ values }: LogRecord, name: keyof Parts): boolean => values[NAMES.indexOf(name)] !== undefined;

function readLine(text: string, habits: Habits): Line | undefined {
  if (text[0] === "\t" || text.startsWith("  ")) return undefined;
  const known = readKnownLine(text);
  if (known) {
    return { parts: known, time: known.time && readableTime(known.time), start: known.time ? DATE : LEVEL_ONLY };
  }
  // A level may be padded on its left.
  const line = text[0] === " " ? text.slice(1) : text;
  const found = findTime(line);
  if (found) {
    const { start, end, time, isClockOnly } = found;
    const tail = start <= 1 ? readKnownTail(line.slice(end), line.slice(start, end)) : undefined;
    const parts = tail ?? readHeader(line, start, end, habits);
    const isRecord = parts && (parts.level !== undefined || line === text);
    if (isRecord) return { parts, time, start: isClockOnly ? CLOCK : DATE, unknownZone: tail?.zone };
  }
  const parts = readHeader(line, 0, 0, habits);
  // `Error: boom` begins a stack trace, and `error reading the file` is a sentence.
  if (!parts || /^[A-Z][a-z]+\b(?!\])|^[a-z]+ (?! )/.test(line)) return undefined;
  const time = line.endsWith("}") ? TIME_AT_END.exec(line)?.[1] : undefined;
  return { parts: time ? { ...parts, time } : parts, time: timeIn(time), start: LEVEL_ONLY };
}

/** The format for lines with these habits. Those that start with less than `leastStart` are no records. */
function formatFor(habits: Habits, leastStart: number): LogFormat {
  return {
    name: "text",
    expected: "a line that starts with a time or a level",
    parser: ({ notes }) => (text): LogRecord | undefined => {
      const line = readLine(text, habits);
      if (!line || line.start < leastStart) return undefined;
      if (line.unknownZone && notes.size < 100) {
        notes.add(`${line.unknownZone} is not a known zone, so those times are read as local ones (--tz overrides).`);
      }
      const { time, level, pid, thread, logger, context, message } = line.parts;
      const values = [
        time,
        level,
        typedValue(pid),
        thread || undefined,
        logger || undefined,
        context || undefined,
        message?.trimEnd() || undefined,
      ];
      return { names: NAMES, values, time: line.time };
    },
    // A time with nothing after it is a table of one column.
    claims: (_text, record) => hasPart(record, "level") || hasPart(record, "message"),
    joins: true,
    indexes: ["level"],
    names: NAMES,
  };
}

/** For a line of text among the lines of another format. */
export const strayText: LogFormat = formatFor({ levels: false, loggers: false }, LEVEL_ONLY);

/** The text format that suits a log with these lines. */
export function textFormat(sample: readonly string[]): LogFormat {
  const all = sample.flatMap((text) => readLine(text, { levels: true, loggers: true }) ?? []);
  // Where records have dates, a line with only a level or a time of day is part of a message.
  const startsWith = (start: number): Line[] => all.filter((line) => line.start >= start);
  const leastStart = [DATE, CLOCK].find((start) => startsWith(start).length * 4 > all.length) ?? LEVEL_ONLY;
  const records = startsWith(leastStart);
  const nearlyAll = (part: keyof Parts): boolean =>
    records.filter(({ parts }) => parts[part] !== undefined).length >= records.length * 0.8;
  return formatFor({ levels: nearlyAll("level"), loggers: nearlyAll("logger") }, leastStart);
}
