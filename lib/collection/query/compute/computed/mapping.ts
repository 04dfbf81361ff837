/** Makes a column from another one, value by value. */
import { type CodeColumn, codesUpTo, type Column, type NumberColumn, pack, valueAt } from "../../../columns/column.ts";
import { CodeTables, type Dictionary, type Vocabulary } from "../../../columns/dictionary.ts";
import { mapElements } from "../../../columns/paths.ts";
import { encodeValue } from "../../../item/values.ts";
import type { ValueMapper } from "../../language/functions/table.ts";
import type { Rows } from "../select.ts";

/** The code of `valueOf(0)`, `valueOf(1)` and so on in the dictionary, which learns the values that are new to it. */
function codesOf(count: number, valueOf: (at: number) => unknown, dictionary: Dictionary): Uint32Array {
  // The values are mostly few, such as routes or hours. So they are numbered first, and each is encoded only once.
  const numbers = new Map<unknown, number>();
  const codes = new Uint32Array(count);
  for (let at = 0; at < count; at++) {
    const value = valueOf(at);
    let number = numbers.get(value);
    if (number === undefined) numbers.set(value, number = numbers.size);
    codes[at] = number;
  }
  const known = dictionary.encode(Array.from(numbers.keys(), (value) => encodeValue(value)).join("\0"), numbers.size);
  return codes.map((number) => known[number]);
}

/** Each entry of a dictionary is mapped once, however many rows and blocks have it. */
export class ColumnMapper {
  /** For each code of a source, the code of what it maps to. That is never 0, so 0 means not mapped yet. */
  readonly #tables = new CodeTables(Int32Array);
  /** The dictionary that those codes are of. */
  readonly #targets = new WeakMap<Dictionary, Dictionary>();

  constructor(readonly vocabulary: Vocabulary, readonly map: ValueMapper) {}

  #unmappedCodes({ codes, dictionary }: CodeColumn, rows: Rows): number[] {
    const table = this.#tables.of(dictionary);
    const unmapped: number[] = [];
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      // The mark keeps a code from being listed twice.
      if (table[code] === 0) table[code] = -unmapped.push(code);
    }
    for (const code of unmapped) table[code] = 0;
    return unmapped;
  }

  /** The values that `apply` would give to `map`, for a caller that has to fetch something for each. */
  unmappedValues(column: Column, rows: Rows): unknown[] {
    if (!column.dictionary) return Array.from(rows, (row) => valueAt(column, row));
    return this.#unmappedCodes(column, rows).map((code) => column.dictionary.value(code));
  }

  #mapCodes(column: CodeColumn, rows: Rows): CodeColumn {
    const { codes: sourceCodes, dictionary: source } = column;
    const dictionary = this.#targets.get(source) ?? this.vocabulary.dictionary;
    this.#targets.set(source, dictionary);
    const [table, unmapped] = [this.#tables.of(source), this.#unmappedCodes(column, rows)];
    const mapped = codesOf(unmapped.length, (at) => mapElements(source.value(unmapped[at]), this.map), dictionary);
    unmapped.forEach((code, at) => table[code] = mapped[at]);
    const codes = codesUpTo(dictionary.size - 1, sourceCodes.length);
    for (let at = 0; at < rows.length; at++) codes[rows[at]] = table[sourceCodes[rows[at]]];
    return { codes, dictionary };
  }

  #mapNumbers({ numbers }: NumberColumn, rows: Rows): CodeColumn {
    const { dictionary } = this.vocabulary;
    const mapped = codesOf(
      rows.length,
      (at) => isNaN(numbers[rows[at]]) ? null : this.map(numbers[rows[at]]),
      dictionary,
    );
    const codes = codesUpTo(dictionary.size - 1, numbers.length);
    for (let at = 0; at < rows.length; at++) codes[rows[at]] = mapped[at];
    return { codes, dictionary };
  }

  /** Only these rows get a value. */
  apply(column: Column, rows: Rows): Column {
    return column.dictionary ? this.#mapCodes(column, rows) : this.#mapNumbers(column, rows);
  }
}

/** Whether none of the rows has a value. */
export function isBlank(column: Column, rows: Rows): boolean {
  if (!column.dictionary) return column.min > column.max;
  // Code 0 is a missing field, and at most one other code is `null`. Mostly the dictionary has nothing else.
  if (column.dictionary.size <= 2 && column.dictionary.value(column.dictionary.size - 1) === null) return true;
  for (let at = 0, nullCode = 0; at < rows.length; at++) {
    const code = column.codes[rows[at]];
    if (code === 0 || code === nullCode) continue;
    if (column.dictionary.value(code) !== null) return false;
    nullCode = code;
  }
  return true;
}

/** The stored value in each of the rows that has one, and the computed value in the others. */
export function storedOr(stored: Column, computed: Column, rows: Rows, size: number, vocabulary: Vocabulary): Column {
  if (isBlank(stored, rows)) return computed;
  const texts: string[] = Array(size).fill("");
  for (const row of rows) texts[row] = encodeValue(valueAt(stored, row) ?? valueAt(computed, row));
  return pack(texts, vocabulary);
}
