/** From a file's bytes to its text. */
import { Buffer } from "node:buffer";
import { ValidationError } from "../../lib/errors.ts";
import { detectEncoding } from "../../lib/input/encoding.ts";

const pipeIn = (kind: string, program: string): string =>
  `compressed with ${kind}. Pipe it in: ${program} -dc FILE | rh import COLLECTION -`;

/** How files that are not text begin, as Latin-1, and what to do with them. */
const SIGNATURES: [start: string | RegExp, what: string][] = [
  ["PK\x03\x04", "a spreadsheet or a zip archive. Save the sheet as CSV, or unpack it"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"],
  ["\x1f\x8b", pipeIn("gzip", "gzip")],
  [/^BZh[1-9](?:1AY&SY|.rE8P)/s, pipeIn("bzip2", "bzip2")],
  ["\xfd7zXZ\0", pipeIn("xz", "xz")],
  ["\x28\xb5\x2f\xfd", pipeIn("zstd", "zstd")],
  ["\x04\x22\x4d\x18", pipeIn("lz4", "lz4")],
  [/^[^]{257}ustar[\0 ]/, "a tar archive. Unpack it, and name the files in it"],
  ["LPKSHHRH", "a systemd journal. Pipe in: journalctl --file FILE -o short-iso"],
  ["\x7fELF", "a program, not text"],
  ["%PDF-", "a PDF. Import takes tables, JSON and logs"],
  ["SQLite format 3\0", "an SQLite database. Export its table as CSV"],
];

/** One character of UTF-8 beyond ASCII, as Latin-1. */
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Western words have an accent here and there. Cyrillic, Greek and Asian code pages give runs, and unassigned bytes. */
const NOT_WESTERN = /[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|(?:[\x83\x86-\x89][\x40-\xff]){2}/;
const REPLACEMENT = Buffer.from("\ufffd");

type Bytes = AsyncIterable<Uint8Array>;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** One character for each byte. */
export const latin1 = (bytes: Uint8Array): string => asBuffer(bytes).toString("latin1");

/** The text, or a `TypeError` at the first byte that does not fit. */
export async function* decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  for await (const piece of bytes) yield decoder.decode(piece, { stream: true });
  yield decoder.decode();
}

/** The text, with half a surrogate pair for bytes that do not fit. No sound text has one, so readers can tell. */
export async function* decodeLeniently(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  const marked = (text: string): string => text.replaceAll("\ufffd", "\udfff");
  let before: Uint8Array = new Uint8Array();
  for await (const piece of bytes) {
    // A U+FFFD that the file itself spells is text like any other. It may have begun in the piece before.
    const joined = Buffer.concat([before, piece]);
    let [text, from] = ["", before.length];
    for (let at; encoding === "utf-8" && (at = joined.indexOf(REPLACEMENT, from - Math.min(from, 2))) >= 0;) {
      text += `${marked(decoder.decode(joined.subarray(from, at + 3), { stream: true }).slice(0, -1))}\ufffd`;
      from = at + 3;
    }
    before = joined.subarray(-2);
    yield text + marked(decoder.decode(joined.subarray(from), { stream: true }));
  }
  yield marked(decoder.decode());
}

async function* asLatin1(bytes: Bytes): AsyncGenerator<string> {
  for await (const piece of bytes) yield latin1(piece);
}

async function isValid(bytes: Bytes, encoding: string): Promise<boolean> {
  try {
    for await (const _ of decode(bytes, encoding));
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** How many lines there are, how many of them pass `test`, and the first that does. */
async function linesWhere(
  pieces: AsyncIterable<string>,
  test: (text: string) => boolean,
): Promise<{ all: number; count: number; first?: number }> {
  let [line, count, last] = [1, 0, 0];
  let first: number | undefined;
  for await (const piece of pieces) {
    const parts = piece.split("\n");
    parts.forEach((text, i) => {
      if (line + i === last || !test(text)) return;
      count++;
      first ??= line + i;
      last = line + i;
    });
    line += parts.length - 1;
  }
  return { all: line, count, first };
}

/** How many sound UTF-8 characters beyond ASCII a file has for each byte that is in none. */
async function soundPerStray(bytes: Bytes): Promise<number> {
  let [sequences, strays] = [0, 0];
  for await (const piece of bytes) {
    const rest = latin1(piece).replace(UTF8_SEQUENCE, () => (sequences++, ""));
    strays += rest.match(/[\x80-\xff]/g)?.length ?? 0;
  }
  return sequences / strays;
}

/** The Unicode encoding that a file's first bytes suggest. Throws if they show that it is not text. */
export function encodingOfHead(head: Uint8Array): string {
  const text = latin1(head.subarray(0, 512));
  const kind = SIGNATURES.find(([start]) => typeof start === "string" ? text.startsWith(start) : start.test(text));
  if (kind) throw new ValidationError(`it is ${kind[1]}`);
  const detected = detectEncoding(head);
  return detected === "windows-1252" ? "utf-8" : detected;
}

/**
 * The whole file decides, since the first accent may be in its last row. If a few lines have bytes that do not fit,
 * `damage` is the error for a reader that cannot let them spoil only those lines. If many have, it is thrown.
 */
export async function chooseEncoding(
  bytes: () => Bytes,
  given: string | undefined,
): Promise<{ encoding: string; damage?: ValidationError }> {
  let suggested = "utf-8";
  for await (const head of bytes()) {
    suggested = encodingOfHead(head);
    break;
  }
  const encoding = given ?? suggested;
  if (await isValid(bytes(), encoding)) return { encoding };

  const strays = await linesWhere(decodeLeniently(bytes(), encoding), (text) => !text.isWellFormed());
  const sound = !given && encoding === "utf-8" ? await soundPerStray(bytes()) : Infinity;
  // Text in another code page has strays on most lines, and skipping those would mend nothing.
  const canSkip = sound >= 1 || strays.count <= Math.max(1, strays.all / 20);
  // Windows-1252 spells a sequence now and then by accident, as in É”.
  const foreign = sound <= 1 / 20 ? await linesWhere(asLatin1(bytes()), (text) => NOT_WESTERN.test(text)) : undefined;
  if (foreign?.count === 0) return { encoding: "windows-1252" };
  const fault = foreign
    ? `line ${foreign.first} is neither UTF-8 nor Western European text`
    : `line ${strays.first} has bytes that are not ${encoding.toUpperCase()}`;
  const damage = new ValidationError(
    `${fault}. Name the file's encoding, as in --encoding windows-1251, gbk, shift_jis or euc-kr` +
      (canSkip ? ", or add --skip-bad to leave such lines out" : ""),
  );
  if (canSkip) return { encoding, damage };
  throw damage;
}
