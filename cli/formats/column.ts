import { ValidationError } from "../../lib/errors.ts";
import { counted, quoted } from "../output/words.ts";
import { DateSurvey } from "./date_survey.ts";
import { dateReader, type DateStyle, timeText } from "./dates.ts";
import { parseJson } from "./json_reader.ts";
import { jsonText } from "./json_text.ts";
import { type DecimalMark, looksLikeCode, losesDigits, readNumber, undecorated } from "./numbers.ts";

/** The types that a column can be given. */
export const COLUMN_TYPES = ["text", "number", "boolean", "bigint", "date", "json"] as const;
export type ColumnType = typeof COLUMN_TYPES[number];

/** A column's type, why it has it if that is not plain, and how its values are read. */
export interface ColumnReading {
  type: string;
  remark?: string;
  /** What that type loses, and the way to keep it. */
  warning?: string;
  read(value: unknown): unknown;
}

/** What the flags and the rest of the file say about numbers and dates. */
export interface Conventions {
  /** The mark that the other columns show. */
  mark?: DecimalMark;
  delimiter?: string;
  dates: DateStyle;
}

/** These mean "no value" among numbers or booleans, and are words like any other among words. */
const NO_VALUE = /^(?:#?n\/a|na|nan|null|none|nil|\\n|[-–—])$/i;
const BOOLEAN = /^(?:true|false)$/i;
const BARE_EXPONENT = /^\d+e\d+$/i;
const INFINITY = /^[-+]?(?:inf|infinity|∞)$/i;
const NAMES_A_VERSION = /(?:^|[^a-z])(?:versions?|ver|VERSIONS?|VER)$|Versions?$|^version[^a-z]/;
const MOST_SPELLINGS = 1000;

/** The `read` of a column whose values are stored unchanged. */
export const asItIs = (value: unknown): unknown => value;

const infinityIn = (text: string): number | undefined =>
  INFINITY.test(text) ? (text[0] === "-" ? -Infinity : Infinity) : undefined;

function kindOf(value: unknown): string {
  if (typeof value === "string") return "text";
  if (typeof value !== "object") return typeof value;
  const { name } = Object.getPrototypeOf(value)?.constructor ?? Object;
  return { Object: "object", Array: "list", Date: "date" }[name as string] ?? name;
}

function refuse(text: string, type: string): never {
  throw new ValidationError(`${quoted(text)} is not ${type}`);
}

function readJsonCell(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    refuse(text, "JSON");
  }
}

/** Looks at every value of one column, in constant memory, and then decides its type. */
export class ColumnSurvey {
  /** The kinds of value in a JSON file's column. */
  readonly kinds: Set<string> = new Set();
  private lastKind = "";
  private readonly dates: DateSurvey;
  private readonly counts = { numbers: 0, booleans: 0, noValues: 0, fractions: 0, point: 0, comma: 0, afterWord: 0 };
  /** The first cell of each troublesome sort. */
  private readonly first: Partial<
    Record<"word" | "code" | "exponent" | "infinity" | "unclearComma" | "unclearPoint" | "rounded" | "merged", string>
  > = {};
  /** How the first fractions were written, to notice that `3.1` and `3.10` become one. */
  private readonly spellings = new Map<number, string>();

  /** `untyped` is for CSV, whose cells are all text. `given` is what the flags say. */
  constructor(
    private readonly name: string,
    private readonly untyped: boolean,
    private readonly given: { type?: ColumnType; mark?: DecimalMark } = {},
  ) {
    this.dates = new DateSurvey(name);
  }

  /** Takes one value into account. */
  see(value: unknown, line: number): void {
    if (value === null) return;
    const { type } = this.given;
    if (!this.untyped) {
      // Nearly every value is of the kind before it, and this is done for each value of the file.
      const kind = typeof value === "number" ? "number" : kindOf(value);
      if (kind !== this.lastKind) this.kinds.add(this.lastKind = kind);
      if (type === undefined) return;
    }
    if (type === "date") this.dates.see(timeText(value), line);
    else if (typeof value === "string" && (type === "number" || (this.untyped && !type))) this.tally(value, line);
  }

  /** The decimal mark that this column's numbers prove, if it holds numbers. */
  provenMark(): DecimalMark | undefined {
    const { point, comma } = this.counts;
    if (point === comma || (!this.given.type && this.obstacle() !== undefined)) return undefined;
    return point > comma ? "point" : "comma";
  }

  /** The column's type. Throws if its numbers or dates can be read in two ways. */
  decide(conventions: Conventions): ColumnReading {
    if (this.given.type) return this.reading(this.given.type, conventions);
    if (!this.untyped) return { type: [...this.kinds].join(" or ") || "null", read: asItIs };
    const { numbers, booleans, noValues } = this.counts;
    const obstacle = this.obstacle();
    // Beside columns with decimal points, "1,2" is a list of two.
    const isList = this.provenMark() === "comma" && conventions.mark !== "comma" && conventions.delimiter === ",";
    if (obstacle !== undefined || isList || numbers + booleans === 0) {
      return { type: "text", remark: numbers + booleans > 0 ? obstacle : undefined, read: asItIs };
    }
    const { type, remark, read } = this.reading(numbers > 0 ? "number" : "boolean", conventions);
    const mark = this.decimalMark(conventions);
    // A live log can bring a cell that does not fit after its column is decided. That one stays text.
    const fits = (text: string): boolean =>
      (type === "boolean" ? BOOLEAN.test(text) : !looksLikeCode(text) && readNumber(text, mark) !== undefined) ||
      NO_VALUE.test(text) || (type === "number" && INFINITY.test(text));
    const loss = this.first.rounded ?? this.first.merged;
    const gaps = noValues > 0 && `${counted(noValues, "cell")} like n/a stored as null`;
    return {
      type,
      remark: [remark, gaps].filter(Boolean).join("; ") || undefined,
      ...loss && { warning: `Column ${quoted(this.name)}: ${loss}. --types ${this.name}=text keeps them as written.` },
      read: (value) => fits(value as string) ? read(value) : value,
    };
  }

