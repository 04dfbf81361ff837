/** Recognises the format of a followed file or pipe by its first lines. */
import { ValidationError } from "../../../lib/errors.ts";
import { notATable } from "../../formats/csv_header.ts";
import { extensionOf } from "../../formats/detect.ts";
import { type Row, rowsOf } from "../../formats/row.ts";
import { chooseReading, type Reading, SAMPLE_LINES } from "../../formats/rows.ts";
import { note } from "../../output/terminal.ts";
import { type Job, nameOf } from "../job.ts";
import { patiently } from "../places/commit.ts";
import { indexNote } from "../summary.ts";
import { Survey } from "../survey.ts";

/** How long lines in no known format may be a banner, with the records still to come. */
const BANNER_MS = 5000;
/** How many of the first lines are looked at, if there are so many already. */
export const MOST_SAMPLE_LINES = 5 * SAMPLE_LINES;

/** What is known of the log at one path, which holds through its rotations. */
export class Stream {
  /** When the text being read was last written. */
  changed?: number;
  /** The time of the record that was stored last, for lines without one at the top of the next file. */
  lastTime?: Row["time"];
  #survey?: Survey;

  /** `say` shows the user a note. */
  constructor(
    readonly job: Job,
    readonly path: string,
    readonly signal: AbortSignal,
    readonly say: (text: string) => void = note,
  ) {}

  /** The survey that holds for any file of the log, if there is one. A table's next file may have another header. */
  get survey(): Survey | undefined {
    return this.#survey?.reading.delimiter === undefined ? this.#survey : undefined;
  }

  /** Reports a line that is not stored. */
  skip(name: string, { message }: Error): void {
    this.job.tally.skipped++;
    this.say(`${name}: skipped: ${message}`);
  }

  /**
   * The survey for a text that begins with `sample`, or nothing while more lines may make its format clear. `began` is
   * when its first line was seen. Once there is a survey, the collection exists.
   */
  async recognise(sample: string[], hasEnded: boolean, began: number): Promise<Survey | undefined> {
    const isAll = hasEnded || sample.length >= SAMPLE_LINES;
    let reading: Reading;
    try {
      reading = chooseReading(sample.slice(0, MOST_SAMPLE_LINES), this.path, this.job.hints);
      const { format, columns } = this.job.hints;
      if (reading.delimiter === "\n" && !format && !columns && extensionOf(this.path) !== "csv") {
        throw notATable(sample);
      }
    } catch (error) {
      if (isAll || performance.now() - began > BANNER_MS) throw error;
      return undefined;
    }
    if (!reading.reader) throw new ValidationError("--follow reads lines, and this JSON is not one object a line");
    const rows = rowsOf(reading.reader(), sample.slice(0, MOST_SAMPLE_LINES));
    if (!isAll && rows.every(({ problem }) => problem)) return undefined;

    const survey = new Survey(reading, this.job.columns, { changed: () => this.changed ?? Date.now(), isLive: true });
    survey.see(rows);
    // Where each line names its own fields, only the time has to be among the first.
    const required = [...this.job.columns.expected.required];
    survey.checkRequired(required.filter(([, flag]) => reading.names.length > 0 || flag === "--ts-field"));
    survey.decide();
    const isFirst = this.job.surveys.push(survey) === 1;
    await patiently(this.signal, () => this.job.open());
    if (!this.#survey) {
      const indexes = isFirst && this.job.chosenIndexes.length > 0 ? ` ${indexNote(this.job)}` : "";
      this.say(`Following ${nameOf(this.path)} as ${reading.format}.${indexes} Ctrl+C ends it.`);
    }
    return this.#survey = survey;
  }
}
