/** Writes a backup under a temporary name and then renames it, so that a failure leaves an earlier backup as it was. */
import { Buffer } from "node:buffer";
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { RedisHelperError } from "../../lib/errors.ts";
import { errorCode } from "../../lib/runtime/mod.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such folder",
  ENOTDIR: "there is no such folder",
  EISDIR: "it is a folder",
  EACCES: "you may not write there",
  EROFS: "you may not write there",
  ENOSPC: "the disk is full",
};

async function fill(path: string, isNew: boolean, text: AsyncIterable<string>, gzip: boolean): Promise<void> {
  // It holds all of the data, so only its owner may read it.
  const file = await open(path, isNew ? "wx" : "w", 0o600);
  const write = async (pieces: AsyncIterable<string | Uint8Array>): Promise<void> => {
    for await (const piece of pieces) {
      const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
      for (let done = 0; done < bytes.length;) done += (await file.write(bytes.subarray(done))).bytesWritten;
    }
  };
  try {
    await (gzip ? pipeline(Readable.from(text, { objectMode: false }), createGzip(), write) : write(text));
    if (isNew) await file.sync();
  } finally {
    await file.close();
  }
}

/** Stores the text at `path`, gzipped if that ends in `.gz`. */
export async function saveAs(path: string, text: AsyncIterable<string>): Promise<void> {
  const gzip = /\.gz$/i.test(path);
  const existing = await stat(path).catch(() => undefined);
  const target = existing?.isFile() ? await realpath(path) : path;
  const draft = `${target}.${crypto.randomUUID().slice(0, 8)}.partial`;
  try {
    // A pipe or a device cannot be replaced.
    if (existing && !existing.isFile()) return await fill(path, false, text, gzip);
    await fill(draft, true, text, gzip);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    const reason = REASONS[errorCode(error) ?? ""];
    throw reason ? new RedisHelperError(`cannot write ${path}: ${reason}`) : error;
  }
}
