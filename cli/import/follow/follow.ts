/** `rh import --follow`: a follower for each log or pipe that the command names. */
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { openFile } from "../../formats/files.ts";
import { onInterrupt } from "../../interrupt.ts";
import { about, type Job } from "../job.ts";
import { logPathOf } from "../places/rotation.ts";
import { Follower, type NamedFiles } from "./follower.ts";
import { followPipe } from "./pipe.ts";
import { Stream } from "./stream.ts";

async function follow(stream: Stream, named: NamedFiles): Promise<void> {
  const { path } = stream;
  const stats = path === "-" ? undefined : await stat(path).catch(() => undefined);
  if (path === "-" || (stats && !stats.isFile() && !stats.isDirectory())) return await followPipe(stream);
  // This says why, if the log cannot be read.
  await (await openFile(path)).close();
  await new Follower(stream, named).run();
}

/** Follows the job's files until Ctrl+C, or until all have ended, as pipes do. A failure of one ends them all. */
export async function followFiles(job: Job): Promise<void> {
  using interrupt = onInterrupt();
  const failed = new AbortController();
  const signal = AbortSignal.any([interrupt.signal, failed.signal]);
  const all = new Set(job.paths.map((path) => resolve(path)));
  // Given `app.log*`, the follower of `app.log` reads them all.
  const logs = job.paths.filter((path) => logPathOf(path) === path || !all.has(resolve(logPathOf(path))));
  const named = {
    rotated: (path: string) => all.has(resolve(path)),
    others: new Set(logs.map((path) => resolve(path))),
  };
  await Promise.all(
    logs.map((path) =>
      about(path, () => follow(new Stream(job, path, signal), named)).catch((error) => failed.abort(error))
    ),
  );
  failed.signal.throwIfAborted();
}
