/** Any of the four formats as rows of named values. */
import { ValidationError } from "../../lib/errors.ts";
import { counted, quoted } from "../output/words.ts";
import { type CsvLayout, detectLayout, type LayoutHints } from "./csv_layout.ts";
import { type CsvRecord, readCsv } from "./csv_reader.ts";
import { unguarded } from "./csv_writer.ts";
import { unwrapped } from "./exact_json.ts";
import { type JsonText, parseJson, readJson, readJsonLines } from "./json_reader.ts";
import { readLines } from "./lines.ts";
import type { OnBytes, TextSource } from "./text_source.ts";
import { withoutTotals } from "./totals.ts";

/** The formats that import reads. */
export const FILE_FORMATS = ["csv", "tsv", "json", "jsonl"] as const;
export type FileFormat = typeof FILE_FORMATS[number];

/** One row. An empty cell is `undefined`. A row with a `problem` could not be read and has no values. */
export interface Row {
  line: number;
  names: readonly string[];
  values: readonly unknown[];
  problem?: string;
}

/** The rows of a file, which can be gone through several times. */
export interface Rows {
  format: FileFormat;
  /** Only CSV and TSV have one. Their values are all text. */
  layout?: CsvLayout;
  /** What was left out or changed, for the summary. */
  notes: Set<string>;
  /** The fields seen to hold a `Map`, a `Set` or another value that only `pickleFields` take. */
  pickled: Set<string>;
  batches(onBytes?: OnBytes): AsyncIterable<Row[]>;
}

const SAMPLE_LINES = 200;
const SAMPLE_LENGTH = 1024 * 1024;

const badRow = (line: number, problem: string): Row => ({ line, names: [], values: [], problem });

async function sampleOf(source: TextSource): Promise<string> {
  let text = "";
  for await (const piece of source.pieces()) {
    if ((text += piece).length > SAMPLE_LENGTH) break;
  }
  return text;
}

function isWholeObject(line: string): boolean {
  return !jsonRow({ line: 1, text: line }, new Set()).problem;
}

function detectFormat(sample: string, path: string): FileFormat {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  const saysJson = ["json", "jsonl", "ndjson"].includes(extension);
  const looksJson = /^\s*(?:```json|\{\s*["}]|\[\s*[-\d"{[\]])/.test(sample);
  if (!saysJson && !looksJson) return "csv";
  const [first = "", second = ""] = sample.split(/[\r\n]+/, SAMPLE_LINES).filter((line) => line.trim() !== "");
  if (/^\s*\[/.test(first) || first.trim() === "{") return "json";
  // Objects on lines of their own, whatever the extension says. The first may be the bad one.
  const hasLines = isWholeObject(first) || (second[0] === "{" && isWholeObject(second));
  return hasLines || (saysJson && extension !== "json") ? "jsonl" : "json";
}

function jsonRow({ line, text }: JsonText, pickled: Set<string>): Row {
  try {
    const object = parseJson(text);
    if (typeof object !== "object" || object === null || Array.isArray(object)) {
      return badRow(line, `expected a JSON object, found ${quoted(text.trim())}`);
    }
    const names = Object.keys(object);
    return {
      line,
      names,
      values: Object.values(object).map((value, i) => unwrapped(value, () => pickled.add(names[i]))),
    };
  } catch (error) {
    const { message } = error as Error;
    const linesDown = Number(/\(line (\d+) column/.exec(message)?.[1] ?? 1) - 1;
    return badRow(
      line + linesDown,
      `not valid JSON: ${message.replace(/(?: in JSON)? at position.*|, (?:\.{3})?".*/s, "")}`,
    );
  }
}

/** A name for every column, each different. */
function distinctNames(header: string[], notes: Set<string>): string[] {
  const taken = new Set(header);
  const used = new Set<string>();
  return header.map((name, i) => {
    let free = name || `column_${i + 1}`;
    for (let n = 2; used.has(free) || (free !== name && taken.has(free)); n++) free = `${name || "column"}_${n}`;
    if (name && free !== name) notes.add(`Another column named ${quoted(name)} is stored as ${quoted(free)}.`);
    used.add(free);
    return free;
  });
}

function csvRows(source: TextSource, layout: CsvLayout): Rows {
  const notes = new Set<string>();
  if (layout.titleLines > 0) {
    notes.add(`The header is line ${layout.headerLine}; what is above it was left out (--header-line overrides).`);
  }
  // Only in our own export is an apostrophe before a formula known not to be part of the text.
  const restore = layout.names[0] === "_id" && layout.names[1] === "_ts" ? unguarded : (text: string): string => text;
  const names = distinctNames(layout.names.map(restore), notes);
  const named = layout.names.findLastIndex(Boolean) + 1;
  const toRow = ({ line, cells, problem }: CsvRecord): Row => {
    if (problem) return badRow(line, problem);
    if (cells.length < named || cells.findLastIndex(Boolean) >= names.length) {
      return badRow(line, `${counted(cells.length, "cell")} where the header has ${named}`);
    }
    return { line, names, values: names.map((_, i) => cells[i] ? restore(cells[i]) : undefined) };
  };
  const holdsData = ({ line, cells, problem }: CsvRecord): boolean =>
    line > layout.headerLine && (problem !== undefined || cells.some(Boolean)) &&
    !(cells.length === 1 && cells[0] === "```");
  async function* batches(onBytes?: OnBytes): AsyncGenerator<Row[]> {
    for await (const records of readCsv(source.pieces(onBytes), layout.delimiter)) {
      yield records.filter(holdsData).map(toRow);
    }
  }
  const onTotals = (line: number): unknown => notes.add(`Line ${line} holds the totals of the rows and was left out.`);
  const format = layout.delimiter === "\t" ? "tsv" : "csv";
  return { format, layout, notes, pickled: new Set(), batches: (onBytes) => withoutTotals(batches(onBytes), onTotals) };
}

/** Works out the format and layout of a text, where `hints` do not give them. */
export async function openRows(
  source: TextSource,
  path: string,
  hints: LayoutHints & { format?: FileFormat } = {},
): Promise<Rows> {
  const sample = await sampleOf(source);
  if (sample.trim() === "" && sample.length <= SAMPLE_LENGTH) throw new ValidationError("it is empty");
  const format = hints.format ?? detectFormat(sample, path);
  if (format === "csv" || format === "tsv") {
    const lines: string[] = [];
    for await (const batch of readLines(source.pieces())) {
      for (const line of batch) lines.push(line);
      if (lines.length > SAMPLE_LINES + (hints.headerLine ?? 0)) break;
    }
    const delimiter = hints.delimiter ?? (format === "tsv" ? "\t" : undefined);
    return csvRows(source, detectLayout(lines, { ...hints, delimiter }));
  }
  const pickled = new Set<string>();
  const read = format === "json" ? readJson : readJsonLines;
  async function* batches(onBytes?: OnBytes): AsyncGenerator<Row[]> {
    for await (const texts of read(source.pieces(onBytes))) yield texts.map((text) => jsonRow(text, pickled));
  }
  return { format, notes: new Set(), pickled, batches };
}
