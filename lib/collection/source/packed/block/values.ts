/**
 * The list of a column's stored texts. They are sorted into groups, so that each is stored in the way that suits it: as
 * a number, by a pattern, or as plain text. A `null` among numbers therefore costs only itself.
 */
import { Buffer } from "node:buffer";
import { encodeValue } from "../../../item/values.ts";
import { type ByteReader, type ByteWriter, expect } from "./bytes.ts";
import { readCompressed, writeCompressed } from "./compress.ts";
import { readIntegers, writeIntegers } from "./integers.ts";
import { readNumbers, writeNumbers } from "./numbers.ts";
import { findPattern, LONGEST_PATTERN, PatternedTexts, writePatterned } from "./patterns.ts";

/** The kinds of group. */
const PLAIN = 0, NUMBERS = 1, PATTERNED = 2;

/** Fewer texts than this are smaller as plain text than with a pattern. */
const FEWEST_PATTERNED = 64;
/** A fraction with a longer text is probably the result of a division, and would spoil a list of short decimals. */
const LONGEST_DECIMAL = 12;
/** No finite number has a longer stored text. */
const LONGEST_NUMBER = 25;
/** The strings of a list are kept once they are made, unless it is longer than this. */
const MOST_KEPT = 1024;

const MINUS = 45, NINE = 57;

/** The finite number of which each is the stored text, or else `NaN`. */
export function numbersOf(texts: readonly string[]): Float64Array {
  const numbers = new Float64Array(texts.length).fill(NaN);
  for (let at = 0; at < texts.length; at++) {
    const first = texts[at].charCodeAt(0);
    if (first < MINUS || first > NINE) continue;
    const number = Number(texts[at]);
    if (Number.isFinite(number) && encodeValue(number) === texts[at]) numbers[at] = number;
  }
  return numbers;
}

interface Group {
  /** Where its values are in the whole list, in rising order. */
  positions: number[];
  write(writer: ByteWriter): void;
}

function numberGroup(positions: number[], numbers: Float64Array): Group {
  const write = (writer: ByteWriter): void => {
    const own = new Float64Array(positions.length);
    for (let at = 0; at < own.length; at++) own[at] = numbers[positions[at]];
    writer.varint(NUMBERS);
    writeNumbers(writer, own);
  };
  return { positions, write };
}

function patternGroup(positions: number[], texts: readonly string[]): Group | undefined {
  if (positions.length < FEWEST_PATTERNED) return undefined;
  const own = positions.map((at) => texts[at]);
  const pattern = findPattern(own);
  if (!pattern) return undefined;
  const write = (writer: ByteWriter): void => {
    writer.varint(PATTERNED);
    writePatterned(writer, pattern, own);
  };
  return { positions, write };
}

function plainGroup(positions: number[], texts: readonly string[]): Group {
  const write = (writer: ByteWriter): void => {
    writer.varint(PLAIN);
    writeCompressed(writer, Buffer.from(positions.map((at) => texts[at]).join("\0")));
  };
  return { positions, write };
}

function groupsOf(texts: readonly string[], numbers: Float64Array): Group[] {
  const decimals: number[] = [], floats: number[] = [];
  const byLength: number[][] = Array.from({ length: LONGEST_PATTERN + 1 }, () => []);
  for (let at = 0; at < texts.length; at++) {
    const { length } = texts[at];
    if (Number.isNaN(numbers[at])) byLength[length]?.push(at);
    else (length <= LONGEST_DECIMAL || Number.isSafeInteger(numbers[at]) ? decimals : floats).push(at);
  }
  const patterned = byLength.map((positions) => patternGroup(positions, texts));
  const plain: number[] = [];
  for (let at = 0; at < texts.length; at++) {
    if (Number.isNaN(numbers[at]) && !patterned[texts[at].length]) plain.push(at);
  }
  return [numberGroup(decimals, numbers), numberGroup(floats, numbers), plainGroup(plain, texts), ...patterned]
    .filter((group): group is Group => group !== undefined && group.positions.length > 0);
}

/** `numbers` is `numbersOf(texts)`. The reader must know how many there are. */
export function writeValues(writer: ByteWriter, texts: readonly string[], numbers: Float64Array): void {
  const groups = groupsOf(texts, numbers);
  const groupOf = new Uint32Array(texts.length);
  groups.forEach(({ positions }, group) => positions.forEach((at) => groupOf[at] = group));
  writer.varint(groups.length);
  writeIntegers(writer, groupOf);
  for (const group of groups) group.write(writer);
}

