/** The place of a file that is imported whole: where an earlier import ended, and where this one does. */
import type { Collection } from "../../../mod.ts";
import type { TextSource } from "../../formats/text_source.ts";
import { Bookmark, logIdOf, type Match } from "./bookmark.ts";
import { saveIfUnchanged } from "./commit.ts";
import { sweep } from "./expiry.ts";
import { LogFile, Replaced } from "./log_file.ts";
import { logPathOf } from "./rotation.ts";

/** A table that is written anew under one header for each import would otherwise add places without end. */
const MOST_PLACES = 50;

export class WholeFile {
  private constructor(private readonly path: string, private readonly text: LogFile, private readonly size: number) {}

  /** It gives nothing for a pipe, which cannot be known again. */
  static async open(path: string, { file, size }: TextSource, encoding?: string): Promise<WholeFile | undefined> {
    const text = file && await LogFile.open(file, { encoding, isFinished: true, size });
    return text && new WholeFile(path, text, size);
  }

  /** The number of the last line that an earlier import stored, which is infinite if that has had all of them. */
  async storedLines(collection: Collection | undefined): Promise<number> {
    const { match } = await this.#find(collection, logPathOf(this.path));
    // Earlier versions kept the place of `app.log.1` under that name.
    const { place, mayHaveMore } = match ?? (await this.#find(collection, this.path)).match ?? {};
    if (!place?.stored || place.isIgnored) return 0;
    return mayHaveMore ? place.stored.line : Infinity;
  }

  /** Records that the file is stored, or its lines above `stoppedAt`, so that `--resume` or `--follow` can go on. */
  async leavePlace(collection: Collection, stoppedAt?: number): Promise<void> {
    const { text, size } = this;
    const logPath = logPathOf(this.path);
    const stored = await text.lastPosition(stoppedAt).catch((error) => {
      if (!(error instanceof Replaced)) throw error;
    });
    if (!stored) return;
    const { bookmark, match } = await this.#find(collection, logPath);
    const place = match?.place ?? bookmark.add(text);
    if (place.isIgnored || (match?.mayHaveMore !== false && stored.line >= (place.stored?.line ?? 0))) {
      const gzipSize = text.isGzip && stoppedAt === undefined ? size : undefined;
      Object.assign(place, { head: text.head, stored, gzipSize, isIgnored: undefined });
    }
    place.movedAt = Date.now();
    const unowned = bookmark.places.filter(({ owner }) => !owner);
    bookmark.places = bookmark.places.filter((one) => one === place || !unowned.slice(0, -MOST_PLACES).includes(one));
    await saveIfUnchanged(collection, bookmark);
    await sweep(collection, logIdOf(logPath), new Set([bookmark.name]));
  }

  async #find(collection: Collection | undefined, logPath: string): Promise<{ bookmark: Bookmark; match?: Match }> {
    const bookmark = await Bookmark.load(collection, logPath, this.text);
    const isLive = this.path === logPathOf(this.path) && !this.text.isGzip;
    return { bookmark, match: await bookmark.match(this.text, this.size, isLive) };
  }
}
