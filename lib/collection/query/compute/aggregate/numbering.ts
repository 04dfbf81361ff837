/** Gives small numbers to the values of a field and to pairs of numbers, so that groups can be rows of typed arrays. */
import { createHash } from "node:crypto";
import { LimitError } from "../../../../errors.ts";
import type { CodeColumn, Codes, Column } from "../../../columns/column.ts";
import { CodeTables, type Dictionary } from "../../../columns/dictionary.ts";
import { elementsOf } from "../../../columns/paths.ts";
import { encodeValue } from "../../../item/values.ts";
import type { Rows } from "../select.ts";

/** Just under what a `Map` can hold. */
const MOST_VALUES = 16_000_000;
/** About what an entry of a `Map` takes beside the characters of its key. */
const ENTRY_BYTES = 50;
/** Grouping by arrays multiplies the rows. They are handed on in pieces of about this many, to bound the memory. */
const PIECE_ROWS = 32_768;

/** Rows with the group of each. A row comes once for every group that it is in. */
export interface Grouped {
  rows: Rows;
  groups: Int32Array;
  /** Whether these are all rows of the block, each once. */
  whole?: boolean;
}

/** Rows that also have the number of their value in one more field. */
export type Numbered = Grouped & { numbers: Int32Array };

/** An array that is used again for each block. */
export class Scratch<Cells extends Int32Array | Float64Array> {
  #cells: Cells;

  constructor(readonly Kind: new (length: number) => Cells) {
    this.#cells = new Kind(0);
  }

  take(length: number): Cells {
    if (this.#cells.length < length) this.#cells = new this.Kind(2 * length);
    return this.#cells.subarray(0, length) as Cells;
  }
}

/** The same cells with room for `length`. */
export function grown<Cells extends Int32Array | Float64Array>(cells: Cells, length: number, fill = 0): Cells {
  if (cells.length >= length) return cells;
  const larger = new (cells.constructor as new (length: number) => Cells)(Math.max(length, 2 * cells.length));
  larger.set(cells);
  return fill === 0 ? larger : larger.fill(fill, cells.length) as Cells;
}

function keyOf(text: string): string {
  return text.length > 1000 ? createHash("sha256").update(text).digest("base64") : text;
}

/** Gives whether every row had a number in the table. */
function lookUp(rows: Rows, codes: Codes, table: Int32Array, numbers: Int32Array): boolean {
  let signs = 0;
  for (let at = 0; at < rows.length; at++) signs |= numbers[at] = table[codes[rows[at]]] - 1;
  return signs >= 0;
}

/** Numbers the distinct values of one field from 0 on, in the order in which they are met. */
export class Values {
  /** Each value by its number, if they are kept. */
  readonly list: unknown[] = [];
  /** The number of `null`, once it has been met. */
  nullNumber = -1;
  size = 0;
  /** What the keys, the arrays and the texts that are kept take. */
  #entryBytes = 0;
  /**
   * The dictionary that all strings so far have come from. Its codes already tell them apart, which spares hashing
   * them. Once a string comes from elsewhere this is `null`, and all strings are keys of `#numbers`.
   */
  #onlySource?: Dictionary | null;
  readonly #numbers = new Map<number | string, number>();
  /** For each code: 0 if it has not been met, its value's number plus one, or -1 - i if it is the array `#arrays[i]`. */
  readonly #tables = new CodeTables(Int32Array);
  /** The numbers of each array's distinct elements. */
  readonly #arrays: number[][] = [];
  readonly #scratch = new Scratch(Int32Array);

  constructor(readonly where: string, readonly keepsValues: boolean) {}

  /** About how much memory it holds. */
  get bytes(): number {
    return 8 * this.size + this.#entryBytes;
  }

  #add(value: unknown): number {
    if (this.size >= MOST_VALUES) {
      throw new LimitError(`${this.where} has over ${MOST_VALUES} values. Narrow the query`);
    }
    if (this.keepsValues) {
      this.list.push(value === 0 ? 0 : value);
      if (typeof value === "string") this.#entryBytes += ENTRY_BYTES + value.length;
    }
    if (value === null) this.nullNumber = this.size;
    return this.size++;
  }

