/** Files as bytes. */
import { type FileHandle, open, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { ValidationError } from "../../lib/errors.ts";
import { errorCode, makeTempFolder } from "../../lib/runtime/mod.ts";

const PIECE_BYTES = 64 * 1024;

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "you may not read it",
};

/** Opens a file to read, or says plainly why not. */
export async function openFile(path: string): Promise<FileHandle> {
  try {
    if ((await stat(path)).isDirectory()) throw new ValidationError("it is a folder, not a file");
    return await open(path);
  } catch (error) {
    const reason = REASONS[errorCode(error) ?? ""];
    throw reason ? new ValidationError(reason) : error;
  }
}

/** A temporary file that is gone when it is closed or, except on Windows, when the process is killed. */
export interface ScratchFile extends AsyncDisposable {
  file: FileHandle;
  append(bytes: Uint8Array): Promise<void>;
}

/** Opens an empty one that only this user can read. */
export async function openScratchFile(): Promise<ScratchFile> {
  const folder = await makeTempFolder("rh-");
  const file = await open(join(folder, "scratch"), "w+");
  const remove = (): Promise<void> => rm(folder, { recursive: true });
  const removed = await remove().then(() => true, () => false);
  return {
    file,
    async append(bytes: Uint8Array): Promise<void> {
      for (let done = 0; done < bytes.length;) done += (await file.write(bytes.subarray(done))).bytesWritten;
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await file.close();
      if (!removed) await remove();
    },
  };
}

/** Up to `length` bytes from `position`, or from where a pipe stands if that is `null`. */
export async function readAt(file: FileHandle, position: number | null, length = PIECE_BYTES): Promise<Uint8Array> {
  const buffer = new Uint8Array(length);
  return buffer.subarray(0, (await file.read(buffer, 0, length, position)).bytesRead);
}

/** The first `size` bytes of a file, in pieces. Each is read while the one before it is being worked on. */
export async function* readBytes(file: FileHandle, size = Infinity): AsyncGenerator<Uint8Array> {
  const readFrom = (at: number): Promise<Uint8Array> => {
    const reading = readAt(file, at, Math.min(size - at, PIECE_BYTES));
    // A failure is thrown when the piece is asked for.
    reading.catch(() => {});
    return reading;
  };
  let next = readFrom(0);
  try {
    for (let at = 0, piece; (piece = await next).length > 0;) {
      next = readFrom(at += piece.length);
      yield piece;
    }
  } finally {
    // The file must not be closed under a read.
    await next.catch(() => {});
  }
}
