import type { FileHandle } from "node:fs/promises";
import process from "node:process";
import { Closers } from "./closers.ts";
import { chooseEncoding, decode, decodeLeniently, latin1 } from "./encodings.ts";
import { openFile, openScratchFile, readAt, readBytes } from "./files.ts";
import { unpacked } from "./gzip.ts";
import { LONGEST_ROW, tooLong } from "./lines.ts";

/** Told how many bytes of the file have been read. */
export type OnBytes = (done: number, total: number) => void;

/** A text that can be read several times, in pieces. */
export interface TextSource extends AsyncDisposable {
  encoding: string;
  /** When the file was last written, in milliseconds. For a pipe, now. */
  changed: number;
  /** The open file, unless the text came through a pipe. */
  file?: FileHandle;
  /** The size of the file, which is less than its text's if it is compressed. */
  size: number;
  /** If a few lines have bytes that do not fit and `skipBad` is off: the error, for any text but a log. */
  refusal?: Error;
  /** What there is to say about its bytes. */
  notes: Set<string>;
  isEmpty: boolean;
  pieces(onBytes?: OnBytes): AsyncGenerator<string>;
}

const [LF, CR, CLOSE_OBJECT] = [0x0a, 0x0d, 0x7d];

/** Refuses a line that no row could fill before any of it is held in memory. JSON may have many rows on a line. */
async function* withoutEndlessLine(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let [line, length] = [1, 0];
  let isJson: boolean | undefined;
  for await (const piece of bytes) {
    isJson ??= /^[\0\s\xef\xbb\xbf\xfe\xff]*[{[`]/.test(latin1(piece));
    const lineEnd = piece.includes(LF) ? LF : CR;
    let rowEnd = isJson ? piece.lastIndexOf(CLOSE_OBJECT) : -1;
    for (let at = -1; (at = piece.indexOf(lineEnd, at + 1)) >= 0; line++) rowEnd = Math.max(rowEnd, at);
    length = rowEnd < 0 ? length + piece.length : piece.length - rowEnd;
    if (length > LONGEST_ROW) throw tooLong(line);
    yield piece;
  }
}

/** What comes through a named pipe, or through stdin. */
export async function* readPipe(file?: FileHandle): AsyncGenerator<Uint8Array> {
  if (!file) return yield* process.stdin;
  for (let piece; (piece = await readAt(file, null)).length > 0;) yield piece;
}

/**
 * Opens a file, or stdin for `-`, and unpacks gzip. A pipe can be read only once, so it is first copied to a temporary
 * file, and `onPipe` is given the promise of that.
 */
export async function openText(
  path: string,
  givenEncoding?: string,
  { skipBad = false, onPipe }: { skipBad?: boolean; onPipe?: (copied: Promise<void>) => void } = {},
): Promise<TextSource> {
  await using stack = new Closers();
  let file = path === "-" ? undefined : await openFile(path);
  if (file) stack.defer(file.close.bind(file));
  const notes = new Set<string>();
  const onStrayEnd = (): unknown => notes.add("The bytes after the end of the gzip data were left out.");
  const isPipe = !file || !(await file.stat()).isFile();
  if (!file || isPipe) {
    const scratch = stack.use(await openScratchFile());
    const copied = (async () => {
      for await (const piece of withoutEndlessLine(unpacked(readPipe(file), onStrayEnd))) await scratch.append(piece);
    })();
    onPipe?.(copied);
    await copied;
    file = scratch.file;
  }
  // A log that grows meanwhile is read to the same place every time.
  const { size, mtimeMs } = await file.stat();
  async function* stored(onBytes?: OnBytes): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const piece of readBytes(file!, size)) {
      onBytes?.(done += piece.length, size);
      yield piece;
    }
  }
  const bytes = (onBytes?: OnBytes): AsyncGenerator<Uint8Array> => unpacked(stored(onBytes), onStrayEnd);
  const { encoding, damage } = await chooseEncoding(() => withoutEndlessLine(bytes()), givenEncoding);
  const first = bytes();
  const isEmpty = (await first.next()).done === true;
  await first.return(undefined);
  const owned = stack.move();
  return {
    encoding,
    changed: mtimeMs,
    file: isPipe ? undefined : file,
    size,
    refusal: skipBad ? undefined : damage,
    notes,
    isEmpty,
    pieces: (onBytes) => (damage ? decodeLeniently : decode)(bytes(onBytes), encoding),
    [Symbol.asyncDispose]: () => owned[Symbol.asyncDispose](),
  };
}
