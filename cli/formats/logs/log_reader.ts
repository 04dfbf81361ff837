/** Turns the lines of a log into rows: it takes the wrappers off, reads records, and joins the lines that continue them. */
import { LIMITS } from "../../../lib/limits.ts";
import { CLOCK_ONLY, THREE_NUMBERS } from "../dates.ts";
import type { Census, Findings, LineReader, Row } from "../row.ts";
import { access } from "./access/access.ts";
import { withoutColours, withoutLeadingMarks } from "./cleaning.ts";
import { type LogFormat, type LogRecord, type ParseLine, timeIn } from "./format.ts";
import { jsonLog } from "./json.ts";
import { logfmt } from "./logfmt.ts";
import type { LogLayout } from "./recognise.ts";
import { extend, type OpenRecord, RecordQueue, withField } from "./record_queue.ts";
import { strayText } from "./text/text.ts";
import { looksLikeTrace } from "./traces.ts";
import { joinParts, Merger } from "./wrappers/unwrapping.ts";
import type { Unwrapped } from "./wrappers/wrapper.ts";

/** The formats that are tried on a line which is not in its log's own, as nginx's errors are among its requests. */
const OTHER_FORMATS = [jsonLog, access, logfmt, strayText];
const MESSAGE = ["message"];
const MOST_SOURCES = 10_000;
const MOST_PARTS = 1000;

/** One container, stream or program. A log without a wrapper has a single one. */
interface Source {
  format?: LogFormat;
  /** Its latest record, and the line that started it. */
  last?: OpenRecord;
  lastText: string;
  isInTrace: boolean;
}

/** The parts so far of a line that a container's runtime has split. */
interface SplitLine {
  line: number;
  lastLine: number;
  parts: Unwrapped[];
  length: number;
}

const isBlank = (text: string): boolean => !(text.charCodeAt(0) > 32 && text.charCodeAt(0) < 127) && text.trim() === "";
const shapeOf = (text: string): string => text.slice(0, 8).replace(/\d/g, "0");

/** Reads the lines of a log. No line is refused, and none with text in it is left out. */
export class LogReader implements LineReader {
  readonly census: Census = { records: 0, misfits: 0, unreadable: 0 };
  readonly #queue = new RecordQueue();
  readonly #parsers = new Map<LogFormat, ParseLine>();
  readonly #sources = new Map<string, Source>();
  readonly #splitLines = new Map<string, SplitLine>();
  readonly #merger: Merger;
  /** The source of the latest line. */
  #source: Source;

  /** `time` dates the records that come before any with a time. If the log has none, they all stay undated. */
  constructor(private readonly layout: LogLayout, private readonly findings: Findings, private time?: Row["time"]) {
    this.#merger = new Merger(layout.wrapper?.keeps);
    this.#source = this.#sourceNamed("");
  }

  get waitingFrom(): number | undefined {
    const line = Math.min(this.#queue.firstLine ?? Infinity, this.#firstSplitLine());
    return line === Infinity ? undefined : line;
  }

  push(lines: readonly string[], first: number, isCut = false): Row[] {
    const rows: Row[] = [];
    const { wrapper, keepsColours } = this.layout;
    for (let i = 0; i < lines.length; i++) {
      const line = first + i;
      let text = withoutLeadingMarks(lines[i]);
      if (!keepsColours) text = withoutColours(text);
      if (!text.isWellFormed()) text = this.#mended(text);
      const outer = wrapper?.unwrap(text);
      if (outer) this.#takeWrapped(outer, line);
      else if (outer !== null) {
        // Only syslog leaves the later lines of a message without a header.
        if (wrapper && !wrapper.format) this.#source = this.#sourceNamed("");
        this.#take(text, line, line, undefined, isCut && i === lines.length - 1);
      }
      this.#queue.release(rows, line, this.#firstSplitLine());
    }
    return rows;
  }

  flush(): Row[] {
    const rows: Row[] = [];
    for (const source of [...this.#splitLines.keys()]) this.#joinSplitLine(source);
    this.#queue.releaseAll(rows);
    return rows;
  }

  #mended(text: string): string {
    this.findings.notes.add("Bytes that do not fit the encoding are stored as \ufffd (--encoding names another).");
    return text.toWellFormed();
  }

  #sourceNamed(name: string, program = name): Source {
    let source = this.#sources.get(name);
    if (source) return source;
    if (this.#sources.size === MOST_SOURCES) this.#sources.clear();
    const { sources, format } = this.layout;
    this.#sources.set(
      name,
      source = { format: sources ? sources.get(program) : format, lastText: "", isInTrace: false },
    );
    return source;
  }

  #firstSplitLine(): number {
    return this.#splitLines.size === 0 ? Infinity : this.#splitLines.values().next().value!.line;
  }

