/**
 * How far files have been stored. A file is known by its first lines, never by its name or its inode, so it is
 * recognised after it has been renamed, copied or gzipped. A bookmark is one checkpoint of the collection. It holds the
 * places of all the files of one log that have the same first line, as tables with one header do.
 */
import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { type Checkpoint, handleOf, readCheckpoint } from "../../../lib/internal.ts";
import type { Collection } from "../../../mod.ts";
import { LONGEST_ROW } from "../../formats/lines.ts";
import { digestOf, HEAD_DIGEST_LENGTH, headsAgree, type LogFile, type Position } from "./log_file.ts";

/** How far one file has been stored. */
export interface Place {
  /** The file's head, up to the line of its position. */
  head: string;
  stored?: Position;
  /** How far this process has read, which is further while a record waits for lines that continue it. */
  read?: Position;
  /** Whether it is an old archive, whose lines were passed over. A large one has no position, which takes long to find. */
  isIgnored?: boolean;
  /** The size of a gzipped copy that has been stored to its end, and need not be unpacked again. */
  gzipSize?: number;
  /** An id that a follower gives all the files of its log, to tell them from another machine's at the same path. */
  owner?: string;
  /** When it last moved, in milliseconds. */
  movedAt: number;
}

/** A file's place, and whether the file can have lines after it. A copy that was made earlier has none. */
export interface Match {
  bookmark: Bookmark;
  place: Place;
  mayHaveMore: boolean;
}

/** What a checkpoint's text holds. Earlier versions wrote and read only the fields of one `Position`. */
interface Stored extends Partial<Position> {
  /** No two texts are alike, so that a writer can tell its own. */
  by: string;
  log?: string;
  places?: Place[];
}

/** Stands for the log at a path in its bookmarks. */
export const logIdOf = (path: string): string => digestOf(resolve(path));

const nameFor = (path: string, firstLine: string): string => `import:${digestOf(`${resolve(path)}\0${firstLine}`)}`;

/** How many lines show that a file is the one of this place, or nothing if it is another. */
async function agreement(
  file: LogFile,
  place: Place,
  size: number,
): Promise<[number, mayHaveMore: boolean] | undefined> {
  if (!headsAgree(file.head, place.head)) return undefined;
  const headLines = file.head.length / HEAD_DIGEST_LENGTH;
  const position = place.read ?? place.stored;
  if (!position) return place.isIgnored && file.head.length <= place.head.length ? [headLines, false] : undefined;
  if (file.isGzip && size === place.gzipSize) return [position.line, false];
  const result = await file.compare(position);
  if (result === "same") return [position.line, true];
  // An earlier version's place has no head, so nothing shows that a shorter file is a copy of its file.
  return result === "shorter" && place.head !== "" ? [headLines, false] : undefined;
}

export class Bookmark {
  serial = 0;
  /** Oldest first. */
  places: Place[] = [];
  /** Whether it has changes that are not stored yet. */
  isChanged = false;

  /** `log` is the id of its log. */
  constructor(readonly name: string, public log: string | undefined, checkpoint?: Checkpoint) {
    if (!checkpoint) return;
    const { line, length, digest, places, log: storedLog }: Stored = JSON.parse(checkpoint.text);
    this.serial = checkpoint.serial;
    this.log ??= storedLog;
    this.places = places ??
      [{ head: "", stored: { line: line!, length: length!, digest: digest! }, movedAt: Date.now() }];
  }

  /** The name of the bookmark for a file of the log at `path`. */
  static nameOf(path: string, file: LogFile): string {
    return nameFor(path, file.firstLine);
  }

  /** The bookmark for a file of the log at `path`, which is empty if there is no collection yet. */
  static async load(collection: Collection | undefined, path: string, file: LogFile): Promise<Bookmark> {
    const read = async (name: string): Promise<Bookmark> =>
      new Bookmark(name, logIdOf(path), collection && await readCheckpoint(handleOf(collection), name));
    const bookmark = await read(Bookmark.nameOf(path, file));
    if (bookmark.serial > 0 || file.holeLength === 0 || file.holeLength > LONGEST_ROW) return bookmark;
    // Earlier versions took the zeros that a file begins with for part of its first line.
    bookmark.places = (await read(nameFor(path, "\0".repeat(file.holeLength) + file.firstLine))).places;
    return bookmark;
  }

  /**
   * The place of a file of `size` bytes. Of several that fit, it is the one that agrees with the file furthest. The file
   * that `isLive` is no copy, so it has the newest place that it has reached, or else it is a new file.
   */
  async match(file: LogFile, size: number, isLive: boolean): Promise<Match | undefined> {
    let best: Match & { lines: number } | undefined;
    for (const place of this.places.toReversed()) {
      const [lines, mayHaveMore] = await agreement(file, place, size) ?? [];
      if (lines === undefined || (isLive && !mayHaveMore)) continue;
      if (!best || lines > best.lines) best = { bookmark: this, place, mayHaveMore: mayHaveMore!, lines };
      if (isLive) break;
    }
    return best;
  }

  /** Adds the place of a file that has none. */
  add(file: LogFile): Place {
    const place = { head: file.head, movedAt: Date.now() };
    this.places.push(place);
    return place;
  }

  /** The text of its checkpoint. */
  encode(): string {
    const places = this.places.filter(({ stored, isIgnored }) => stored || isIgnored).map((place) => ({
      ...place,
      read: undefined,
      // The lines below the position are not stored, so they may still be mended.
      head: place.stored ? place.head.slice(0, (place.stored.line - 1) * HEAD_DIGEST_LENGTH) : place.head,
    }));
    const { line = 0, length = 0, digest = "" } = places.at(-1)?.stored ?? {};
    return JSON.stringify(
      { line, length, digest, by: randomUUID().slice(0, 8), log: this.log, places } satisfies Stored,
    );
  }
}
