/** Splits bytes into lines and remembers where each begins, so that reading can go on from there without a scan. */
import { Buffer } from "node:buffer";
import { latin1 } from "../../formats/encodings.ts";
import { LONGEST_ROW } from "../../formats/lines.ts";

/** The number of a line, and the offset of its first byte. */
export type LineStart = readonly [line: number, offset: number];

const LINE_END = /\r\n|\n|\r/g;

/** Some lines in a row. Their text is decoded only when it is asked for, since most passes need little of it. */
export class Lines {
  constructor(
    /** The number of the first. */
    readonly first: number,
    /** The offset in the file of each line, and then of the end of the last. */
    readonly offsets: number[],
    private readonly bytes: Uint8Array,
    private readonly encoding: string,
    /** `unended` is a last line that has no line end so far. A line that is `tooLong` has no text. */
    readonly flaw?: "unended" | "tooLong",
  ) {}

  /** The number of the line after the last. */
  get next(): number {
    return this.first + this.offsets.length - 1;
  }

  startOf(line: number): LineStart {
    return [line, this.offsets[line - this.first]];
  }

  /** The lines from number `from` up to `to`. Bytes that do not fit are marked as `decodeLeniently` marks them. */
  texts(from = this.first, to = this.next): string[] {
    [from, to] = [Math.max(from, this.first), Math.min(to, this.next)];
    if (from >= to) return [];
    const [start, end] = [this.offsets[from - this.first], this.offsets[to - this.first]];
    const bytes = this.bytes.subarray(start - this.offsets[0], end - this.offsets[0]);
    const decode = (fatal: boolean): string[] =>
      new TextDecoder(this.encoding, { fatal, ignoreBOM: start > 0 }).decode(bytes).split(LINE_END, to - from);
    try {
      return decode(true);
    } catch {
      if (to - from === 1) return [decode(false)[0].replaceAll("\ufffd", "\udfff")];
      return Array.from({ length: to - from }, (_, i) => this.texts(from + i, from + i + 1)[0]);
    }
  }
}

/** A character for each code unit, which is enough to find the line ends. */
function unitsOf(bytes: Uint8Array, encoding: string): string {
  if (!encoding.startsWith("utf-16")) return latin1(bytes);
  const pairs = Buffer.from(bytes.subarray(0, bytes.length - bytes.length % 2));
  return (encoding === "utf-16be" ? pairs.swap16() : pairs).toString("utf16le");
}

/** The lines in the bytes of a file from `start` on. LF, CRLF and CR all end a line. */
export async function* splitLines(
  pieces: AsyncIterable<Uint8Array>,
  encoding: string,
  [line, offset]: LineStart,
): AsyncGenerator<Lines> {
  const width = encoding.startsWith("utf-16") ? 2 : 1;
  /** The bytes of the line that has not ended, unless they are too many to keep. */
  let unended: Uint8Array[] = [];
  let unendedLength = 0;
  /** Half a code unit, or a CR that may be half a CRLF. */
  let held: Uint8Array = new Uint8Array();

  function* take(bytes: Uint8Array, units: string): Generator<Lines> {
    const [offsets, base] = [[offset], offset + unendedLength];
    if (units.includes("\r")) {
      for (const end of units.matchAll(LINE_END)) offsets.push(base + (end.index + end[0].length) * width);
    } else for (let at = 0; (at = units.indexOf("\n", at) + 1) > 0;) offsets.push(base + at * width);
    if (offsets.length > 1) {
      if (unendedLength > LONGEST_ROW) {
        yield new Lines(line++, offsets.slice(0, 2), new Uint8Array(), encoding, "tooLong");
        offsets.shift();
        unended = [];
      }
      const whole = bytes.subarray(Math.max(0, offsets[0] - base), offsets.at(-1)! - base);
      yield new Lines(line, offsets, Buffer.concat([...unended, whole]), encoding);
      [line, offset, unended, unendedLength] = [line + offsets.length - 1, offsets.at(-1)!, [], 0];
    }
    const rest = bytes.subarray(Math.max(0, offset - base));
    if ((unendedLength += rest.length) <= LONGEST_ROW) unended.push(rest);
    else unended = [];
  }

  for await (const piece of pieces) {
    const bytes = held.length > 0 ? Buffer.concat([held, piece]) : piece;
    const all = unitsOf(bytes, encoding);
    const units = all.endsWith("\r") ? all.slice(0, -1) : all;
    held = bytes.subarray(units.length * width);
    yield* take(bytes.subarray(0, units.length * width), units);
  }
  if (held.length >= width) yield* take(held.subarray(0, width), "\r");
  if (unendedLength === 0 || unendedLength > LONGEST_ROW) return;
  yield new Lines(line, [offset, offset + unendedLength], Buffer.concat(unended), encoding, "unended");
}
