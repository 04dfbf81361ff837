/** The first pass over the rows: which fields they have, and how each is to be read. Nothing is stored yet. */
import { LimitError, ValidationError } from "../../lib/errors.ts";
import { setOwn } from "../../lib/input/paths.ts";
import { LIMITS } from "../../lib/limits.ts";
import { suggest } from "../../lib/options.ts";
import { asItIs, type ColumnReading, ColumnSurvey, type Conventions } from "../formats/column.ts";
import { likelyList } from "../formats/json_list.ts";
import type { Row } from "../formats/row.ts";
import type { Reading } from "../formats/rows.ts";
import { quoted } from "../output/words.ts";
import type { Columns } from "./columns.ts";
import { Dating, type FileTimes } from "./dating.ts";
import { FieldNamer, isExported, type Shape, timeColumns } from "./fields.ts";

/** An item to store, and when to date it. */
export interface Entry {
  data: Record<string, unknown>;
  ts?: Date;
}

/** A field that has a value in this file. */
interface Column {
  field: string;
  untyped: boolean;
  survey: ColumnSurvey;
  /** How it is read, once that is decided. */
  reading?: ColumnReading;
  /** Whether every object has a property of its name, such as `__proto__`, which plain assignment could not set. */
  isInherited: boolean;
}

/** What is worked out once for all the rows with the same names. */
interface Plan extends Shape {
  untyped: boolean;
  /** The column of each value, from the first row that has the value. */
  columns: (Column | undefined)[];
  /** Whether the names include `_ts`. Only then can a row be one of an export. */
  hasExportedTime: boolean;
  isExported: boolean;
}

/** Looks at the rows of one file, decides how to read them, and then turns them into items. */
export class Survey {
  rowCount = 0;
  /** The columns that have been decided. */
  readonly readings: Map<string, ColumnReading> = new Map();
  readonly #namer: FieldNamer;
  readonly #dating: Dating;
  /** A log can mix lines whose values are all text with lines whose values have types. */
  readonly #filled = { untyped: new Map<string, Column>(), typed: new Map<string, Column>() };
  readonly #plans = new WeakMap<readonly string[], Plan>();
  #goodRows = 0;
  #listPath?: string;

