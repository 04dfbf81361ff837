/** Follows stdin or a named pipe. */
import { randomUUID } from "node:crypto";
import { constants, type FileHandle, open } from "node:fs/promises";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { deno, errorCode } from "../../../lib/runtime/mod.ts";
import { decodeLeniently, encodingOfHead } from "../../formats/encodings.ts";
import { readAt } from "../../formats/files.ts";
import { unpacked } from "../../formats/gzip.ts";
import { hasText, readLines } from "../../formats/lines.ts";
import { nameOf } from "../job.ts";
import { Bookmark } from "../places/bookmark.ts";
import { removePlaces } from "../places/expiry.ts";
import { Cursor, POLL_MS } from "./cursor.ts";
import type { Stream } from "./stream.ts";

const NOTHING = new Uint8Array();

/** Reading was interrupted in the middle of the text, so an unfinished line is not one. */
class CutOff extends Error {}

async function* stdinBytes(): AsyncGenerator<Uint8Array> {
  yield* process.stdin;
}

async function* namedPipeBytes(file: FileHandle): AsyncGenerator<Uint8Array> {
  while (true) {
    const piece = await readAt(file, null).catch((error) =>
      errorCode(error) === "EAGAIN" ? null : Promise.reject(error)
    );
    if (!piece) await sleep(POLL_MS / 5);
    else if (piece.length === 0) return;
    else yield piece;
  }
}

/** Stdin or a named pipe, opened so that a read which is still waiting at the end does not keep the process alive. */
async function pipeAt(path: string): Promise<{ bytes: AsyncGenerator<Uint8Array> } & AsyncDisposable> {
  const file = path === "-" ? undefined : await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return {
    bytes: file ? namedPipeBytes(file) : stdinBytes(),
    async [Symbol.asyncDispose](): Promise<void> {
      if (file) return await file.close();
      if (deno && !process.stdin.readableEnded) deno.stdin.close();
      process.stdin.destroy();
    },
  };
}

/** The pieces of a pipe, until it is closed. An empty piece says that there is nothing more for now. */
async function* openPipe(pieces: AsyncIterator<Uint8Array>, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  let arrived: PromiseSettledResult<IteratorResult<Uint8Array>> | undefined;
  let wake = (): void => {};
  const ask = (): void => {
    arrived = undefined;
    Promise.allSettled([pieces.next()]).then(([result]) => {
      arrived = result;
      wake();
    });
  };
  for (ask(); !signal.aborted || arrived;) {
    if (!arrived) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, POLL_MS);
        wake = () => (clearTimeout(timer), resolve());
      });
    }
    const result = arrived;
    if (result?.status === "rejected") throw result.reason;
    if (result?.value.done) return;
    arrived = undefined;
    if (result && !signal.aborted) ask();
    yield result?.value.value ?? NOTHING;
  }
  throw new CutOff();
}

/** The text of bytes whose end is not known yet, so that their start must settle the encoding. */
async function* liveText(bytes: AsyncGenerator<Uint8Array>, encoding: string | undefined): AsyncGenerator<string> {
  let next = await bytes.next();
  while (!next.done && next.value.length === 0) next = await bytes.next();
  if (next.done) return;
  const head = next.value;
  const suggested = encodingOfHead(head);
  async function* all(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* bytes;
  }
  yield* decodeLeniently(all(), encoding ?? suggested);
}

/** Stores the lines of a pipe until it is closed, or until Ctrl+C. */
export async function followPipe(stream: Stream): Promise<void> {
  const { job, path, signal } = stream;
  // A pipe cannot be read again. Its bookmark only makes a write safe to repeat.
  const bookmark = new Bookmark(`import:${randomUUID()}`, "pipe");
  bookmark.places.push({ head: "", movedAt: Date.now() });
  await using pipe = await pipeAt(path);
  const text = liveText(openPipe(unpacked(pipe.bytes), signal), job.encoding);
  let cursor: Cursor | undefined;
  let sample: string[] = [];
  let began: number | undefined;
  const start = async (isAll: boolean): Promise<void> => {
    if (sample.some(hasText)) began ??= performance.now();
    const survey = began !== undefined && await stream.recognise(sample, isAll, began);
    if (!survey) return;
    cursor = new Cursor(stream, nameOf(path), survey, bookmark, bookmark.places[0]);
    await cursor.take(sample.splice(0));
  };
  try {
    for await (const lines of readLines(text, (error) => stream.skip(nameOf(path), error))) {
      if (cursor) await (lines.length > 0 ? cursor.take(lines) : cursor.wait());
      else {
        sample = sample.concat(lines);
        await start(false);
      }
    }
    if (!cursor) await start(true);
  } catch (error) {
    if (!(error instanceof CutOff)) throw error;
  }
  await cursor?.finish();
  // Every line is stored by now. If this fails, a later import removes the bookmark.
  if (bookmark.serial > 0) await removePlaces(job.collection!, bookmark, bookmark.places).catch(() => {});
}
