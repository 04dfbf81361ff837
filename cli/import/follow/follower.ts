/**
 * Follows the log at one path, by one rule: a file is known by its first lines, each known file has a place, and every
 * look reads each file of the log from its place on. So it does not matter how, or how often, the log is rotated.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { LimitError, ValidationError } from "../../../lib/errors.ts";
import { tooLong } from "../../formats/lines.ts";
import type { Match, Place } from "../places/bookmark.ts";
import { LogFile, Replaced } from "../places/log_file.ts";
import type { Survey } from "../survey.ts";
import { Cursor, LINGER_MS, POLL_MS } from "./cursor.ts";
import { Folder, type Watched } from "./folder.ts";
import { Ledger } from "./ledger.ts";
import { MOST_SAMPLE_LINES, type Stream } from "./stream.ts";

/** A rotated file whose last line has no line end gets this long to finish it. */
const FINISHED_MS = 3000;

const isFinished = (file: Watched): boolean => !file.isLive && performance.now() - file.changedAt > FINISHED_MS;
const isAboutFile = (error: unknown): error is Error => error instanceof ValidationError || error instanceof LimitError;

/** The files that the command names besides the log itself. */
export interface NamedFiles {
  /** Whether it names a rotated file, which is then stored however old it is. */
  rotated(path: string): boolean;
  /** The absolute paths of the files that have a follower of their own. */
  others: Set<string>;
}

export class Follower {
  readonly #folder: Folder;
  readonly #ledger: Ledger;
  readonly #cursors = new Map<Place, Cursor>();
  /** The cursors that have had lines in this look. */
  readonly #busy = new Set<Cursor>();
  /** The cursor that was fed last, if that was from a rotated file which nobody is writing to. */
  #quiet?: Cursor;
  /** Whether the log's own path has been read as a compressed file, which does not grow. */
  #hasEnded = false;

  constructor(private readonly stream: Stream, private readonly named: NamedFiles) {
    this.#folder = new Folder(stream.path, named.others);
    this.#ledger = new Ledger(stream);
  }

  /** Stores lines until Ctrl+C. */
  async run(): Promise<void> {
    const { signal } = this.stream;
    try {
      while (!signal.aborted && !await this.begin());
      while (!signal.aborted && !this.#hasEnded) await sleep(await this.look());
      // The next run reads a waiting record again if any line may continue it.
      await this.finish((cursor) => this.#hasEnded || !cursor.mayContinue);
    } finally {
      await this.close();
    }
  }

  /** Stores the records that wait for lines to continue them. */
  async finish(which: (cursor: Cursor) => boolean = () => true): Promise<void> {
    for (const cursor of this.#cursors.values()) if (which(cursor)) await cursor.finish();
  }

  close(): Promise<void> {
    return this.#folder.close(true);
  }

  /**
   * The first time that a log is followed, this marks the archives beside it as old. Those are the files without a place
   * that are not newer than one with a place. It gives `false` if a rotation got in the way, and must then be repeated.
   */
  async begin(): Promise<boolean> {
    const isFirstTime = !await this.#ledger.wasFollowed();
    const files = await this.#folder.look();
    const paths = files.map(({ path }) => path);
    await this.#open(files);
    const again = await this.#folder.look();
    if (again.length !== files.length || again.some((file, i) => file !== files[i] || file.path !== paths[i])) {
      return false;
    }

    const known: { file: Watched; text: LogFile; match?: Match }[] = [];
    for (const file of files) {
      await this.#unlessUnreadable(file, async () => {
        const text = await this.#textOf(file);
        if (text) known.push({ file, text, match: await this.#ledger.find(text, file) });
      });
    }
    if (!isFirstTime) return true;
    const live = known.find(({ file }) => file.isLive)?.text;
    const newestPlaced = known.findLastIndex(({ match }) => match?.place.stored);
    for (const { file, text, match } of known.slice(0, newestPlaced < 0 ? undefined : newestPlaced)) {
      // A copy of the live file has just been made, and the live file is about to be emptied.
      const isCopy = live?.firstLine === text.firstLine && live.head.startsWith(text.head);
      if (match || file.isLive || isCopy || this.named.rotated(file.path)) continue;
      await this.#unlessUnreadable(file, async () => {
        if (!await this.#ledger.find(text, file)) await this.#ledger.ignore(text, file);
      });
    }
    await this.#ledger.save();
    return true;
  }

  /** Stores what is new in any of the files, and gives the milliseconds to wait before the next look. */
  async look(): Promise<number> {
    const { job, path, signal } = this.stream;
    const start = performance.now();
    const files = await this.#folder.look();
    // A folder with very many files is looked at less often.
    const pause = Math.min(Math.max(POLL_MS, 3 * (performance.now() - start)), 5 * POLL_MS);
    if (!files.some(({ isLive }) => isLive)) job.tell(path, ["Waiting: there is no such file."]);
    const due = files.filter((file) => file.isDue || (file.isUnended && isFinished(file)))
      // An archive that is still being written would be unpacked from its start at every look.
      .filter((file) => file.isLive || !file.path.endsWith(".gz") || file.changedAt < start);
    // All are opened first, so that none is lost to a rotation while the ones before it are read.
    await this.#open(due);
    this.#busy.clear();
    for (const file of due) {
      if (file.handle && !signal.aborted) await this.#unlessUnreadable(file, () => this.#read(file));
    }
    if (signal.aborted) return 0;
    for (const cursor of this.#cursors.values()) if (!this.#busy.has(cursor)) await cursor.wait();
    await this.#ledger.save();
    // While a file has not been identified, any place may be its place.
    if (this.#folder.isListed && files.every((file) => !file.isDue || (file.place && file.handle))) {
      for (const place of await this.#ledger.removeGone(new Set(files.map(({ place }) => place)))) {
        this.#cursors.delete(place);
      }
    }
    await this.#folder.close();
    return pause;
  }

  async #open(files: Watched[]): Promise<void> {
    for (const file of files) {
      await this.#folder.open(file).catch(({ message }) => {
        if (!/no such file/.test(message)) {
          this.stream.job.tell(this.stream.path, [`Waiting for ${file.path}: ${message}.`]);
        }
      });
    }
  }

