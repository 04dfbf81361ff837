/** Gives each row of one file its time. */
import { ValidationError } from "../../lib/errors.ts";
import { ClockSpan, type DateSurvey } from "../formats/date_survey.ts";
import { dateReader, type DateStyle, timeText } from "../formats/dates.ts";
import { timeIn } from "../formats/logs/format.ts";
import type { Row } from "../formats/row.ts";
import type { Reading } from "../formats/rows.ts";
import { quoted } from "../output/words.ts";
import type { Columns } from "./columns.ts";

/** What is known of when a file was written. */
export interface FileTimes {
  /** The time of its last change. */
  changed?: () => number;
  /** Whether it is still being written, so that its last time has not been seen. */
  isLive?: boolean;
}

/** `rh find --json` gives `_ts` as a utc_float. */
const UTC_FLOAT = /^(?:19|20)\d\d(?:\d{4}(?:\d{6}(?:\.\d+)?)?)?$/;
const readUtcFloat = dateReader({ zone: "UTC", unit: "digits" });
/** A number is taken for a time only under a name like these. */
const NAMES_A_TIME = /time|date|^@?ts?$|_(?:at|ts)$|^(?:at|created|updated)/i;
/** How many of a log's first times are tried before anything is stored. */
const TRIED_TIMES = 20;

/** A row of a table or of JSON with no time that can be read is bad. A log's is dated as the row before it. */
export class Dating {
  /** How the file's dates are read, as far as the flags and the format say. */
  readonly style: DateStyle;
  hasTimes = false;
  /** The column that dates the rows, for messages. */
  readonly #column: string;
  readonly #survey: DateSurvey;
  readonly #clocks = new ClockSpan();
  readonly #firstTimes: { text: string; line: number }[] = [];
  #lastText = "";
  #lastDate?: Date;
  #hasUnreadable = false;
  #read?: (text: string) => Date;

  constructor(private readonly reading: Reading, private readonly columns: Columns, private readonly file: FileTimes) {
    const { dates, isZoneGiven, tsField, isDatedNow } = columns.expected;
    const { log, notes } = reading;
    this.#column = tsField ?? (log ? "time" : "_ts");
    this.#survey = columns.times(this.#column);
    const zone = isZoneGiven ? dates.zone : log?.zone ?? dates.zone;
    this.style = { ...dates, zone, latest: file.changed, isInOrder: !!log, onGuess: (note) => void notes.add(note) };
    if (log && !log.isDated && !tsField && !isDatedNow) {
      notes.add("No field is known to hold the time, so items are dated now (--ts-field names one).");
    }
  }

  /** Points out a field of the first row that could date JSON which is no log. */
  seeFirst({ names, values }: Row): void {
    const { tsField, isDatedNow } = this.columns.expected;
    if (this.reading.log || this.reading.untyped || tsField || isDatedNow || names.includes("_ts")) return;
    const name = names.find((name, i) => {
      const time = timeIn(values[i]);
      return time !== undefined && (typeof time === "string" || NAMES_A_TIME.test(name));
    });
    if (name === undefined) return;
    this.reading.notes.add(
      `Items are dated now. ${quoted(name)} looks like a time: --ts-field ${name} dates them by it.`,
    );
  }

  /** Takes a row's time into account. `places` are those of the values that the flags date it by. */
  see(row: Row, places: number[]): void {
    const time = this.#timeOf(row, places);
    if (time === undefined || time === this.#lastText) return;
    this.hasTimes = true;
    if (typeof time === "number") return;
    this.#lastText = time;
    this.#survey.see(time, row.line);
    this.#clocks.see(time);
    if (this.#firstTimes.length < TRIED_TIMES) this.#firstTimes.push({ text: time, line: row.line });
  }

  /** Settles how the times are read. Once it has, one odd line of a live log does not reopen the question. */
  decide(): void {
    if (this.#read) return;
    const style = { ...this.#survey.decide(this.style), span: this.file.isLive ? undefined : this.#clocks.span };
    if (this.#firstTimes.length === 0) return;
    if (this.reading.log) this.#tryFirstTimes(dateReader({ ...style, onGuess: undefined }));
    this.#read = dateReader(style);
  }

  /** The date of a row, or nothing if it is dated now. Throws a `ValidationError` for a bad row. */
  dateOf(row: Row, places: number[]): Date | undefined {
    const time = this.#timeOf(row, places);
    const { log, notes } = this.reading;
    const { tsField } = this.columns.expected;
    if (time === undefined) {
      if (tsField && !log) throw new ValidationError(`column ${quoted(tsField)} has no date`);
      return tsField ? this.#lastDate : undefined;
    }
    if (typeof time === "number") return this.#lastDate = new Date(time);
    try {
      return this.#lastDate = this.#column === "_ts" && UTC_FLOAT.test(time) ? readUtcFloat(time) : this.#read!(time);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      if (!log) throw new ValidationError(`column ${quoted(this.#column)}: ${error.message}`);
      if (!this.#hasUnreadable) notes.add(`Line ${row.line}: ${error.message}. Such a line is dated as its neighbour.`);
      this.#hasUnreadable = true;
      return this.#lastDate;
    }
  }

  #timeOf({ time, values }: Row, places: number[]): string | number | undefined {
    const { tsField, isDatedNow } = this.columns.expected;
    if (isDatedNow) return undefined;
    if (places.length === 0) return tsField ? undefined : time;
    const parts = places.map((at) => timeText(values[at]));
    return parts.includes("") ? undefined : parts.join(" ");
  }

  /** Refuses a log most of whose first times cannot be read, and finds the date for any rows above the first that can. */
  #tryFirstTimes(read: (text: string) => Date): void {
    const faults = this.#firstTimes.flatMap(({ text, line }) => {
      try {
        const date = read(text);
        this.#lastDate ??= date;
        return [];
      } catch (error) {
        if (error instanceof ValidationError) return [`line ${line}: column ${quoted(this.#column)}: ${error.message}`];
        throw error;
      }
    });
    if (faults.length * 2 <= this.#firstTimes.length) return;
    throw new ValidationError(`${faults[0]}. --ts-field names another field, and --ts-field none dates the items now`);
  }
}
