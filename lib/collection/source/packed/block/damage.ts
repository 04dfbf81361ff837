/** The checksum that ends every part, and the error for a part that cannot be trusted. */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { RedisHelperError } from "../../../../errors.ts";
import { bufferOf, expect } from "./bytes.ts";

export const CHECKSUM_BYTES = 4;

const WAY_OUT = "Restore a backup, or drop the block and keep the rest: rh reindex --drop-damaged-blocks, or " +
  "reindex({ dropDamagedBlocks: true })";

/** A block of a packed collection is not as it was written, so its items cannot be read. */
export class DamagedBlockError extends RedisHelperError {
  /** The name of the block. */
  readonly block: string;

  /** `fault` says what is wrong with the block. */
  constructor(collection: string, block: string, fault: string, options?: ErrorOptions) {
    super(`${collection}: the block ${block} is damaged: ${fault}. ${WAY_OUT}`, options);
    this.block = block;
  }
}

/** Runs `read`, and reports whatever goes wrong in it as damage to that part of that block. */
export function reading<T>(collection: string, block: string, part: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof RedisHelperError) throw cause;
    const fault = `its part ${JSON.stringify(part)} cannot be read (${(cause as Error).message})`;
    throw new DamagedBlockError(collection, block, fault, { cause });
  }
}

/** The CRC-32 of both names and the bytes, so that a part in the wrong place counts as damaged too. */
function checksum(block: string, part: string, body: Uint8Array): number {
  const covered = Buffer.concat([Buffer.from(`${block}\0${part}\0`), body]);
  // Some versions of Deno give the number with a sign.
  if (zlib.crc32) return zlib.crc32(covered) >>> 0;
  // Deno 2.0 has no `crc32`, but a gzip file has that very number before its last four bytes.
  const file = zlib.gzipSync(covered, { level: 0 });
  return file.readUInt32LE(file.length - 8);
}

/** The part as it is stored: its body and then its checksum. */
export function seal(block: string, part: string, body: Uint8Array): Uint8Array {
  const sealed = Buffer.alloc(body.length + CHECKSUM_BYTES);
  sealed.set(body);
  sealed.writeUInt32LE(checksum(block, part, body), body.length);
  return sealed;
}

/** The body of a stored part. It is a copy, since a reply may be a view of a far larger buffer. */
export function unseal(block: string, part: string, sealed: Uint8Array | null): Uint8Array {
  expect(sealed !== null, "it is missing");
  expect(sealed.length > CHECKSUM_BYTES, "it ends too soon");
  const body = new Uint8Array(sealed.subarray(0, -CHECKSUM_BYTES));
  expect(bufferOf(sealed).readUInt32LE(body.length) === checksum(block, part, body), "its checksum is wrong");
  return body;
}