/** One group, as it is read. */
interface Texts {
  /** The memory that it holds. */
  readonly bytes: number;
  /** Enough room for all its texts in UTF-8. */
  readonly textBytes: number;
  readonly numbers?: Float64Array;
  text(index: number): string;
  /** Writes a text into `target` from `start` on, and gives the position after it. */
  copy(index: number, target: Buffer, start: number): number;
}

function readNumberTexts(reader: ByteReader, count: number): Texts {
  const numbers = readNumbers(reader, count);
  const text = (index: number): string => encodeValue(numbers[index]);
  return {
    bytes: numbers.byteLength,
    textBytes: LONGEST_NUMBER * count,
    numbers,
    text,
    copy: (index, target, start) => start + target.write(text(index), start),
  };
}

function readPlainTexts(reader: ByteReader, count: number): Texts {
  const joined = readCompressed(reader);
  const starts = new Uint32Array(count + 1);
  let found = 1;
  for (let at = 0; at < joined.length; at++) if (joined[at] === 0) starts[found++] = at + 1;
  expect(found === count, "a list has the wrong length");
  starts[count] = joined.length + 1;
  return {
    bytes: joined.length + starts.byteLength,
    textBytes: joined.length,
    text: (index) => joined.toString("utf8", starts[index], starts[index + 1] - 1),
    copy(index, target, start): number {
      for (let at = starts[index], end = starts[index + 1] - 1; at < end; at++) target[start++] = joined[at];
      return start;
    },
  };
}

function readGroup(reader: ByteReader, count: number): Texts {
  const kind = reader.varint(PATTERNED);
  if (kind === PATTERNED) return new PatternedTexts(reader, count);
  return kind === NUMBERS ? readNumberTexts(reader, count) : readPlainTexts(reader, count);
}

/** What `writeValues` wrote. No string is made until it is asked for. */
export class Values {
  readonly #groups: Texts[];
  readonly #groupOf: Uint32Array;
  /** Where each value is in its group. */
  readonly #indexOf: Uint32Array;
  /** The texts that have been asked for, if the list is so short that many rows share each. */
  readonly #known?: (string | undefined)[];

  constructor(reader: ByteReader, readonly count: number) {
    const sizes = new Uint32Array(reader.varint(count));
    const groupOf = this.#groupOf = readIntegers(reader, count);
    const indexOf = this.#indexOf = new Uint32Array(count);
    for (let at = 0; at < count; at++) indexOf[at] = sizes[groupOf[at]]++;
    expect(sizes.reduce((sum, size) => sum + size, 0) === count, "a value is in no group");
    this.#groups = Array.from(sizes, (size) => readGroup(reader, size));
    if (count <= MOST_KEPT) this.#known = new Array(count);
  }

  get bytes(): number {
    const copies = this.#known ? 2 : 1;
    return this.#groups.reduce((sum, group) => sum + copies * group.bytes, 8 * this.count);
  }

  text(at: number): string {
    const text = this.#known?.[at] ?? this.#groups[this.#groupOf[at]].text(this.#indexOf[at]);
    if (this.#known) this.#known[at] = text;
    return text;
  }

  /** All the texts, joined by NUL. */
  joined(): string {
    const groups = this.#groups, groupOf = this.#groupOf, indexOf = this.#indexOf;
    const joined = Buffer.alloc(groups.reduce((sum, group) => sum + group.textBytes, this.count));
    let end = -1;
    for (let at = 0; at < groupOf.length; at++) end = groups[groupOf[at]].copy(indexOf[at], joined, end + 1);
    return joined.toString("utf8", 0, Math.max(0, end));
  }

  /** Each value as a number, or `NaN` if it is something else. */
  numbers(): Float64Array {
    const lists = this.#groups.map((group) => group.numbers);
    if (lists.length === 1 && lists[0]) return lists[0];
    const numbers = new Float64Array(this.count);
    for (let at = 0; at < numbers.length; at++) numbers[at] = lists[this.#groupOf[at]]?.[this.#indexOf[at]] ?? NaN;
    return numbers;
  }
}
