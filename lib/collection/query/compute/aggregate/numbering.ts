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

/** Rows with the group of each. A row comes once for every group that it is in. */
export interface Grouped {
  rows: Rows;
  groups: Int32Array;
  /** Whether the rows are those of the segment, each once. */
  whole?: boolean;
}

/** An array that is used again for each segment. */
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

export class Values {
  /** Each value by its number, if they are kept. */
  readonly list: unknown[] = [];
  /** The number of `null`, once it has been met. */
  nullNumber = -1;
  size = 0;
  /** While all strings come from one dictionary their codes tell them apart, and they need no key. Then `null`. */
  #onlySource?: Dictionary | null;
  readonly #numbers = new Map<number | string, number>();
  /** For a code, its value's number plus one; for an array's, minus its place among `#arrays`, from one. */
  readonly #tables = new CodeTables(Int32Array);
  readonly #arrays: number[][] = [];
  readonly #scratch = new Scratch(Int32Array);

  constructor(readonly where: string, readonly keepsValues: boolean) {}

  #add(value: unknown): number {
    if (this.size >= MOST_VALUES) {
      throw new LimitError(`${this.where} has over ${MOST_VALUES} values. Narrow the query`);
    }
    if (this.keepsValues) this.list.push(value === 0 ? 0 : value);
    if (value === null) this.nullNumber = this.size;
    return this.size++;
  }

  #numberOf(value: unknown, text?: string): number {
    if (typeof value === "string") this.#keyStrings();
    const key = typeof value === "number" ? value : keyOf(text || encodeValue(value));
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, number = this.#add(value));
    return number;
  }

  #keyStrings(): void {
    const dictionary = this.#onlySource;
    this.#onlySource = null;
    if (!dictionary) return;
    this.#tables.of(dictionary).forEach((known, code) => {
      if (known > 0 && dictionary.isString(code)) this.#numbers.set(keyOf(dictionary.text(code)), known - 1);
    });
  }

  #learn({ dictionary }: CodeColumn, code: number): number {
    if (this.#onlySource === undefined) this.#onlySource = dictionary;
    if (this.#onlySource === dictionary && dictionary.isString(code)) {
      return this.#add(this.keepsValues && dictionary.value(code)) + 1;
    }
    const value = dictionary.value(code);
    if (!Array.isArray(value)) return this.#numberOf(value, dictionary.text(code)) + 1;
    return -this.#arrays.push([...new Set(elementsOf(value).map((element) => this.#numberOf(element)))]);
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

  /** The number of each row's value. A row with an array comes once for each distinct element. */
  number(column: Column, { rows, groups, whole }: Grouped): Grouped & { numbers: Int32Array } {
    const numbers = this.#scratch.take(rows.length);
    if (!column.dictionary) {
      for (let at = 0; at < rows.length; at++) {
        const value = column.numbers[rows[at]];
        numbers[at] = this.#numbers.get(value === value ? value : "null") ??
          this.#numberOf(isNaN(value) ? null : value);
      }
    } else if (this.#numberCodes(column, rows, numbers)) return this.#spread({ rows, groups }, numbers);
    return { rows, groups, whole, numbers };
  }

  #spread({ rows, groups }: Grouped, numbers: Int32Array): Grouped & { numbers: Int32Array } {
    const length = numbers.reduce((sum, number) => sum + (number < 0 ? this.#arrays[-number - 2].length : 1), 0);
    if (length > 4 * MOST_VALUES) {
      throw new LimitError(`${this.where} has too many combinations. Group by fewer arrays`);
    }
    const spread = { rows: new Int32Array(length), groups: new Int32Array(length), numbers: new Int32Array(length) };
    for (let at = 0, to = 0; at < rows.length; at++) {
      const elements = numbers[at] < 0 ? this.#arrays[-numbers[at] - 2] : undefined;
      for (let each = 0; each < (elements?.length ?? 1); each++, to++) {
        spread.rows[to] = rows[at];
        spread.groups[to] = groups[at];
        spread.numbers[to] = elements ? elements[each] : numbers[at];
      }
    }
    return spread;
  }
}

/** A hash table of typed arrays, which is several times quicker and smaller than a `Map` of combined keys. */
export class Pairs {
  size = 0;
  firsts: Int32Array = new Int32Array(64);
  seconds: Int32Array = new Int32Array(64);
  /** A pair's number plus one. At most a quarter are taken. */
  #slots = new Int32Array(256);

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
