/** One file's text as it is now, whatever the file is called and whether or not it is compressed. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { ValidationError } from "../../../lib/errors.ts";
import { encodingOfHead } from "../../formats/encodings.ts";
import { readAt, readBytes } from "../../formats/files.ts";
import { isGzip, unpacked } from "../../formats/gzip.ts";
import { hasText } from "../../formats/lines.ts";
import { type Lines, type LineStart, splitLines } from "./byte_lines.ts";

/** The last line that is done with. It may have been unfinished then, so only `length` characters are compared. */
export interface Position {
  line: number;
  length: number;
  digest: string;
  /** Where to start reading to get there. Without it, that is the top. */
  from?: LineStart;
}

/** The file was emptied or overwritten while it was being read. */
export class Replaced extends ValidationError {
  constructor() {
    super("it was overwritten while it was being read");
  }
}

/** How many of its first lines a file is known by. */
const HEAD_LINES = 32;
/** The characters that each of those lines has in a `head`. */
export const HEAD_DIGEST_LENGTH = 6;
const FIRST_PIECE_BYTES = 16 * 1024;
const PIECE_BYTES = 256 * 1024;
const OVERLAP_BYTES = 1024;
/** No text begins with this many zeros, not even in UTF-16. */
const HOLE_BYTES = 4;

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("base64url").slice(0, 22);

/** The position at a line with this text. */
export function positionAt(line: number, text: string, from?: LineStart): Position {
  return { line, length: text.length, digest: digestOf(text), from };
}

/** Whether one head is the beginning of the other. */
export const headsAgree = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);

const isHole = (bytes: Uint8Array): boolean =>
  bytes.length >= HOLE_BYTES && !bytes.subarray(0, HOLE_BYTES).some(Boolean);

function headOf(lines: Lines): string {
  const texts = lines.flaw === "unended" ? [] : lines.texts(1, HEAD_LINES + 1);
  return texts.map((text) => digestOf(text).slice(0, HEAD_DIGEST_LENGTH)).join("");
}

/** How a line compares with a position at its number: it is that line, or not all there yet, or another. */
function compareLine(lines: Lines, { line, length, digest }: Position): "same" | "shorter" | "other" {
  const [text] = lines.texts(line, line + 1);
  if (lines.flaw === "unended" && text.length < length) return "shorter";
  return digestOf(text.slice(0, length)) === digest ? "same" : "other";
}

/** An open file with text in it. */
export class LogFile {
  /** Its first line with text. */
  firstLine = "";
  /** A short digest of each of its first complete lines, joined. */
  head = "";
  /** How many zeros it begins with. A writer that does not append leaves them when its log is emptied. */
  holeLength = 0;
  #encoding = "utf-8";

  private constructor(private readonly file: FileHandle, readonly isGzip: boolean, private readonly size: number) {}

  /**
   * Reads the beginning of a file, and gives nothing if that has no text yet. An unended line counts only if the file
   * `isFinished`. Only the first `size` bytes are ever read.
   */
  static async open(
    file: FileHandle,
    { encoding, isFinished, size = Infinity }: { encoding?: string; isFinished: boolean; size?: number },
  ): Promise<LogFile | undefined> {
    const self = new LogFile(file, isGzip(await readAt(file, 0, 2)), size);
    self.holeLength = await self.#measureHole();
    for await (const piece of self.#bytes(self.holeLength)) {
      const suggested = encodingOfHead(piece);
      self.#encoding = encoding ?? suggested;
      break;
    }
    for await (const lines of self.#lines()) {
      self.head += headOf(lines);
      if (!self.firstLine && (isFinished || self.isGzip || lines.flaw !== "unended")) {
        self.firstLine = lines.texts().find(hasText) ?? "";
      }
      if (self.firstLine && lines.next > HEAD_LINES) break;
    }
    return self.firstLine ? self : undefined;
  }

  /** Whether the file has the line of a position, ends before it, or has another line there. */
  async compare(position: Position): Promise<"same" | "shorter" | "other"> {
    for await (const lines of this.#lines(position.from)) {
      if (lines.next > position.line) return compareLine(lines, position);
    }
    return "shorter";
  }

  /** Whether there is any line after a position that the file has. */
  async goesPast(position: Position): Promise<boolean> {
    for await (const lines of this.#lines(position.from)) if (lines.next > position.line + 1) return true;
    return false;
  }

  /**
   * Its lines from `start` on, or from the top. It throws `Replaced` rather than give a line of another text: one that
   * begins otherwise than when it was opened, or lacks the line of `position`.
   */
  async *read(start?: LineStart, position?: Position): AsyncGenerator<Lines> {
    let head = "";
    for await (const lines of this.#lines(start)) {
      if (!start && !headsAgree(head += headOf(lines), this.head)) throw new Replaced();
      const hasPosition = position && lines.first <= position.line && position.line < lines.next;
      if (hasPosition && compareLine(lines, position) !== "same") throw new Replaced();
      yield lines;
    }
  }

  /** The position of its last line with text above line `before`. */
  async lastPosition(before = Infinity): Promise<Position | undefined> {
    let position: Position | undefined;
    for await (const lines of this.read()) {
      // An empty line would fit any file.
      for (let line = Math.min(lines.next, before) - 1; line >= lines.first; line--) {
        const [text] = lines.texts(line, line + 1);
        if (!hasText(text)) continue;
        position = positionAt(line, text, lines.startOf(lines.first));
        break;
      }
      if (lines.next >= before) break;
    }
    return position;
  }

  #lines(start: LineStart = [1, this.holeLength]): AsyncGenerator<Lines> {
    return splitLines(this.#bytes(start[1]), this.#encoding, start);
  }

  async #measureHole(): Promise<number> {
    if (this.isGzip) {
      let length = 0;
      for await (const piece of this.#bytes(0)) {
        if (length === 0 && !isHole(piece)) break;
        const text = piece.findIndex(Boolean);
        if (text >= 0) return length + text;
        length += piece.length;
      }
      return length;
    }
    if (!isHole(await readAt(this.file, 0, HOLE_BYTES))) return 0;
    // The hole can be gigabytes long, so its end is found by halving.
    let [inside, outside] = [0, (await this.file.stat()).size];
    while (outside - inside > 1) {
      const middle = Math.floor((inside + outside) / 2);
      if (isHole(await readAt(this.file, middle, HOLE_BYTES))) inside = middle;
      else outside = middle;
    }
    return inside + HOLE_BYTES;
  }

  async *#bytes(offset: number): AsyncGenerator<Uint8Array> {
    if (this.isGzip) {
      for await (const piece of unpacked(readBytes(this.file, this.size), () => {})) {
        if (offset < piece.length) yield piece.subarray(offset);
        offset = Math.max(0, offset - piece.length);
      }
      return;
    }
    // The file may be emptied and grow again between two reads, so each takes in the end of the one before.
    let overlap: Uint8Array = new Uint8Array();
    for (let length = FIRST_PIECE_BYTES; offset < this.size; length = PIECE_BYTES) {
      const bytes = await readAt(
        this.file,
        offset - overlap.length,
        overlap.length + Math.min(length, this.size - offset),
      );
      if (Buffer.compare(bytes.subarray(0, overlap.length), overlap) !== 0) throw new Replaced();
      const piece = bytes.subarray(overlap.length);
      if (piece.length === 0) return;
      offset += piece.length;
      overlap = bytes.subarray(-OVERLAP_BYTES);
      yield piece;
    }
  }
}
