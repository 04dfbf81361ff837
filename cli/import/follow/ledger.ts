/** The places of all the files of a followed log. */
import { randomUUID } from "node:crypto";
import { stat } from "node:fs/promises";
import { dirname } from "node:path";
import { handleOf, readCheckpoint } from "../../../lib/internal.ts";
import { Bookmark, logIdOf, type Match, type Place } from "../places/bookmark.ts";
import { commit, patiently, saveIfUnchanged } from "../places/commit.ts";
import { removePlaces, sweep } from "../places/expiry.ts";
import type { LogFile } from "../places/log_file.ts";
import { logPathOf } from "../places/rotation.ts";
import type { Watched } from "./folder.ts";
import type { Stream } from "./stream.ts";

/** A file can be missed by one look while it is being renamed. It is gone if this many in a row miss it. */
const GONE_LOOKS = 30;
/** An old file up to this size gets a position at its end, so that lines which are still written to it are stored. */
const QUICK_TO_COUNT_BYTES = 1024 * 1024;
const RECENT_MS = 3_600_000;

export class Ledger {
  readonly #bookmarks = new Map<string, Bookmark>();
  readonly #logPath: string;
  /** For how many looks no file has had each place. */
  readonly #misses = new WeakMap<Place, number>();
  #owner?: string;
  /** The checkpoint that says that the log has been followed, until it is stored. */
  #unsavedMark?: Bookmark;
  #hasSwept = false;

  constructor(private readonly stream: Stream) {
    this.#logPath = logPathOf(stream.path);
  }

  /**
   * Whether the log has been followed into this collection before. The folder's inode is part of the question, since
   * another machine may have a log at the same path.
   */
  async wasFollowed(): Promise<boolean> {
    const { job: { collection }, path, signal } = this.stream;
    const name = `followed:${logIdOf(path)}:${(await stat(dirname(path)).catch(() => undefined))?.ino}`;
    if (collection && await patiently(signal, () => readCheckpoint(handleOf(collection), name))) return true;
    this.#unsavedMark = new Bookmark(name, undefined);
    return false;
  }

  /** The place of a file, if it has one. */
  async find(file: LogFile, { stats, isLive, path }: Watched): Promise<Match | undefined> {
    const bookmark = await this.#bookmarkOf(file);
    const match = await bookmark.match(file, stats.size, isLive && !file.isGzip) ??
      // Earlier versions kept the place of `app.log.1` under that name, if it was the file that they followed.
      (isLive && path !== this.#logPath ? await this.#underOwnName(file, path, stats.size, bookmark) : undefined);
    if (!match) return undefined;
    const { place } = match;
    if (match.mayHaveMore && file.head.length > place.head.length) place.head = file.head;
    this.#owner ??= place.owner;
    return match;
  }

  /** Whether a file beside the log was imported under its own name, as the log of another worker may be. */
  async isImportedApart(file: LogFile, { path, stats, isLive }: Watched): Promise<boolean> {
    return !isLive && path !== this.#logPath && path !== this.stream.path &&
      await this.#underOwnName(file, path, stats.size) !== undefined;
  }

  /** Gives a new file a place at its top. */
  async add(file: LogFile): Promise<Match> {
    const bookmark = await this.#bookmarkOf(file);
    this.#bookmarks.set(bookmark.name, bookmark);
    return { bookmark, place: bookmark.add(file), mayHaveMore: true };
  }

  /** Marks a file as one that was there before the log was followed, and whose lines so far are not to be stored. */
  async ignore(file: LogFile, { stats }: Watched): Promise<void> {
    const mayGrow = !file.isGzip && stats.mtimeMs > Date.now() - RECENT_MS;
    const stored = mayGrow || stats.size <= QUICK_TO_COUNT_BYTES ? await file.lastPosition() : undefined;
    const { bookmark, place } = await this.add(file);
    bookmark.isChanged = true;
    Object.assign(place, { stored, isIgnored: true, gzipSize: file.isGzip ? stats.size : undefined });
  }

  /** Is told that a file has been stored to its end. An archive then need never be unpacked again. */
  finished({ bookmark, place }: Match, file: LogFile, { stats }: Watched): void {
    if (file.isGzip) [place.gzipSize, bookmark.isChanged] = [stats.size, true];
  }

  /** Marks a place as this follower's, which may remove it once its file is gone. */
  own({ bookmark, place }: Match): void {
    // Following only `app.log.1` shows nothing about the other files of its log.
    if (this.#logPath !== this.stream.path) return;
    this.#owner ??= randomUUID().slice(0, 8);
    if (place.owner !== this.#owner && (place.stored || place.isIgnored)) bookmark.isChanged = true;
    place.owner = this.#owner;
  }

  /** Stores what has changed, if the collection exists yet. The old files are marked before any line is stored. */
  async save(): Promise<void> {
    const { job: { collection }, signal } = this.stream;
    if (!collection) return;
    for (const bookmark of this.#bookmarks.values()) {
      if (bookmark.isChanged) await commit(collection, [], bookmark, { signal });
    }
    const mark = this.#unsavedMark;
    if (mark) await patiently(signal, () => saveIfUnchanged(collection, mark));
    this.#unsavedMark = undefined;
  }

  /** Removes this follower's places that none of the log's files has had for a while, and gives them. */
  async removeGone(present: Set<Place | undefined>): Promise<Place[]> {
    const { job: { collection }, signal } = this.stream;
    if (!collection || !this.#owner) return [];
    if (!this.#hasSwept) {
      const inUse = new Set(this.#bookmarks.keys());
      for (
        const bookmark of await patiently(signal, () => sweep(collection, logIdOf(this.#logPath), inUse, this.#owner))
      ) {
        const isOwn = bookmark.places.some(({ owner }) => owner === this.#owner);
        if (isOwn && !inUse.has(bookmark.name)) this.#bookmarks.set(bookmark.name, bookmark);
      }
      this.#hasSwept = true;
    }
    const removed: Place[] = [];
    for (const bookmark of this.#bookmarks.values()) {
      const gone = bookmark.places.filter((place) => {
        if (present.has(place) || place.owner !== this.#owner) return void this.#misses.delete(place);
        this.#misses.set(place, (this.#misses.get(place) ?? 0) + 1);
        return this.#misses.get(place)! >= GONE_LOOKS;
      });
      if (gone.length === 0) continue;
      await patiently(signal, () => removePlaces(collection, bookmark, gone));
      if (bookmark.places.length === 0) this.#bookmarks.delete(bookmark.name);
      removed.push(...gone);
    }
    return removed;
  }

  /** An empty bookmark is not kept, since another import may fill it before this one does. */
  async #bookmarkOf(file: LogFile): Promise<Bookmark> {
    const { job, signal } = this.stream;
    const bookmark = this.#bookmarks.get(Bookmark.nameOf(this.#logPath, file)) ??
      await patiently(signal, () => Bookmark.load(job.collection, this.#logPath, file));
    if (bookmark.places.length > 0) this.#bookmarks.set(bookmark.name, bookmark);
    return bookmark;
  }

  /** The place that a file has under its own path. It is copied to `bookmark`, if that is given. */
  async #underOwnName(file: LogFile, path: string, size: number, bookmark?: Bookmark): Promise<Match | undefined> {
    const { job, signal } = this.stream;
    const match = await (await patiently(signal, () => Bookmark.load(job.collection, path, file))).match(
      file,
      size,
      false,
    );
    if (!match || !bookmark) return match;
    bookmark.places.push(match.place);
    this.#bookmarks.set(bookmark.name, bookmark);
    return { ...match, bookmark };
  }
}
