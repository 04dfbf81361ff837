/** A temporary file that is gone when it is closed or, except on Windows, when the process is killed. */
export async function openScratchFile(): Promise<{ file: Deno.FsFile } & AsyncDisposable> {
  const path = await Deno.makeTempFile({ prefix: "rh-" });
  const file = await Deno.open(path, { read: true, write: true });
  const removed = await Deno.remove(path).then(() => true, () => false);
  return {
    file,
    async [Symbol.asyncDispose](): Promise<void> {
      file.close();
      if (!removed) await Deno.remove(path);
    },
  };
}

/** Appends all of `bytes`. */
export async function append(file: Deno.FsFile, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) done += await file.write(bytes.subarray(done));
}

/** The first `size` bytes of a file, in pieces that are valid until the next one is asked for. */
export async function* readBytes(file: Deno.FsFile, size: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(64 * 1024);
  await file.seek(0, Deno.SeekMode.Start);
  for (let left = size; left > 0;) {
    const count = await file.read(buffer.subarray(0, Math.min(left, buffer.length)));
    if (count === null) return;
    left -= count;
    yield buffer.subarray(0, count);
  }
}
