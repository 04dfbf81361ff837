/** Streams items as JSON Lines, JSON or CSV. */
import { printableLines } from "../../lib/prompts/printable.ts";
import { fieldOf, type Item, timeOf } from "../output/items.ts";
import { write } from "../output/terminal.ts";
import { csvRecord } from "./csv_writer.ts";
import { exactJson } from "./exact_json.ts";
import { readLines } from "./lines.ts";
import { append, openScratchFile, readBytes } from "./scratch_file.ts";

/** The formats that export writes. */
export const EXPORT_FORMATS = ["jsonl", "json", "csv"] as const;
export type ExportFormat = typeof EXPORT_FORMATS[number];

type Items = AsyncIterable<Item> | Iterable<Item>;

const PIECE_LENGTH = 64 * 1024;

async function writeInPieces(texts: AsyncIterable<string>, to: (piece: string) => Promise<void>): Promise<void> {
  let piece = "";
  for await (const text of texts) {
    if ((piece += text).length < PIECE_LENGTH) continue;
    await to(piece);
    piece = "";
  }
  await to(piece);
}

/** An item that was read with `EXACT_TIME`, as it is exported. */
export function exported({ _id, _ts, _pos, ...fields }: Item): Item {
  return { _id, _ts: timeOf(_ts).toISOString(), ...fields };
}

async function* jsonLines(items: Items): AsyncGenerator<string> {
  for await (const item of items) yield `${exactJson(item)}\n`;
}

async function* jsonArray(items: Items): AsyncGenerator<string> {
  let before = "[\n";
  for await (const item of items) {
    yield before + exactJson(item);
    before = ",\n";
  }
  yield before === "[\n" ? "[]\n" : "\n]\n";
}

async function* csvOf(items: Items, columns: string[]): AsyncGenerator<string> {
  yield `${csvRecord(columns)}\n`;
  for await (const item of items) yield `${csvRecord(columns.map((name) => fieldOf(item, name)))}\n`;
}

/** The header must name every field, and the last item may bring a new one, so the rows wait in a temporary file. */
async function* csvOfAllFields(items: Items): AsyncGenerator<string> {
  await using scratch = await openScratchFile();
  const columns = new Set(["_id", "_ts"]);
  async function* spooled(): AsyncGenerator<string> {
    for await (const item of items) {
      for (const name in item) columns.add(name);
      yield `${JSON.stringify([columns.size, csvRecord([...columns].map((name) => fieldOf(item, name)))])}\n`;
    }
  }
  const encoder = new TextEncoder();
  await writeInPieces(spooled(), (piece) => append(scratch.file, encoder.encode(piece)));
  async function* pieces(): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    for await (const bytes of readBytes(scratch.file, Infinity)) yield decoder.decode(bytes, { stream: true });
  }
  yield `${csvRecord([...columns])}\n`;
  for await (const lines of readLines(pieces())) {
    const rows = lines.map((line): [number, string] => JSON.parse(line));
    yield rows.map(([cells, record]) => `${record}${",".repeat(columns.size - cells)}\n`).join("");
  }
}

/** Writes items to stdout, with all their fields or just `columns`. */
export function writeItems(items: Items, format: ExportFormat, columns?: string[]): Promise<void> {
  if (format === "csv") {
    // CSV has no escapes, so on a terminal its control characters are spelled out.
    const safe = Deno.stdout.isTerminal() ? printableLines : (text: string): string => text;
    return writeInPieces(columns ? csvOf(items, columns) : csvOfAllFields(items), (piece) => write(safe(piece)));
  }
  async function* narrowed(names: string[]): AsyncGenerator<Item> {
    for await (const item of items) {
      yield Object.fromEntries(names.filter((name) => Object.hasOwn(item, name)).map((name) => [name, item[name]]));
    }
  }
  return writeInPieces((format === "json" ? jsonArray : jsonLines)(columns ? narrowed(columns) : items), write);
}
