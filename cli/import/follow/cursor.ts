import { hasText } from "../../formats/lines.ts";
import type { LineReader, Row } from "../../formats/row.ts";
import { SAMPLE_LINES } from "../../formats/rows.ts";
import { quoted } from "../../output/words.ts";
import type { Bookmark, Place } from "../places/bookmark.ts";
import type { Lines, LineStart } from "../places/byte_lines.ts";
import { commit } from "../places/commit.ts";
import { positionAt } from "../places/log_file.ts";
import { pending, sentence } from "../store.ts";
import type { Survey } from "../survey.ts";
import type { Stream } from "./stream.ts";

/** How often a file or a pipe is looked at while nothing is written. */
export const POLL_MS = 100;
/** How long a record waits for lines that continue it. */
export const LINGER_MS = 400;
/** As much as one script should store. */
const MOST_ROWS = 500;
const MOST_LENGTH = 1024 * 1024;

/**
 * Stores the lines of one text from its place on, and moves the place in the same step. A place is always at a line
 * with text, since an empty line would fit any file.
 */
export class Cursor {
  readonly #reader: LineReader;
  /** The number of the next line. */
  #next: number;
  /** The lines after the stored position, and the offset of each in its file. */
  #unstored: string[] = [];
  #offsets: number[] = [];
  /** Where a later run starts to read: at the last dated record, which lines without a time may continue or follow. */
  #from?: LineStart;
  #waiting?: { from: number; since: number };
  #hasToldOfMisfit = false;

  constructor(
    private readonly stream: Stream,
    public name: string,
    private readonly survey: Survey,
    private readonly bookmark: Bookmark,
    private readonly place: Place,
  ) {
    const { reader, delimiter, format } = survey.reading;
    this.#reader = reader!(stream.lastTime);
    // A table's header or a W3C directive names the fields, and may have been repeated anywhere above.
    this.#from = delimiter || format === "w3c" ? undefined : place.stored?.from;
    this.#next = this.#from?.[0] ?? 1;
  }

  /** Where in the file its next lines are to be read from, if not from the top. */
  get start(): LineStart | undefined {
    return this.place.read?.from ?? this.#from;
  }

  /** Whether it has not come past the lines that an earlier run stored. */
  get isBehind(): boolean {
    return this.#next <= this.#storedLine;
  }

  /** Whether a later run should read its last record again, because any line may continue that. */
  get mayContinue(): boolean {
    return this.survey.reading.log?.joins ?? true;
  }

  get #storedLine(): number {
    return this.place.stored?.line ?? 0;
  }

  /** Takes those of a file's lines that it has not had yet. */
  async takeFrom(lines: Lines): Promise<void> {
    if (this.isBehind) this.#passOver(lines);
    if (this.#next >= lines.next) return;
    const texts = lines.texts(this.#next);
    const offsets = lines.offsets.slice(this.#next - lines.first, -1);
    const last = texts.findLastIndex(hasText);
    if (last >= 0) this.place.read = positionAt(this.#next + last, texts[last], [this.#next + last, offsets[last]]);
    this.#offsets = this.#offsets.concat(offsets);
    await this.take(texts);
  }

  /** Takes the next lines, and stores the rows that they complete. */
  async take(lines: string[]): Promise<void> {
    this.#unstored = this.#unstored.concat(lines);
    const rows = this.#reader.push(lines, this.#next);
    this.#next += lines.length;
    const from = this.#reader.waitingFrom;
    if (from !== this.#waiting?.from) {
      this.#waiting = from === undefined ? undefined : { from, since: performance.now() };
    }
    await this.#store(rows);
  }

  /** Is told that there are no more lines for now, and stores a record that has waited long enough for some. */
  async wait(): Promise<void> {
    if (this.#waiting && performance.now() - this.#waiting.since > LINGER_MS) await this.finish();
  }

  /** Stores the records that are waiting. */
  finish(): Promise<void> {
    this.#waiting = undefined;
    return this.#store(this.#reader.flush());
  }

  /** Shows the reader those lines that an earlier run stored and that bear on later ones. */
  #passOver(lines: Lines): void {
    const end = Math.min(lines.next, this.#storedLine + 1);
    const { delimiter, format } = this.survey.reading;
    if (delimiter || end > this.#storedLine - SAMPLE_LINES) this.#reader.push(lines.texts(this.#next, end), this.#next);
    else if (format === "w3c") this.#reader.push(lines.texts().filter((text) => text[0] === "#"), this.#next);
    this.#next = end;
    if (this.isBehind) return;
    this.#reader.flush();
    // They were reported then.
    if (this.#reader.census) this.#reader.census.firstMisfit = undefined;
    const { line, from } = this.place.stored!;
    this.place.read = { ...this.place.stored!, from: lines.startOf(line) };
    this.#from = from ?? lines.startOf(lines.first);
  }

  async #store(rows: Row[]): Promise<void> {
    if (rows.length === 0) return;
    const { stream, survey } = this;
    survey.see(rows);
    survey.decide(true);
    const end = this.#reader.waitingFrom ?? this.#next;
    for (let from = 0, to = 0; from < rows.length; from = to) {
      for (let length = 0; to < rows.length; to++) {
        if ((to - from >= MOST_ROWS || length >= MOST_LENGTH) && !rows[to].isInterleaved) break;
        length += this.#unstored[rows[to].line - this.#storedLine - 1].length;
      }
      await this.#commit(rows.slice(from, to), rows[to]?.line ?? end);
    }
    const misfit = this.#reader.census?.firstMisfit;
    if (misfit && !this.#hasToldOfMisfit) {
      this.stream.say(
        `${this.name}: line ${misfit.line} is not in the log's format: ${quoted(misfit.text)}. ` +
          "Such lines are stored as items of their own.",
      );
      this.#hasToldOfMisfit = true;
    }
    stream.job.tell(stream.path, survey.reading.notes);
  }

  /** Stores rows, which are all that the lines above number `end` hold. */
  async #commit(rows: Row[], end: number): Promise<void> {
    const { stream, place } = this;
    const { job, signal } = stream;
    const before = this.#storedLine;
    const batch = rows.map((row) => pending(row, ++job.tally.read, this.survey));
    const count = this.#unstored.slice(0, end - 1 - before).findLastIndex(hasText) + 1;
    const anchor = rows.findLast(({ isUndated }) => !isUndated) ??
      (rows[0].time === undefined ? rows.at(-1) : undefined);
    if (anchor && this.#offsets.length > 0) this.#from = [anchor.line, this.#offsets[anchor.line - before - 1]];
    place.stored = positionAt(before + count, this.#unstored[count - 1], this.#from);
    place.movedAt = Date.now();
    await commit(job.collection!, batch, this.bookmark, { upsert: job.flags.upsert, signal });
    this.#unstored.splice(0, count);
    this.#offsets.splice(0, count);
    stream.lastTime = rows.at(-1)!.time;
    for (const { line, error } of batch) {
      job.tally[error ? "skipped" : "stored"]++;
      if (error) this.stream.say(`${this.name}: skipped line ${line}: ${sentence(error)}`);
    }
  }
}
