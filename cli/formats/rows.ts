/** Any format as rows of named values. */
import { ValidationError } from "../../lib/errors.ts";
import { type CsvLayout, detectLayout, type LayoutHints } from "./csv_layout.ts";
import { CsvRows } from "./csv_rows.ts";
import { extensionOf, type FileFormat, jsonFormat } from "./detect.ts";
import { listsAt } from "./json_list.ts";
import { readJson } from "./json_reader.ts";
import { jsonLinesReader, jsonRow } from "./json_rows.ts";
import { hasText, readLines } from "./lines.ts";
import { checkCensus, isTable, layoutOfFlags, type LogReading, logReading } from "./logs/reading.ts";
import { recogniseLog } from "./logs/recognise.ts";
import type { Findings, LineReader, Row } from "./row.ts";
import type { OnBytes, TextSource } from "./text_source.ts";
import { withoutTotals } from "./totals.ts";

/** What the flags say about a file's format. */
export interface FormatHints extends LayoutHints {
  format?: FileFormat;
  pattern?: RegExp;
  /** The path of the list of rows inside a JSON object. */
  rowsAt?: string;
}

/** How a file is read. */
export interface Reading extends Findings {
  format: FileFormat | "pattern";
  /** Whether its values are all text, which import gives types. */
  untyped: boolean;
  /** The columns that it has even if no row fills them, in their order. */
  names: readonly string[];
  delimiter?: string;
  /** Only a log has this. */
  log?: LogReading;
  /** A reader for one pass. JSON that is not JSON Lines has none. `time` dates a log's first lines if they have none. */
  reader?(time?: Row["time"]): LineReader;
}

/** The rows of a file, which can be gone through several times. */
export interface Rows extends Reading {
  /** No row reaches across the end of line `breakAfter`, so that an import can go on from there. */
  batches(onBytes?: OnBytes, breakAfter?: number): AsyncIterable<Row[]>;
}

/** How many lines decide a file's format. */
export const SAMPLE_LINES = 200;
const SAMPLE_LENGTH = 1024 * 1024;

function tableReading(layout: CsvLayout, findings: Findings): Reading {
  const reader = (): CsvRows => new CsvRows(layout, findings.notes);
  const { delimiter } = layout;
  const format = delimiter === "\t" ? "tsv" : "csv";
  return { ...findings, format, untyped: true, names: reader().names, delimiter, reader };
}

/** Works out the format and layout of a text from its first lines, where `hints` do not give them. */
export function chooseReading(sample: string[], path: string, hints: FormatHints): Reading {
  const findings = { notes: new Set<string>(), pickled: new Set<string>() };
  const given = layoutOfFlags(sample, hints.format, hints.pattern);
  if (given) return logReading(given, sample, findings);

  const extension = extensionOf(path);
  const format = hints.rowsAt ? "json" : hints.format ?? jsonFormat(sample, extension);
  if (format === "json") return { ...findings, format, untyped: false, names: [] };
  if (format === "jsonl") {
    const log = recogniseLog(sample);
    // A text log can begin with a JSON object, but a few lines of text do not make JSON Lines a log.
    const isLog = log && (log.wrapper || log.format?.name === "jsonl" || (!hints.format && !log.format?.joins));
    if (isLog) return logReading(log, sample, findings);
    return { ...findings, format, untyped: false, names: [], reader: () => jsonLinesReader(sample, findings) };
  }
  if (format || hints.delimiter || hints.columns || hints.headerLine) {
    const delimiter = hints.delimiter ?? (format === "tsv" ? "\t" : undefined);
    return tableReading(detectLayout(sample, { ...hints, delimiter }), findings);
  }
  const log = recogniseLog(sample);
  if (log && !isTable(log, sample, extension)) return logReading(log, sample, findings);
  return tableReading(detectLayout(sample, hints, extension), findings);
}

/** The first lines. A JSON array may be a single line of any length, of which the start is enough. */
async function sampleOf(source: TextSource, count: number): Promise<string[]> {
  async function* start(): AsyncGenerator<string> {
    let [length, isJson] = [0, false];
    for await (const piece of source.pieces()) {
      if (length === 0) isJson = /^\s*[[{]/.test(piece);
      yield piece;
      if ((length += piece.length) > (isJson ? 1 : 16) * SAMPLE_LENGTH) return;
    }
  }
  const sample: string[] = [];
  let filled = 0;
  for await (const batch of readLines(start())) {
    for (const line of batch) {
      sample.push(line);
      if (hasText(line) && ++filled >= count) return sample;
    }
    if (sample.length > count + SAMPLE_LENGTH) break;
  }
  if (filled === 0) {
    throw new ValidationError(sample.length > SAMPLE_LENGTH ? "it has only empty lines" : "it is empty");
  }
  return sample;
}

/** One pass of a reader over all the lines of a text. */
async function* readAll(
  reader: LineReader,
  pieces: AsyncIterable<string>,
  breakAfter: number,
  { log, notes }: Reading,
): AsyncGenerator<Row[]> {
  let [line, isCut] = [1, false];
  for await (const lines of readLines(pieces, undefined, () => isCut = true)) {
    const before = breakAfter >= line ? lines.splice(0, breakAfter + 1 - line) : [];
    if (before.length > 0) yield reader.push(before, line);
    line += before.length;
    if (line === breakAfter + 1 && before.length > 0) yield reader.flush();
    yield reader.push(lines, line, isCut);
    line += lines.length;
  }
  yield reader.flush();
  if (!log) return;
  if (isCut) notes.add(`The last line, ${line - 1}, has no line end, so it may be cut short.`);
  checkCensus(reader.census!, notes);
}

/** The rows of a whole text. */
export async function openRows(source: TextSource, path: string, hints: FormatHints = {}): Promise<Rows> {
  const reading = chooseReading(await sampleOf(source, SAMPLE_LINES + (hints.headerLine ?? 0)), path, hints);
  if (source.refusal && !reading.log) throw source.refusal;
  async function* batches(onBytes?: OnBytes, breakAfter = 0): AsyncGenerator<Row[]> {
    const [reader, pieces] = [reading.reader?.(), source.pieces(onBytes)];
    if (reader) return yield* readAll(reader, pieces, breakAfter, reading);
    for await (const texts of readJson(hints.rowsAt ? listsAt(pieces, hints.rowsAt) : pieces)) {
      yield texts.map((text) => jsonRow(text, reading));
    }
  }
  if (reading.delimiter === undefined) return { ...reading, batches };
  const onTotals = (line: number): unknown =>
    reading.notes.add(`Line ${line} holds the totals of the rows and was left out.`);
  return { ...reading, batches: (onBytes, breakAfter) => withoutTotals(batches(onBytes, breakAfter), onTotals) };
}
