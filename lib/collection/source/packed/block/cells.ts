/** One column of a block: a list of values, and for each row the code of its value. */
import { codesUpTo, type Column, type Extent, numberColumn } from "../../../columns/column.ts";
import type { Vocabulary } from "../../../columns/dictionary.ts";
import { TextTable } from "../../../columns/text_table.ts";
import { ByteReader, ByteWriter, expect } from "./bytes.ts";
import { estimateBits, readIntegers, writeIntegers } from "./integers.ts";
import { numbersOf, Values, writeValues } from "./values.ts";

/** Stored texts, in the order of the rows in which they first occur. */
export interface TextList {
  readonly count: number;
  text(at: number): string;
  /** All the texts, joined by NUL. */
  joined(): string;
}

export interface Cells<List extends TextList = TextList> {
  /** For each row, 0 if it has no value, and else the position of its value in the list, counted from 1. */
  readonly codes: Uint32Array;
  readonly values: List;
}

/** The stored text in a row, which is empty if the row has none. */
export function textAt({ codes, values }: Cells, row: number): string {
  return codes[row] === 0 ? "" : values.text(codes[row] - 1);
}

/** A list that holds each text once. */
export class DistinctTexts implements TextList {
  constructor(readonly texts: readonly string[]) {}

  get count(): number {
    return this.texts.length;
  }

  text(at: number): string {
    return this.texts[at];
  }

  joined(): string {
    return this.texts.join("\0");
  }
}

/** The column that has these stored texts in its rows. An empty text stands for no value. */
export function cellsOfTexts(texts: readonly string[]): Cells<DistinctTexts> {
  const [first = ""] = texts;
  if (texts.every((text) => text === first)) {
    return {
      codes: new Uint32Array(texts.length).fill(first ? 1 : 0),
      values: new DistinctTexts(first ? [first] : []),
    };
  }
  const codes = new TextTable().number(texts.join("\0"), texts.length);
  const distinct: string[] = [];
  for (let row = 0; row < codes.length; row++) if (codes[row] > distinct.length) distinct.push(texts[row]);
  return { codes, values: new DistinctTexts(distinct) };
}

/** Fills `target` with what `table` has for each code. */
function translate<Target extends Uint8Array | Uint16Array | Uint32Array | Float64Array>(
  codes: Uint32Array,
  table: Uint32Array | Float64Array,
  target: Target,
): Target {
  for (let row = 0; row < codes.length; row++) target[row] = table[codes[row]];
  return target;
}

/** The column in which each value is replaced by the text that `byCode` has for its code. */
export function mapCells({ codes }: Cells, byCode: readonly string[]): Cells<DistinctTexts> {
  const mapped = cellsOfTexts(byCode);
  return { codes: translate(codes, mapped.codes, new Uint32Array(codes.length)), values: mapped.values };
}

/**
 * A row is stored as a symbol: no value, the next value of the list, or a value that an earlier row had. So a column in
 * which nothing repeats has the same symbol throughout, and that takes no room.
 */
const NONE = 0, NEXT = 1, REPEAT = 2;

/** Repeats are counted from the start of the list, or back from the newest value if they tend to be recent. */
const FROM_START = 0, FROM_NEWEST = 1;

/** With up to this many values, a symbol is one byte. */
const FEW_VALUES = 254;

function symbolsOf(codes: Uint32Array, counting: number): Uint32Array {
  const symbols = new Uint32Array(codes.length);
  for (let row = 0, newest = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code > newest) {
      symbols[row] = NEXT;
      newest = code;
    } else if (code !== 0) symbols[row] = REPEAT + (counting === FROM_START ? code - 1 : newest - code);
  }
  return symbols;
}

/** Turns symbols into codes, in place, and gives the number of values. */
function decodeSymbols(cells: Uint32Array, counting: number): number {
  let newest = 0;
  for (let row = 0; row < cells.length; row++) {
    const symbol = cells[row];
    if (symbol === NEXT) cells[row] = ++newest;
    else if (symbol !== NONE) {
      expect(symbol - REPEAT < newest, "a row repeats a value that no earlier row has");
      cells[row] = counting === FROM_START ? symbol - REPEAT + 1 : newest - (symbol - REPEAT);
    }
  }
  return newest;
}

function writeCodes(writer: ByteWriter, codes: Uint32Array): void {
  const choices = [FROM_START, FROM_NEWEST].map((counting) => symbolsOf(codes, counting));
  // Counting back hides the runs of rows that deflate could find, so it has to be clearly better.
  const isRecent = estimateBits(choices[FROM_NEWEST]) < 0.9 * estimateBits(choices[FROM_START]);
  const counting = isRecent ? FROM_NEWEST : FROM_START;
  writer.varint(counting);
  writeIntegers(writer, choices[counting]);
}

/** Lists every row's number, even if an earlier row had it: a number takes no more room than a reference to it. */
function writeEachNumber(writer: ByteWriter, { codes, values }: Cells<DistinctTexts>, numbers: Float64Array): void {
  const ownCodes = new Uint32Array(codes.length), ownNumbers = new Float64Array(codes.length);
  const texts: string[] = [];
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] === 0) continue;
    ownNumbers[texts.length] = numbers[codes[row] - 1];
    ownCodes[row] = texts.push(values.texts[codes[row] - 1]);
  }
  writeCodes(writer, ownCodes);
  writeValues(writer, texts, ownNumbers);
}

/** Gives the column's bytes, and its extent if it holds only finite numbers and `null`. */
export function encodeCells(cells: Cells<DistinctTexts>): { body: Uint8Array; extent?: Extent } {
  const { texts } = cells.values;
  const numbers = numbersOf(texts);
  const isNumeric = texts.every((text, at) => !Number.isNaN(numbers[at]) || text === "null");
  const writer = new ByteWriter();
  if (isNumeric && texts.length > Math.max(FEW_VALUES, cells.codes.length / 2)) writeEachNumber(writer, cells, numbers);
  else {
    writeCodes(writer, cells.codes);
    writeValues(writer, texts, numbers);
  }
  const { min, max } = numberColumn(numbers);
  return { body: writer.finish(), extent: isNumeric ? { min, max } : undefined };
}

export function decodeCells(body: Uint8Array, rows: number): Cells<Values> {
  const reader = new ByteReader(body);
  const counting = reader.varint(FROM_NEWEST);
  const codes = readIntegers(reader, rows);
  return { codes, values: new Values(reader, decodeSymbols(codes, counting)) };
}

/** Whether the column has so few values that even numbers are smaller and quicker as codes. */
export function hasFewValues({ codes, values }: Cells): boolean {
  return values.count <= Math.min(FEW_VALUES, codes.length / 4);
}

/** The column for queries, as numbers. */
export function toNumberColumn({ codes, values }: Cells<Values>): Column {
  if (values.count === codes.length) return numberColumn(values.numbers());
  const table = new Float64Array(values.count + 1);
  table[0] = NaN;
  table.set(values.numbers(), 1);
  return numberColumn(translate(codes, table, new Float64Array(codes.length)));
}

/** The column for queries, as codes of the vocabulary. `missing` is the text for a row without a value. */
export function toCodeColumn({ codes, values }: Cells, missing: string, vocabulary: Vocabulary): Column {
  const { dictionary } = vocabulary;
  const table = dictionary.encode(`${codes.includes(0) ? missing : ""}\0${values.joined()}`, values.count + 1);
  return { codes: translate(codes, table, codesUpTo(dictionary.size - 1, codes.length)), dictionary };
}
