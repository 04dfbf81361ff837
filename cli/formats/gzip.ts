/**
 * Unpacks gzip. `createGunzip` would do, but at stray bytes after the data it fails and drops the last of the text, so
 * the members of the file (RFC 1952) are taken apart here and only their content goes to zlib.
 */
import { Buffer } from "node:buffer";
import { crc32, createInflateRaw } from "node:zlib";
import { LimitError, ValidationError } from "../../lib/errors.ts";

/** Logs shrink 5 to 50 times. Only one piece of text, repeated, shrinks by more than this. */
const MOST_GROWTH = 100;
const ALWAYS_ALLOWED_BYTES = 128 * 1024 * 1024;
/** Deflate grows at most a thousand times, so this much input gives at most 16 MiB at once. */
const STEP_BYTES = 16 * 1024;
const [HAS_HEADER_CHECK, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];

const damaged = (why: string): ValidationError => new ValidationError(`the gzip data is damaged or cut short (${why})`);

/** Bytes that are taken a few at a time. */
class Input {
  /** How many have been taken. */
  count = 0;
  #rest: Uint8Array = new Uint8Array();

  constructor(private readonly pieces: AsyncIterator<Uint8Array>) {}

  /** The next bytes, which stay to be taken: at least `length`, unless the input ends first. */
  async peek(length = 1): Promise<Uint8Array> {
    for (let next; this.#rest.length < length && !(next = await this.pieces.next()).done;) {
      this.#rest = this.#rest.length === 0 ? next.value : Buffer.concat([this.#rest, next.value]);
    }
    return this.#rest;
  }

  skip(length: number): void {
    this.#rest = this.#rest.subarray(length);
    this.count += length;
  }

  async take(length: number): Promise<Buffer> {
    const bytes = (await this.peek(length)).subarray(0, length);
    if (bytes.length < length) throw damaged("unexpected end of file");
    this.skip(length);
    return Buffer.from(bytes);
  }
}

async function skipHeader(input: Input): Promise<void> {
  const [, , method, flags] = await input.take(10);
  if (method !== 8) throw damaged("unknown compression method");
  if (flags & HAS_EXTRA) await input.take((await input.take(2)).readUInt16LE());
  for (const flag of [HAS_NAME, HAS_COMMENT]) while (flags & flag && (await input.take(1))[0] !== 0);
  if (flags & HAS_HEADER_CHECK) await input.take(2);
}

/** The text of one member, which is checked against the sum and the length after it. */
async function* member(input: Input): AsyncGenerator<Uint8Array> {
  await skipHeader(input);
  const inflate = createInflateRaw({ chunkSize: 64 * 1024 });
  const output: Uint8Array[] = [];
  let fail = (_error: Error): void => {};
  inflate.on("data", (piece) => output.push(piece)).on("error", (error) => fail(damaged(error.message)));
  let [sum, length] = [0, 0];
  try {
    for (let hasEnded = false; !hasEnded;) {
      const step = (await input.peek()).subarray(0, STEP_BYTES);
      if (step.length === 0) throw damaged("unexpected end of file");
      const before = inflate.bytesWritten;
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        inflate.write(step, (error) => error ? reject(damaged(error.message)) : resolve());
      });
      // The stream holds back what it has not had time to announce.
      while (inflate.read() !== null);
      // zlib takes no bytes past the end of its data.
      hasEnded = inflate.bytesWritten - before < step.length;
      input.skip(inflate.bytesWritten - before);
      for (const piece of output.splice(0)) {
        [sum, length] = [crc32(piece, sum), length + piece.length];
        yield piece;
      }
    }
  } finally {
    inflate.destroy();
  }
  const trailer = await input.take(8);
  if (trailer.readUInt32LE(0) !== sum >>> 0) throw damaged("incorrect data check");
  if (trailer.readUInt32LE(4) !== length % 2 ** 32) throw damaged("incorrect length check");
}

/** Whether bytes begin as gzip does. */
export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/**
 * The bytes, unpacked if they are gzip. Anything but zeros after the gzip data is an error, unless there is
 * `onStrayEnd` to hear of it.
 */
export async function* unpacked(
  bytes: AsyncGenerator<Uint8Array>,
  onStrayEnd?: () => void,
): AsyncGenerator<Uint8Array> {
  const input = new Input(bytes);
  try {
    const head = await input.peek();
    if (!isGzip(head)) {
      if (head.length > 0) yield head;
      return yield* bytes;
    }
    let size = 0;
    while (isGzip(await input.peek(2))) {
      for await (const piece of member(input)) {
        if ((size += piece.length) > Math.max(ALWAYS_ALLOWED_BYTES, MOST_GROWTH * input.count)) {
          throw new LimitError(
            `it unpacks to over ${MOST_GROWTH} times its size. If that is right, unpack it first with gunzip`,
          );
        }
        yield piece;
      }
    }
    for (let rest; (rest = await input.peek()).length > 0; input.skip(rest.length)) {
      if (rest.every((byte) => byte === 0)) continue;
      if (!onStrayEnd) throw damaged("there are other bytes after it");
      return onStrayEnd();
    }
  } finally {
    await bytes.return(undefined);
  }
}