  #takeWrapped(outer: Unwrapped, line: number): void {
    for (const [source, split] of this.#splitLines) {
      // The rest of a split line follows soon, or never.
      if (line - split.lastLine > 100 || split.parts.length === MOST_PARTS) this.#joinSplitLine(source);
    }
    if (!outer.isPartial && !this.#splitLines.has(outer.source)) {
      this.#source = this.#sourceNamed(outer.source, outer.program);
      return this.#take(outer.text, line, line, outer);
    }
    const split = this.#splitLines.get(outer.source) ?? { line, lastLine: line, parts: [], length: 0 };
    this.#splitLines.set(outer.source, split);
    split.parts.push(outer);
    split.lastLine = line;
    split.length += outer.text.length;
    if (!outer.isPartial || split.length > LIMITS.itemBytes / 8) this.#joinSplitLine(outer.source);
  }

  #joinSplitLine(source: string): void {
    const { parts, line, lastLine } = this.#splitLines.get(source)!;
    this.#splitLines.delete(source);
    const outer = joinParts(parts, this.layout.wrapper!);
    this.#source = this.#sourceNamed(source, outer.program);
    this.#take(outer.text, line, lastLine, outer);
  }

  #parse(format: LogFormat, text: string): ReturnType<ParseLine> {
    let parse = this.#parsers.get(format);
    if (!parse) this.#parsers.set(format, parse = format.parser(this.findings));
    return parse(text);
  }

  /** Takes one line of the current source. In the file it reaches from `line` to `lastLine`. */
  #take(text: string, line: number, lastLine: number, outer?: Unwrapped, isCut = false): void {
    const source = this.#source;
    const { format, last } = source;
    const carrier = this.layout.wrapper?.format;
    if (outer && carrier && !format) return this.#start(outer, carrier, text, line, lastLine);
    if (isBlank(text)) return void (last && !last.isClosed && extend(last, text, lastLine));
    const record = format && this.#parse(format, text);
    if (record === null) return;
    if (record) return this.#start(record, format, text, line, lastLine, outer);

    const isTrace = looksLikeTrace(text, source.isInTrace);
    // In syslog, a line without a header continues the message before it.
    const isHeaderless = carrier !== undefined && !outer;
    const other = isTrace || isHeaderless ? undefined : this.#inOtherFormat(text, format);
    if (other) {
      if (format) this.#countMisfit(text, line);
      return this.#start(other.record, other.format, text, line, lastLine, outer);
    }
    // A last line that was cut may be too short to be read as the record that it begins.
    const beginsRecord = isCut && shapeOf(source.lastText).startsWith(shapeOf(text));
    const takesAnyLine = isHeaderless || last?.reread !== undefined || (format?.joins && last?.format === format);
    const continued = isTrace || (takesAnyLine && !beginsRecord) ? last : undefined;
    if (!continued || continued.isClosed || !extend(continued, text, lastLine)) {
      if (continued?.format?.joins) this.#startAgain(continued, text, line, lastLine);
      else this.#startAlone(text, line, lastLine, outer, continued !== undefined);
    }
    source.isInTrace = isTrace;
  }

  /** Starts an item for a line in no format. `isRest` says that it continues a record which can take no more. */
  #startAlone(text: string, line: number, lastLine: number, outer: Unwrapped | undefined, isRest: boolean): void {
    // Inside a wrapper, a program that has no format writes nothing but such lines.
    if (this.#source.format || !outer) this.#countMisfit(text, line);
    if (!outer && !isRest && this.census.records > 0) this.census.unreadable++;
    this.#start({ names: MESSAGE, values: [text] }, undefined, text, line, lastLine, outer);
  }

  #inOtherFormat(text: string, own: LogFormat | undefined): { record: LogRecord; format: LogFormat } | undefined {
    if (own?.name === "pattern" || own?.name === "syslog") return undefined;
    // Where any line may continue a message, only a whole record with its own time interrupts it.
    const isStrict = own?.joins;
    for (const format of OTHER_FORMATS) {
      const record = format.name === own?.name ? undefined : this.#parse(format, text);
      if (!record || (isStrict && record.time === undefined)) continue;
      if ((isStrict || format !== jsonLog) && format.claims?.(text, record) === false) continue;
      // One line cannot show how its date is to be read, and must not put the log's other dates in doubt.
      const time = typeof record.time === "string" ? timeIn(record.time) : record.time;
      return { record: { ...record, time: THREE_NUMBERS.test(String(time)) ? undefined : time }, format };
    }
  }

  #countMisfit(text: string, line: number): void {
    this.census.misfits++;
    this.census.firstMisfit ??= { line, text };
  }

  #start(
    record: LogRecord,
    format: LogFormat | undefined,
    text: string,
    line: number,
    lastLine: number,
    outer?: Unwrapped,
  ): void {
    const { names, values } = outer ? this.#merged(outer, record) : record;
    const isWrapperBetter = outer?.time && (record.time === undefined || CLOCK_ONLY.test(String(record.time)));
    const time = isWrapperBetter ? outer.time : record.time;
    if (time !== undefined && this.time !== undefined) this.time = time;
    const untyped = format?.untyped === true;
    const row = { line, names, values, time: time ?? this.time, isUndated: time === undefined, untyped };
    if (format || outer) this.census.records++;
    const open = this.#enqueue(row, format, lastLine);
    this.#source.lastText = text;
    if (!record.isUnfinished) return;
    open.reread = (more) => {
      const whole = this.#parse(format!, `${text}\n${more}`) ?? undefined;
      return whole && outer ? this.#merged(outer, whole) : whole;
    };
  }

  #merged(outer: Unwrapped, record: LogRecord): Pick<LogRecord, "names" | "values"> {
    const merged = this.#merger.merge(outer, record);
    if (record.time !== undefined || record.names !== strayText.names || !outer.names.includes("message")) {
      return merged;
    }
    // A syslog message that only begins with a level, as in `error: no space`, stays whole.
    return { ...merged, values: merged.values.with(outer.names.indexOf("message"), outer.text) };
  }

  /** Starts an item for lines whose record is full, or was stored before they came. It has that record's other fields. */
  #startAgain(last: OpenRecord, text: string, line: number, lastLine: number): void {
    this.#enqueue(withField({ ...last.row, line, isUndated: true }, "message", () => text), last.format, lastLine);
  }

  #enqueue(row: Row, format: LogFormat | undefined, lastLine: number): OpenRecord {
    const source = this.#source;
    if (source.last) source.last.isClosed = true;
    source.isInTrace = false;
    source.last = { row, format, lastLine, isClosed: false, more: undefined, moreBytes: 0, reread: undefined };
    this.#queue.add(source.last);
    return source.last;
  }
}