  private tally(text: string, line: number): void {
    const { counts, first, given } = this;
    // Once a column is text, only the remark is at stake, and that is not worth reading a million words as numbers.
    if (first.word && !given.type && (counts.numbers > 0 || ++counts.afterWord > 1000)) return;
    const place = (): string => `line ${line} has ${quoted(text)}`;
    const bare = /^[\d.,]*$/.test(text) ? text : undecorated(text);
    const point = given.mark === "comma" ? undefined : readNumber(bare, "point");
    const comma = given.mark === "point" ? undefined : readNumber(bare, "comma");
    if (point === undefined && comma === undefined) {
      if (BOOLEAN.test(text)) counts.booleans++;
      else if (NO_VALUE.test(text)) counts.noValues++;
      else if (INFINITY.test(text)) first.infinity ??= place();
      else first[/^-?\d+$/.test(text) ? "code" : "word"] ??= place();
      return;
    }
    counts.numbers++;
    // Dropping a currency sign or brackets is for the user to ask.
    if (bare !== text) first.word ??= `${place()}; --types ${this.name}=number reads that`;
    else if (looksLikeCode(text)) first.code ??= place();
    else if (BARE_EXPONENT.test(text)) first.exponent ??= place();
    if (text.includes(".") || text.includes(",")) this.checkFraction(text, (point ?? comma)!, place);
    if (!Number.isInteger(point ?? comma)) counts.fractions++;
    if (comma === undefined) counts.point++;
    else if (point === undefined) counts.comma++;
    else if (point !== comma) first[text.includes(",") ? "unclearComma" : "unclearPoint"] ??= place();
  }

  private checkFraction(text: string, value: number, place: () => string): void {
    const { first, spellings } = this;
    if (NAMES_A_VERSION.test(this.name)) first.code ??= `a version: ${place()}`;
    if (losesDigits(text, value)) first.rounded ??= `${place()}, and a number does not hold so many digits`;
    if (first.merged || !/^\d+\.\d+$/.test(text)) return;
    const other = spellings.get(value) ?? text;
    if (other !== text) first.merged = `${quoted(other)} and ${quoted(text)} become the same number`;
    else if (spellings.size < MOST_SPELLINGS) spellings.set(value, text);
  }

  /** Why the column cannot be numbers or booleans. */
  private obstacle(): string | undefined {
    const { counts, first } = this;
    if (first.word || first.code) return first.word ?? first.code;
    if (first.infinity && counts.numbers === 0) return first.infinity;
    if (first.exponent && counts.fractions === 0) return first.exponent;
    if (counts.numbers > 0 && counts.booleans > 0) return "it mixes numbers with true and false";
    if (counts.point > 0 && counts.comma > 0) return "it mixes decimal points and commas";
  }

  private decimalMark({ mark, delimiter }: Conventions): DecimalMark {
    const known = this.given.mark ?? this.provenMark();
    const { unclearComma, unclearPoint } = this.first;
    if (known || !(unclearComma || unclearPoint)) return known ?? "point";
    if (mark) return mark;
    // Files with decimal commas have semicolons, so only there is 1.200 in doubt.
    if (delimiter !== ";" && !unclearComma) return "point";
    throw new ValidationError(
      `column ${quoted(this.name)} is ambiguous: ${
        unclearComma ?? unclearPoint
      }, and no row shows whether that is thousands or a ` +
        `fraction. Pass --decimal point or --decimal comma`,
    );
  }

  private reading(type: ColumnType, conventions: Conventions): ColumnReading {
    const fromText = (read: (text: string) => unknown, remark?: string): ColumnReading => ({
      type,
      remark,
      read: (value) => {
        if (value === null || (type !== "text" && kindOf(value) === type)) return value;
        const text = typeof value === "string" ? value : (type === "date" ? timeText : jsonText)(value);
        if (type === "text") return text;
        return NO_VALUE.test(text) || text.trim() === "" ? null : read(text.trim());
      },
    });
    switch (type) {
      case "number": {
        const mark = this.decimalMark(conventions);
        const remark = mark === "comma" ? "decimal comma" : undefined;
        return fromText(
          (text) =>
            readNumber(text, mark) ?? readNumber(undecorated(text), mark) ?? infinityIn(text) ??
              refuse(text, "a number"),
          remark,
        );
      }
      case "boolean":
        return fromText((text) =>
          /^(?:true|t|yes|y|1)$/i.test(text) || (/^(?:false|f|no|n|0)$/i.test(text) ? false : refuse(text, "a boolean"))
        );
      case "bigint":
        return fromText((text) => /^-?\d+$/.test(text) ? BigInt(text) : refuse(text, "a whole number"));
      case "date":
        return fromText(dateReader(this.dates.decide(conventions.dates)));
      case "json":
        return { type, read: (value) => typeof value === "string" ? readJsonCell(value) : value };
      case "text":
        return fromText(String);
    }
  }
}
