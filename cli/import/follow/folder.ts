/** Watches the files of one log: the live one, those beside it, and those that have just been moved away or deleted. */
import type { Stats } from "node:fs";
import { type FileHandle, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { openFile } from "../../formats/files.ts";
import type { Place } from "../places/bookmark.ts";
import { listRotated } from "../places/rotation.ts";

/** A program writes to its old log until it is told of the rotation, so a file is kept open this long. */
const KEEP_OPEN_MS = 10_000;

/** One file, under whatever name it has now. */
export interface Watched {
  path: string;
  stats: Stats;
  /** Whether it is at the log's own path. */
  isLive: boolean;
  /** When its size or its time was last seen to change. */
  changedAt: number;
  /** Whether it may have lines that have not been read. */
  isDue: boolean;
  /** Whether its last line has no line end, and so waits for one. */
  isUnended?: boolean;
  /** When it was first seen to have text. */
  began?: number;
  place?: Place;
  handle?: FileHandle;
  keepOpenUntil: number;
}

const idOf = ({ dev, ino }: Stats): string => `${dev}:${ino}`;

export class Folder {
  /** Whether the last look could list the folder. One that may not be listed leaves only the log itself to follow. */
  isListed = false;
  #files = new Map<string, Watched>();

  /** `others` are the absolute paths of files that are followed in their own right. */
  constructor(private readonly path: string, private readonly others: Set<string>) {}

  /** The files as they are now, oldest first and the live one last. */
  async look(): Promise<Watched[]> {
    const rotated = await listRotated(this.path).catch(() => undefined);
    this.isListed = rotated !== undefined;
    const paths = [...rotated?.filter((path) => !this.others.has(resolve(path))) ?? [], this.path];
    const found = await Promise.all(paths.map((path) => stat(path).catch(() => undefined)));
    const [before, files] = [this.#files, new Map<string, Watched>()];
    const listed = new Set(found.map((stats) => stats && idOf(stats)));
    for (const [id, file] of before) {
      if (file.handle && !listed.has(id)) files.set(id, updated(file, file.path, await file.handle.stat(), false));
    }
    found.forEach((stats, i) => {
      if (!stats?.isFile()) return;
      files.set(idOf(stats), updated(before.get(idOf(stats)), paths[i], stats, i === paths.length - 1));
    });
    this.#files = files;
    return [...files.values()];
  }

  /** Opens a file, and gives nothing if its name has gone to another since the look. */
  async open(file: Watched): Promise<FileHandle | undefined> {
    if (file.handle) return file.handle;
    const handle = await openFile(file.path);
    if (idOf(await handle.stat()) === idOf(file.stats)) return file.handle = handle;
    await handle.close();
  }

  /** Closes the files that nobody is likely to write to any more, or all. */
  async close(all = false): Promise<void> {
    for (const file of this.#files.values()) {
      if (!all && (file.isLive || performance.now() < file.keepOpenUntil)) continue;
      await file.handle?.close();
      file.handle = undefined;
    }
  }
}

function updated(known: Watched | undefined, path: string, stats: Stats, isLive: boolean): Watched {
  const now = performance.now();
  const file = known ?? { path, stats, isLive, changedAt: now, isDue: true, keepOpenUntil: 0 };
  const hasChanged = stats.size !== file.stats.size || stats.mtimeMs !== file.stats.mtimeMs;
  if (hasChanged) [file.changedAt, file.isDue] = [now, true];
  if (hasChanged || isLive || file.isLive) file.keepOpenUntil = now + KEEP_OPEN_MS;
  return Object.assign(file, { path, stats, isLive });
}
