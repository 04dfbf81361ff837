/** Which field each value of a row goes to, and which values date the row. */
import { valueAtPath } from "../../lib/input/paths.ts";
import type { ColumnType } from "../formats/column.ts";
import { type DateStyle, timeText } from "../formats/dates.ts";
import type { DecimalMark } from "../formats/numbers.ts";
import { type Row, sharedNames } from "../formats/row.ts";
import type { Reading } from "../formats/rows.ts";
import { quoted } from "../output/words.ts";

/** What the flags and the collection say about the fields. */
export interface Expectations {
  /** Fields that the flags name, which the file must have, each with its flag. */
  required: Map<string, string>;
  /** The index fields and the unique field. */
  keys: string[];
  types: Map<string, ColumnType>;
  tsField?: string;
  /** Whether every item is dated now, whatever time its row has. */
  isDatedNow?: boolean;
  mark?: DecimalMark;
  dates: DateStyle;
  /** Whether the zone of `dates` was asked for, and so overrides one that the format fixes. */
  isZoneGiven?: boolean;
}

/** What becomes of the values of all the rows that have the same names. */
export interface Shape {
  /** The name that each value is stored as. What an export adds to an item has none. */
  fields: readonly (string | undefined)[];
  /** How many of the values are the row's own. The rest were found inside those, at paths that the flags name. */
  ownCount: number;
  /** The places of the values that date a row. */
  times: number[];
}

/** Stands before the name of a value that was found at a path. No field can have it in its name. */
const PATH_MARK = "\0";
const OUR_ID = /^[^:]+:.+:\d+$/;

const fold = (name: string): string => name.normalize().toLowerCase();

/** The columns in `--ts-field date,time`. */
export const timeColumns = (tsField: string): string[] => tsField.split(",").map((name) => name.trim());

/** Whether a row is one of our own export's. Only an export has both fields, and its ids are given anew. */
export const isExported = ({ names, values }: Row): boolean =>
  names.includes("_ts") && OUR_ID.test(timeText(values[names.indexOf("_id")]));

/** Names the values of one file's rows. */
export class FieldNamer {
  /** The column that dates the rows, or several joined by commas. Without one it is `_ts`, where a row has it. */
  readonly tsField?: string;
  readonly #known: string[];
  /** The known fields that may lie inside a value. */
  readonly #paths: string[];

  constructor(private readonly reading: Reading, expected: Expectations) {
    this.tsField = expected.tsField;
    const times = expected.tsField ? timeColumns(expected.tsField) : [];
    this.#known = [...new Set([...expected.required.keys(), ...times, ...expected.keys, ...expected.types.keys()])];
    const mayBeNested = reading.log !== undefined || reading.format.startsWith("json");
    this.#paths = mayBeNested ? this.#known.filter((field) => field.includes(".")) : [];
  }

  shapeOf(marked: readonly string[], isOurs: boolean): Shape {
    const isPath = (name: string): boolean => name[0] === PATH_MARK && this.#paths.includes(name.slice(1));
    const names = marked.map((name) => isPath(name) ? name.slice(1) : name);
    const fields = this.fieldsOf(names, isOurs);
    const placeOf = (field: string): number => fields.findIndex((name, i) => (name ?? names[i]) === field);
    const { tsField = "_ts" } = this;
    const times = (placeOf(tsField) >= 0 ? [tsField] : timeColumns(tsField)).map(placeOf);
    return {
      fields,
      ownCount: marked.findLastIndex((name) => !isPath(name)) + 1,
      times: times.includes(-1) ? [] : times,
    };
  }

  /** The fields for these columns. */
  fieldsOf(names: readonly string[], isOurs: boolean): (string | undefined)[] {
    const { notes } = this.reading;
    return names.map((name) => {
      if (name === "_ts") return undefined;
      if (name === "_id" || name === "_pos") {
        if (isOurs) return undefined;
        let free = `source${name}`;
        while (names.includes(free)) free += "_";
        notes.add(`${name} is a reserved name, so that column is stored as ${free}.`);
        return free;
      }
      // A header in other capitals must not slip past the index that is meant for it.
      const field = this.#known.find((field) => fold(field) === fold(name)) ?? name;
      if (field === name || this.#known.includes(name) || names.includes(field)) return name;
      notes.add(`Column ${quoted(name)} is stored as ${quoted(field)}.`);
      return field;
    });
  }

  /** The row with a column for each path that the flags name. */
  withPaths(row: Row): Row {
    if (this.#paths.length === 0) return row;
    const object = Object.fromEntries(row.names.map((name, i) => [name, row.values[i]]));
    const found = this.#paths.filter((path) => !Object.hasOwn(object, path))
      .map((path) => [path, valueAtPath(object, path)] as const).filter(([, value]) => value !== undefined);
    return {
      ...row,
      names: sharedNames([...row.names, ...found.map(([path]) => PATH_MARK + path)]),
      values: [...row.values, ...found.map(([, value]) => value)],
    };
  }
}