  constructor(readonly reading: Reading, private readonly columns: Columns, times: FileTimes = {}) {
    this.#namer = new FieldNamer(reading, columns.expected);
    this.#dating = new Dating(reading, columns, times);
    columns.place(this.#namer.fieldsOf(reading.names, true));
  }

  /** If the file is one object with a list of objects in it, the way to import those. */
  get listHint(): string | undefined {
    if (this.rowCount > 1 || this.#listPath === undefined) return undefined;
    return `For an item per element of its list, pass --rows ${this.#listPath}`;
  }

  /** Takes rows into account. */
  see(rows: readonly Row[]): void {
    for (const given of rows) {
      if (++this.rowCount === 1) {
        this.#listPath = likelyList(given.names.map((name, i) => [name, given.values[i]]))?.path;
      }
      if (given.problem) continue;
      if (++this.#goodRows === 1) this.#dating.seeFirst(given);
      const row = this.#namer.withPaths(given);
      const plan = this.#planOf(row);
      const { fields, columns } = plan;
      const { values, line } = row;
      this.#dating.see(row, plan.times);
      for (let i = 0; i < fields.length; i++) {
        if (values[i] === undefined || fields[i] === undefined) continue;
        (columns[i] ?? this.#columnOf(plan, i, line)).survey.see(values[i], line);
      }
    }
  }

  /** Throws if none of the files has a column that the flags name. */
  checkRequired(required: Iterable<[field: string, flag: string]> = this.columns.expected.required): void {
    const found = [...this.columns.order, ...this.columns.paths];
    for (const [field, flag] of this.#goodRows > 0 ? required : []) {
      if (found.includes(field) || (flag === "--ts-field" && this.#dating.hasTimes)) continue;
      const missing = flag === "--ts-field" ? timeColumns(field).find((name) => !found.includes(name)) : field;
      if (missing === undefined) continue;
      const hint = this.listHint
        ? ` The file is one object. ${this.listHint}`
        : found.length > 0 && ` ${suggest(missing, found, "columns")}`;
      throw new ValidationError(
        `${flag} names ${quoted(missing)}, but no row has a value in such a column.${hint || ""}`,
      );
    }
  }

  /** Decides what is not decided yet, by the rows seen so far. An ambiguous column is an error, unless `orText`. */
  decide(orText = false): void {
    const surveys = [...this.columns.surveys(this.reading.untyped).values()];
    const marks = new Set(surveys.map((survey) => survey.provenMark()).filter(Boolean));
    const mark = this.columns.expected.mark ?? (marks.size === 1 ? [...marks][0] : undefined);
    const conventions = { mark, delimiter: this.reading.delimiter, dates: this.#dating.style };
    for (const column of [...this.#filled.untyped.values(), ...this.#filled.typed.values()]) {
      if (column.reading) continue;
      const isUsual = column.untyped === this.reading.untyped;
      // A stray line in another format must not stop the import of a log.
      const reading = column.reading = this.#readingOf(column, conventions, orText || !isUsual);
      if (isUsual || !this.readings.has(column.field)) this.readings.set(column.field, reading);
      if (reading.read !== asItIs) this.columns.place([column.field]);
      if (reading.warning) this.reading.notes.add(reading.warning);
    }
    this.#dating.decide();
  }

  /** The item of a row that has been seen and decided on. Throws a `ValidationError` for a bad row. */
  entry(given: Row): Entry {
    if (given.problem) throw new ValidationError(given.problem);
    const row = this.#namer.withPaths(given);
    const plan = this.#planOf(row);
    const { fields, columns } = plan;
    const { values } = row;
    const ts = this.#dating.dateOf(row, plan.times);
    const data: Entry["data"] = {};
    let i = 0;
    try {
      for (; i < fields.length; i++) {
        if (values[i] === undefined || fields[i] === undefined) continue;
        const { field, reading, isInherited } = columns[i] ?? this.#columnOf(plan, i, row.line);
        if (!reading) throw new ValidationError("the file has changed since it was first read");
        // An index reads a nested value where it is. Only one that changes its type is stored under its path too.
        if (i >= plan.ownCount && reading.read === asItIs) continue;
        const value = reading.read(values[i]);
        if (isInherited) setOwn(data, field, value);
        else data[field] = value;
      }
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      throw new ValidationError(`column ${quoted(fields[i]!)}: ${error.message}`);
    }
    return { data, ts };
  }

  #planOf(row: Row): Plan {
    const { names, untyped = this.reading.untyped } = row;
    let plan = this.#plans.get(names);
    if (plan?.untyped === untyped && (!plan.hasExportedTime || plan.isExported === isExported(row))) return plan;
    const flags = { untyped, hasExportedTime: names.includes("_ts"), isExported: isExported(row) };
    this.#plans.set(names, plan = { ...this.#namer.shapeOf(names, flags.isExported), ...flags, columns: [] });
    return plan;
  }

  /** The column of a plan's value, which is added to the file's if this is its first value. */
  #columnOf({ fields, columns, untyped, ownCount }: Plan, at: number, line: number): Column {
    const [field, filled] = [fields[at]!, this.#filled[untyped ? "untyped" : "typed"]];
    if (!filled.has(field)) {
      if (filled.size === 10 * LIMITS.itemFields) {
        throw new LimitError(`line ${line}: the rows have over 100,000 different field names between them`);
      }
      const [{ types, mark }, surveys] = [this.columns.expected, this.columns.surveys(untyped)];
      if (!surveys.has(field)) surveys.set(field, new ColumnSurvey(field, untyped, { type: types.get(field), mark }));
      filled.set(field, { field, untyped, survey: surveys.get(field)!, reading: undefined, isInherited: field in {} });
    }
    if (at >= ownCount) this.columns.paths.add(field);
    else if (!this.columns.has(field)) this.columns.place(fields.slice(0, ownCount));
    return columns[at] = filled.get(field)!;
  }

  #readingOf({ field, survey }: Column, conventions: Conventions, orText: boolean): ColumnReading {
    const { keys, types } = this.columns.expected;
    const asText = (): ColumnReading => new ColumnSurvey(field, false, { type: "text" }).decide(conventions);
    if (survey.kinds.has("bigint") && keys.includes(field) && !types.has(field)) {
      return { ...asText(), remark: "an index takes no bigint" };
    }
    try {
      return survey.decide(conventions);
    } catch (error) {
      if (!orText || !(error instanceof ValidationError)) throw error;
      return { ...asText(), warning: `Stored as text: ${error.message}` };
    }
  }
}
