import { Buffer } from "node:buffer";
import { ValidationError } from "../../lib/errors.ts";
import { detectEncoding } from "../../lib/input/encoding.ts";
import { append, openScratchFile, readBytes } from "./scratch_file.ts";

/** Told how many bytes of the file have been read. */
export type OnBytes = (done: number, total: number) => void;

/** A text that can be read several times, in pieces. */
export interface TextSource extends AsyncDisposable {
  encoding: string;
  pieces(onBytes?: OnBytes): AsyncGenerator<string>;
}

/** How files that are not text begin, as Latin-1, and what to do with them. */
const SIGNATURES = [
  ["PK\x03\x04", "a spreadsheet or a zip archive. Save the sheet as CSV, or unpack it"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"],
  ["\x1f\x8b", "compressed. Pipe it in: gunzip -c FILE | rh import COLLECTION -"],
  ["%PDF-", "a PDF. Import takes CSV, TSV, JSON and JSON Lines"],
  ["SQLite format 3\0", "an SQLite database. Export its table as CSV"],
];

/** One character of UTF-8 beyond ASCII, as Latin-1. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Western words have an accent here and there. Cyrillic, Greek and Asian code pages give runs, and unassigned bytes. */
const NOT_WESTERN = /[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|(?:[\x83\x86-\x89][\x40-\xff]){2}/;

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

async function* decode(bytes: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  for await (const piece of bytes) yield decoder.decode(piece, { stream: true });
  yield decoder.decode();
}

async function isValid(bytes: AsyncIterable<Uint8Array>, encoding: string): Promise<boolean> {
  try {
    for await (const _ of decode(bytes, encoding));
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** The line of the first match of `pattern` in the text. */
async function lineOf(
  bytes: AsyncIterable<Uint8Array>,
  read: (piece: Uint8Array) => string,
  pattern: RegExp,
): Promise<number | undefined> {
  let line = 1;
  for await (const piece of bytes) {
    const text = read(piece);
    const at = text.search(pattern);
    line += text.slice(0, at < 0 ? undefined : at).split("\n").length - 1;
    if (at >= 0) return line;
  }
}

/** Whether a file that is not valid UTF-8 is mostly UTF-8 all the same. */
async function isDamagedUtf8(bytes: AsyncIterable<Uint8Array>): Promise<boolean> {
  let [sequences, strays] = [0, 0];
  for await (const piece of bytes) {
    const rest = latin1(piece).replace(UTF8_SEQUENCE, () => (sequences++, ""));
    strays += rest.match(/[\x80-\xff]/g)?.length ?? 0;
  }
  // Windows-1252 spells a sequence now and then by accident, as in É”.
  return sequences * 20 > strays;
}

/** The whole file decides, since the first accent may be in its last row. */
async function chooseEncoding(bytes: () => AsyncGenerator<Uint8Array>, given: string | undefined): Promise<string> {
  const head = (await bytes().next()).value ?? new Uint8Array();
  const start = latin1(head.subarray(0, 16));
  const kind = SIGNATURES.find(([signature]) => start.startsWith(signature));
  if (kind) throw new ValidationError(`it is ${kind[1]}`);
  const detected = detectEncoding(head);
  const encoding = given ?? (detected === "windows-1252" ? "utf-8" : detected);
  if (await isValid(bytes(), encoding)) return encoding;

  if (!given && encoding === "utf-8") {
    const foreign = await lineOf(bytes(), latin1, NOT_WESTERN);
    if (!await isDamagedUtf8(bytes())) {
      if (foreign === undefined) return "windows-1252";
      throw new ValidationError(
        `line ${foreign} is neither UTF-8 nor Western European text. Name the file's encoding, as in ` +
          `--encoding windows-1251, gbk, shift_jis or euc-kr`,
      );
    }
  }
  const lenient = new TextDecoder(encoding);
  const line = await lineOf(bytes(), (piece) => lenient.decode(piece, { stream: true }), /\ufffd/);
  throw new ValidationError(
    `${line ? `line ${line}` : "the last line"} has bytes that are not ${encoding.toUpperCase()}. ` +
      `Mend them, or name the file's encoding with --encoding`,
  );
}

async function openFile(path: string): Promise<Deno.FsFile> {
  try {
    if ((await Deno.stat(path)).isDirectory) throw new ValidationError("it is a folder, not a file");
    return await Deno.open(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) throw new ValidationError("there is no such file");
    if (error instanceof Deno.errors.PermissionDenied) throw new ValidationError("you may not read it");
    throw error;
  }
}

/** Opens a file, or stdin for `-`. A pipe can be read only once, so it is first copied to a temporary file. */
export async function openText(path: string, encoding?: string): Promise<TextSource> {
  await using stack = new AsyncDisposableStack();
  let file = path === "-" ? undefined : stack.use(await openFile(path));
  if (!file || !(await file.stat()).isFile) {
    const scratch = stack.use(await openScratchFile());
    const buffer = new Uint8Array(64 * 1024);
    for (let count; (count = await (file ?? Deno.stdin).read(buffer)) !== null;) {
      await append(scratch.file, buffer.subarray(0, count));
    }
    file = scratch.file;
  }
  // A log that grows meanwhile is read to the same place every time.
  const { size } = await file.stat();
  async function* bytes(onBytes?: OnBytes): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const piece of readBytes(file!, size)) {
      onBytes?.(done += piece.length, size);
      yield piece;
    }
  }
  const chosen = await chooseEncoding(bytes, encoding);
  const owned = stack.move();
  return {
    encoding: chosen,
    pieces: (onBytes) => decode(bytes(onBytes), chosen),
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
