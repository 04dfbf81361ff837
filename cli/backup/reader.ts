/** From the bytes of a backup to its collections and items, in one pass. */
import { createHash } from "node:crypto";
import { ValidationError } from "../../lib/errors.ts";
import { detectEncoding } from "../../lib/input/encoding.ts";
import type { Extent, Piece } from "../../lib/internal.ts";
import { unpacked } from "../formats/gzip.ts";
import { readLines } from "../formats/lines.ts";
import { grouped } from "../output/words.ts";
import { extentsIn, type Header, isHeader, type Line, MARK, pieceIn, VERSION } from "./file_format.ts";

/** Decodes the bytes. An invalid byte is not an error here: it changes the text, so the checksum will not match. */
async function* decoded(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  for await (const piece of bytes) {
    // Windows PowerShell's `>` writes UTF-16.
    const detected = decoder ? "" : detectEncoding(piece);
    decoder ??= new TextDecoder(detected.startsWith("utf-16") ? detected : "utf-8");
    yield decoder.decode(piece, { stream: true });
  }
}

function parse(text: string): Line {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

function readHeader(text: string | undefined): Header {
  if (text === undefined) throw new ValidationError("it is empty");
  const line = parse(text);
  if (line.backup !== MARK && !text.startsWith(`{"backup":"${MARK}"`)) {
    throw new ValidationError("it is not a file that `rh backup` wrote. `rh import` loads exports, tables and logs");
  }
  if (typeof line.version === "number" && line.version > VERSION) {
    throw new ValidationError(
      `it is a backup of version ${line.version}, and this rh reads up to ${VERSION}. Upgrade redis-helper`,
    );
  }
  if (!isHeader(line)) throw new ValidationError("it is cut short or damaged in its first line");
  return line;
}

export class BackupReader {
  /** The extent of each collection in the header. They come last in the file, so `pieces` must have ended first. */
  extents?: Extent[];
  readonly header: Header;
  readonly #hash = createHash("sha256");
  #lineNumber = 0;
  #collection = -1;
  #isWhole = false;

  private constructor(readonly batches: AsyncGenerator<string[]>, readonly firstBatch: string[]) {
    this.header = readHeader(firstBatch.find(Boolean));
  }

  /** Reads as far as the header. */
  static async open(bytes: AsyncGenerator<Uint8Array>): Promise<BackupReader> {
    const batches = readLines(decoded(unpacked(bytes)));
    let next;
    do next = await batches.next(); while (!next.done && !next.value.some(Boolean));
    return new BackupReader(batches, next.value ?? []);
  }

  /** Gives batches of pieces, each with its collection's place in the header. It throws unless the file is whole. */
  async *pieces(): AsyncGenerator<[collection: number, pieces: Piece[]]> {
    const start = this.firstBatch.findIndex(Boolean);
    this.#lineNumber = start + 1;
    this.#hash.update(`${this.firstBatch[start]}\n`);
    yield* this.#read(this.firstBatch.slice(start + 1));
    for await (const lines of this.batches) yield* this.#read(lines);
    if (!this.#isWhole) throw new ValidationError(`it is cut short after line ${grouped(this.#lineNumber)}`);
  }

  *#read(lines: string[]): Generator<[collection: number, pieces: Piece[]]> {
    let pieces: Piece[] = [];
    for (const text of lines) {
      this.#lineNumber++;
      if (text === "") continue;
      const line = parse(text);
      const piece = this.#collection >= 0 && !this.extents && pieceIn(line);
      if (piece) pieces.push(piece);
      else {
        if (pieces.length > 0) yield [this.#collection, pieces];
        pieces = [];
        this.#readFrame(line);
      }
      if (!this.#isWhole) this.#hash.update(`${text}\n`);
    }
    if (pieces.length > 0) yield [this.#collection, pieces];
  }

  /** Reads a line that is not an item: the start of a collection, the extents or the checksum. */
  #readFrame(line: Line): void {
    const { collections } = this.header;
    const next = collections[this.#collection + 1];
    const where = `line ${grouped(this.#lineNumber)}`;
    if (this.#isWhole) throw new ValidationError(`it goes on after the end of the backup, in ${where}`);
    if (this.extents && typeof line.sha256 === "string") {
      this.#isWhole = line.sha256 === this.#hash.digest("hex");
      if (!this.#isWhole) throw new ValidationError("it is damaged, or was edited: its checksum does not match");
    } else if (next && line.collection === next.name) this.#collection++;
    else if (next || this.extents || !(this.extents = extentsIn(line, collections.length))) {
      throw new ValidationError(`it is cut short or damaged in ${where}`);
    }
  }
}