  #textOf(file: Watched): Promise<LogFile | undefined> | undefined {
    return file.handle &&
      LogFile.open(file.handle, { encoding: this.stream.job.encoding, isFinished: isFinished(file) });
  }

  /** A file that changes under the reader is read again at the next look. A damaged archive does not stop the others. */
  async #unlessUnreadable(file: Watched, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof Replaced) file.isDue = true;
      else if (file.isLive || !isAboutFile(error)) throw error;
      // It may be an archive that is still being written.
      else if (!isFinished(file)) [file.isDue, file.isUnended] = [false, true];
      else {
        [file.isDue, file.isUnended] = [false, false];
        this.stream.say(`${file.path}: skipped: ${error.message}`);
      }
    }
  }

  /** Reads one file from its place to its end. */
  async #read(file: Watched): Promise<void> {
    const ledger = this.#ledger;
    const mayEnd = isFinished(file);
    const text = await this.#textOf(file);
    [file.isDue, file.isUnended, file.place] = [false, !text && file.stats.size > 0 && !mayEnd, undefined];
    if (!text) return;
    this.stream.changed = file.stats.mtimeMs;
    let match = await ledger.find(text, file);
    file.place = match?.place;
    if (match) ledger.own(match);
    if (file.isLive && text.isGzip) this.#hasEnded = true;
    if (match?.mayHaveMore === false || await ledger.isImportedApart(text, file)) return;

    let cursor = match && this.#cursors.get(match.place);
    if (!cursor) {
      // An old file with nothing new must not settle the format, which may have changed since.
      if (!file.isLive && match?.place.stored && !await text.goesPast(match.place.stored)) {
        return this.#ledger.finished(match, text, file);
      }
      const survey = await this.#surveyOf(text, file);
      if (!survey) return void (file.isDue = true);
      // The collection exists only now, and another import may have begun since this one looked.
      match ??= await ledger.find(text, file) ?? await ledger.add(text);
      ledger.own(match);
      await ledger.save();
      const { stored } = file.place = match.place;
      if (stored && file.isLive) {
        this.stream.say(`${file.path}: going on after line ${stored.line}, where the last import ended.`);
      }
      this.#cursors.set(match.place, cursor = new Cursor(this.stream, file.path, survey, match.bookmark, match.place));
    }
    cursor.name = file.path;
    await this.#feed(cursor, match!, text, file, mayEnd || text.isGzip);
  }

  async #feed(
    cursor: Cursor,
    match: Match,
    text: LogFile,
    file: Watched,
    mayEnd: boolean,
  ): Promise<void> {
    const { place } = match;
    const before = place.read;
    // The last record of a quiet old file goes before the first of the next file, unless that has the rest of it.
    if (this.#quiet !== cursor) await this.#quiet?.finish();
    this.#quiet = undefined;
    try {
      for await (const lines of text.read(cursor.start, place.read ?? place.stored)) {
        if (this.stream.signal.aborted) return;
        const isNew = lines.first > ((place.read ?? place.stored)?.line ?? 0);
        if (lines.flaw === "tooLong" && isNew) this.stream.skip(file.path, tooLong(lines.first));
        if (lines.flaw === "unended" && isNew && !mayEnd) file.isUnended = true;
        else await cursor.takeFrom(lines);
      }
    } finally {
      // It has read lines of a text that may not be its own.
      if (cursor.isBehind) this.#cursors.delete(place);
    }
    if (place.read !== before) this.#busy.add(cursor);
    if (text.isGzip) await cursor.finish();
    else if (!file.isLive && Date.now() - file.stats.mtimeMs > LINGER_MS) this.#quiet = cursor;
    this.#ledger.finished(match, text, file);
  }

  async #surveyOf(text: LogFile, file: Watched): Promise<Survey | undefined> {
    if (this.stream.survey) return this.stream.survey;
    const hasEnded = text.isGzip || isFinished(file);
    let sample: string[] = [];
    for await (const lines of text.read()) {
      if (lines.flaw !== "unended" || hasEnded) sample = sample.concat(lines.texts(1, MOST_SAMPLE_LINES + 1));
      if (sample.length >= MOST_SAMPLE_LINES) break;
    }
    return await this.stream.recognise(sample, hasEnded, file.began ??= performance.now());
  }
}
