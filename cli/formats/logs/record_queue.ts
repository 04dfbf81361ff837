/** The records of a log that may still be continued, in the order of their first lines. */
import { Buffer } from "node:buffer";
import { LIMITS } from "../../../lib/limits.ts";
import { type Row, sharedNames } from "../row.ts";
import type { LogFormat, LogRecord } from "./format.ts";

/** A record, with the lines that continue it. */
export interface OpenRecord {
  row: Row;
  /** None for a line that fits no format. */
  format?: LogFormat;
  lastLine: number;
  /** Whether its source has begun another record, so that nothing more can join it. */
  isClosed: boolean;
  more?: string[];
  /** The size that `more` has in an item. */
  moreBytes: number;
  /** If its first line ends inside quotes: reads that line again with the lines that continue it. */
  reread?(more: string): LogRecord | undefined;
}

/** A record from a quiet source is closed once others have written this many lines. */
const MOST_LINES_BETWEEN = 100;
/** If the traces of several sources keep overlapping, they are all closed when this many records wait. */
const MOST_WAITING = 400;
/** A trace that would not fit one item goes on in the next. The rest is left for the record's own line. */
const MOST_TRACE_BYTES = LIMITS.itemBytes - 256 * 1024;

/** The row with a field changed, or added if it has none of that name. */
export function withField(row: Row, name: string, change: (value: unknown) => unknown): Row {
  const at = row.names.indexOf(name);
  if (at >= 0) return { ...row, values: row.values.with(at, change(row.values[at])) };
  return { ...row, names: sharedNames([...row.names, name]), values: [...row.values, change(undefined)] };
}

/** Adds a line to a record, unless the record is full. */
export function extend(record: OpenRecord, text: string, line: number): boolean {
  const bytes = Buffer.byteLength(JSON.stringify(text));
  if (record.moreBytes + bytes > MOST_TRACE_BYTES) return false;
  (record.more ??= []).push(text);
  record.moreBytes += bytes;
  record.lastLine = line;
  return true;
}

function finished({ row, format, more, reread }: OpenRecord): Row {
  while (more?.at(-1)?.trim() === "") more.pop();
  if (!more?.length) return row;
  const trace = more.join("\n");
  const whole = reread?.(trace);
  if (whole) return { ...row, names: whole.names, values: whole.values };
  let field = format?.traceField ?? "message";
  // A JSON record may have a list or an object of that name.
  while (!["string", "undefined"].includes(typeof row.values[row.names.indexOf(field)])) field += "_";
  return withField(row, field, (text) => text === undefined ? trace.replace(/^\n+/, "") : `${text}\n${trace}`);
}

/**
 * Holds records until they are complete. It gives them up only at a line that no record reaches across, so that a
 * follower which stops there has stored every line above it and none below.
 */
export class RecordQueue {
  readonly #waiting: OpenRecord[] = [];

  /** The first line of the first record that waits. */
  get firstLine(): number | undefined {
    return this.#waiting[0]?.row.line;
  }

  add(record: OpenRecord): void {
    const waiting = this.#waiting;
    waiting.push(record);
    // A line that was split is complete only at its last part, after lines that began later.
    if (waiting.length > 1 && waiting[waiting.length - 2].row.line > record.row.line) {
      waiting.sort((a, b) => a.row.line - b.row.line);
    }
  }

  /** Moves to `rows` what is complete, now that `line` has been read. A split line may still begin at `heldFrom`. */
  release(rows: Row[], line: number, heldFrom: number): void {
    const waiting = this.#waiting;
    if (waiting.length >= MOST_WAITING && heldFrom === Infinity) return this.releaseAll(rows);
    let count = 0;
    for (let i = 0, reach = 0; i < waiting.length; i++) {
      const record = waiting[i];
      reach = Math.max(reach, record.lastLine);
      if ((!record.isClosed && line - record.lastLine < MOST_LINES_BETWEEN) || reach >= heldFrom) break;
      if (i + 1 === waiting.length || waiting[i + 1].row.line > reach) count = i + 1;
    }
    this.#move(rows, count);
  }

  /** Moves every record to `rows`, complete or not. */
  releaseAll(rows: Row[]): void {
    this.#move(rows, this.#waiting.length);
  }

  #move(rows: Row[], count: number): void {
    for (let reach = 0; count > 0; count--) {
      const record = this.#waiting.shift()!;
      record.isClosed = true;
      const row = record.more ? finished(record) : record.row;
      rows.push(row.line <= reach ? { ...row, isInterleaved: true } : row);
      reach = Math.max(reach, record.lastLine);
      record.more = undefined;
    }
  }
}
