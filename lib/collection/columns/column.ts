/** The values of one field in one block, packed for loops. */
import { encodeValue } from "../item/values.ts";
import type { Dictionary, Vocabulary } from "./dictionary.ts";

export type Codes = Uint8Array | Uint16Array | Uint32Array;

/** The least and the greatest of some numbers. Without any, `min` is above `max`. */
export interface Extent {
  readonly min: number;
  readonly max: number;
}

/** Finite numbers, with `NaN` where the field is missing or `null`. */
export interface NumberColumn extends Extent {
  readonly numbers: Float64Array;
  /** Whether every row has one. */
  readonly complete: boolean;
  readonly dictionary?: undefined;
}

/** Values of any kind, each as its code in a dictionary. */
export interface CodeColumn {
  readonly codes: Codes;
  readonly dictionary: Dictionary;
}

export type Column = NumberColumn | CodeColumn;

/** The columns that are no field. No item can have their names. First, the times of the last change and of insertion. */
export const CHANGED = "_ts";
export const INSERTED = "\0in";
/** The names of each item's fields, as an array. */
export const FIELD_NAMES = "\0names";
/** Asks for columns that between them hold every value of the items. The block's `leaves` then names them. */
export const EVERY_FIELD = "\0all";

export function isTime(column: string): boolean {
  return column === CHANGED || column === INSERTED;
}

/** Numbers with no more values than this, such as statuses, are smaller and quicker as codes. */
const FEW_NUMBERS = 255;

export function cellsOf(column: Column): Codes | Float64Array {
  return column.dictionary ? column.codes : column.numbers;
}

/** The narrowest array that holds whole numbers up to `most`. */
export function codesUpTo(most: number, length: number): Codes {
  return new (most < 2 ** 8 ? Uint8Array : most < 2 ** 16 ? Uint16Array : Uint32Array)(length);
}

export function numberColumn(numbers: Float64Array): NumberColumn {
  let min = Infinity, max = -Infinity, complete = true;
  for (let row = 0; row < numbers.length; row++) {
    const number = numbers[row];
    if (number < min) min = number;
    if (number > max) max = number;
    if (number !== number) complete = false;
  }
  return { numbers, min, max, complete };
}

/** The numbers that the texts spell, unless one is something else. */
function numbersIn(texts: readonly string[]): Float64Array | undefined {
  const numbers = new Float64Array(texts.length);
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row];
    if (text === "" || text === "null") numbers[row] = NaN;
    else if (!Number.isFinite(numbers[row] = Number(text))) return undefined;
  }
  return numbers;
}

function repeatOften(numbers: Float64Array): boolean {
  const most = Math.min(FEW_NUMBERS, numbers.length / 4);
  const seen = new Set<number>();
  for (const number of numbers) if (seen.add(number).size > most) return false;
  return true;
}

function coded(before: ArrayLike<number>, texts: readonly string[], dictionary: Dictionary): CodeColumn {
  const added = dictionary.encode(texts.join("\0"), texts.length);
  const codes = codesUpTo(dictionary.size - 1, before.length + added.length);
  codes.set(before);
  codes.set(added, before.length);
  return { codes, dictionary };
}

/** The column of these stored texts. An empty text is a missing field. */
export function pack(texts: readonly string[], vocabulary: Vocabulary): Column {
  const numbers = numbersIn(texts);
  return numbers && (isTime(vocabulary.field) || !repeatOften(numbers))
    ? numberColumn(numbers)
    : coded([], texts, vocabulary.dictionary);
}

export function textsOf(column: Column): string[] {
  if (column.dictionary) return Array.from(column.codes, (code) => column.dictionary.text(code));
  return Array.from(column.numbers, (number) => isNaN(number) ? "" : encodeValue(number));
}

export function valueAt(column: Column, row: number): unknown {
  if (column.dictionary) return column.dictionary.value(column.codes[row]);
  return isNaN(column.numbers[row]) ? null : column.numbers[row];
}

export function joinNumbers(first: Float64Array, second: Float64Array): Float64Array {
  const numbers = new Float64Array(first.length + second.length);
  numbers.set(first);
  numbers.set(second, first.length);
  return numbers;
}

/** With more rows at the end. Each time that it doubles, it is packed anew in the form that suits it by then. */
export function extend(column: Column, texts: readonly string[], vocabulary: Vocabulary): Column {
  const { length } = cellsOf(column);
  if (Math.clz32(length) === Math.clz32(length + texts.length)) {
    if (column.dictionary === undefined) {
      const numbers = numbersIn(texts);
      if (numbers) return numberColumn(joinNumbers(column.numbers, numbers));
    } else if (column.dictionary === vocabulary.dictionary) return coded(column.codes, texts, column.dictionary);
  }
  return pack(textsOf(column).concat(texts), vocabulary);
}

/** Stretches of rows, each as its first row and the row after its last. */
export type Runs = readonly (readonly [from: number, to: number])[];

export function pickCells<Cells extends Codes | Float64Array>(cells: Cells, runs: Runs): Cells {
  const length = runs.reduce((sum, [from, to]) => sum + to - from, 0);
  const picked = new (cells.constructor as new (length: number) => Cells)(length);
  let at = 0;
  for (const [from, to] of runs) {
    picked.set(cells.subarray(from, to), at);
    at += to - from;
  }
  return picked;
}

/** With only these rows. */
export function pick(column: Column, runs: Runs): Column {
  if (column.dictionary) return { codes: pickCells(column.codes, runs), dictionary: column.dictionary };
  return numberColumn(pickCells(column.numbers, runs));
}