  #numberOf(value: unknown, text?: string): number {
    if (typeof value === "string") this.#keyStrings();
    const key = typeof value === "number" ? value : keyOf(text || encodeValue(value));
    let number = this.#numbers.get(key);
    if (number === undefined) this.#remember(key, number = this.#add(value));
    return number;
  }

  #remember(key: number | string, number: number): void {
    this.#numbers.set(key, number);
    this.#entryBytes += ENTRY_BYTES + (typeof key === "string" ? key.length : 0);
  }

  #keyStrings(): void {
    const dictionary = this.#onlySource;
    this.#onlySource = null;
    if (!dictionary) return;
    this.#tables.of(dictionary).forEach((known, code) => {
      if (known > 0 && dictionary.isString(code)) this.#remember(keyOf(dictionary.text(code)), known - 1);
    });
  }

  #learn({ dictionary }: CodeColumn, code: number): number {
    if (this.#onlySource === undefined) this.#onlySource = dictionary;
    if (this.#onlySource === dictionary && dictionary.isString(code)) {
      return this.#add(this.keepsValues && dictionary.value(code)) + 1;
    }
    const value = dictionary.value(code);
    if (!Array.isArray(value)) return this.#numberOf(value, dictionary.text(code)) + 1;
    const numbers = [...new Set(elementsOf(value).map((element) => this.#numberOf(element)))];
    this.#entryBytes += ENTRY_BYTES + 8 * numbers.length;
    return -this.#arrays.push(numbers);
  }

  /** Gives whether it met an array. */
  #numberCodes(column: CodeColumn, rows: Rows, numbers: Int32Array): boolean {
    const { codes } = column;
    const table = this.#tables.of(column.dictionary);
    if (lookUp(rows, codes, table, numbers)) return false;
    let signs = 0;
    for (let at = 0; at < rows.length; at++) {
      if (numbers[at] === -1) numbers[at] = (table[codes[rows[at]]] ||= this.#learn(column, codes[rows[at]])) - 1;
      signs |= numbers[at];
    }
    return signs < 0;
  }

  /**
   * Gives each row the number of its value. A row with an array comes once for each distinct element. Each piece must be
   * used before the next is asked for. The pieces after the first do not depend on `grouped`, which may then be reused.
   */
  number(column: Column, { rows, groups, whole }: Grouped): Iterable<Numbered> {
    const numbers = this.#scratch.take(rows.length);
    if (!column.dictionary) this.#numberNumbers(column.numbers, rows, numbers);
    else if (this.#numberCodes(column, rows, numbers)) {
      return this.#spread(rows.slice(), groups.slice(), numbers.slice());
    }
    return [{ rows, groups, whole, numbers }];
  }

  #numberNumbers(values: Float64Array, rows: Rows, numbers: Int32Array): void {
    for (let at = 0; at < rows.length; at++) {
      const value = values[rows[at]];
      numbers[at] = this.#numbers.get(value === value ? value : "null") ?? this.#numberOf(isNaN(value) ? null : value);
    }
  }

  *#spread(rows: Rows, groups: Int32Array, numbers: Int32Array): Generator<Numbered> {
    const arrayAt = (at: number): number[] | undefined => numbers[at] < 0 ? this.#arrays[-numbers[at] - 2] : undefined;
    for (let from = 0, to = 0; from < rows.length; from = to) {
      let length = 0;
      while (to < rows.length && length < PIECE_ROWS) length += arrayAt(to++)?.length ?? 1;
      const piece = { rows: new Int32Array(length), groups: new Int32Array(length), numbers: new Int32Array(length) };
      for (let at = from, next = 0; at < to; at++) {
        const elements = arrayAt(at);
        for (let each = 0; each < (elements?.length ?? 1); each++, next++) {
          piece.rows[next] = rows[at];
          piece.groups[next] = groups[at];
          piece.numbers[next] = elements ? elements[each] : numbers[at];
        }
      }
      yield piece;
    }
  }
}

/** Numbers distinct pairs from 0 on. Its hash table of typed arrays is several times quicker and smaller than a `Map`. */
export class Pairs {
  size = 0;
  firsts: Int32Array = new Int32Array(64);
  seconds: Int32Array = new Int32Array(64);
  /** A pair's number plus one. At most a quarter are taken. */
  #slots = new Int32Array(256);

  get bytes(): number {
    return this.firsts.byteLength + this.seconds.byteLength + this.#slots.byteLength;
  }

  #slotOf(first: number, second: number): number {
    const { firsts, seconds } = this;
    const slots = this.#slots;
    let slot = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1) >>> Math.clz32(slots.length - 1);
    for (let known; (known = slots[slot] - 1) >= 0 && (firsts[known] !== first || seconds[known] !== second);) {
      slot = slot + 1 & slots.length - 1;
    }
    return slot;
  }

  #add(first: number, second: number): number {
    if (this.size === this.firsts.length) {
      [this.firsts, this.seconds] = [grown(this.firsts, this.size + 1), grown(this.seconds, this.size + 1)];
      this.#slots = new Int32Array(4 * this.firsts.length);
      for (let pair = 0; pair < this.size; pair++) {
        this.#slots[this.#slotOf(this.firsts[pair], this.seconds[pair])] = pair + 1;
      }
    }
    this.firsts[this.size] = first;
    this.seconds[this.size] = second;
    return this.#slots[this.#slotOf(first, second)] = ++this.size;
  }

  /** Puts the number of each pair in place of its second half. */
  number(firsts: Int32Array, seconds: Int32Array): void {
    for (let at = 0; at < firsts.length; at++) {
      seconds[at] = (this.#slots[this.#slotOf(firsts[at], seconds[at])] || this.#add(firsts[at], seconds[at])) - 1;
    }
  }
}
