/** Applies conditions to columns. */
import type { CodeColumn, Codes, NumberColumn } from "../../columns/column.ts";
import type { Block } from "../../columns/block.ts";
import { CodeTables } from "../../columns/dictionary.ts";
import type { Condition } from "../language/condition.ts";

/** Row numbers, rising. The loops below narrow them in place. */
export type Rows = Int32Array;

/** The lower bit says that there is a verdict. */
const [FAILS, PASSES] = [1, 3];

/** What each condition has said of each code so far, so that it tests a value only once. */
const verdicts = new WeakMap<Condition, CodeTables<Uint8Array>>();

let everyRow = new Int32Array(0);
let scratch = new Int32Array(0);

/** All rows of a segment. They last until the next call. */
export function allRows(size: number): Rows {
  if (everyRow.length < size) {
    everyRow = new Int32Array(2 * size).map((_, row) => row);
    scratch = new Int32Array(2 * size);
  }
  scratch.set(everyRow.subarray(0, size));
  return scratch.subarray(0, size);
}

let spare = new Int32Array(0);

/**
 * Copies the rows that pass to `kept`. Gives how many, or -1 if some code has no verdict yet. The loops that see every
 * row have no call in them, which lets them be compiled early and well, and no branch that scattered matches would upset.
 */
function keepPassing(rows: Rows, codes: Codes, table: Uint8Array, kept: Rows): number {
  let count = 0, known = 1;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const verdict = table[codes[row]];
    kept[count] = row;
    count += verdict >> 1;
    known &= verdict;
  }
  return known === 1 ? count : -1;
}

function narrowCodes(rows: Rows, { codes, dictionary }: CodeColumn, condition: Condition): number {
  if (!verdicts.has(condition)) verdicts.set(condition, new CodeTables(Uint8Array));
  const table = verdicts.get(condition)!.of(dictionary);
  if (spare.length < rows.length) spare = new Int32Array(2 * rows.length);
  let count = keepPassing(rows, codes, table, spare);
  if (count < 0) {
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      if (table[code] === 0) table[code] = condition.passes(dictionary.value(code)) ? PASSES : FAILS;
    }
    count = keepPassing(rows, codes, table, spare);
  }
  rows.set(spare.subarray(0, count));
  return count;
}

function keepWithin(rows: Rows, numbers: Float64Array, low: number, high: number): number {
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[count] = rows[at];
    count += +!(numbers[row] < low) & +!(numbers[row] > high);
  }
  return count;
}

function narrowNumbers(rows: Rows, column: NumberColumn, { low, high, solid, passes }: Condition): number {
  const { numbers, min, max, complete } = column;
  const missingPasses = !complete && passes(null);
  if (!missingPasses && (max < low || min > high)) return 0;
  if (complete && solid && min > low && max < high) return rows.length;
  const within = keepWithin(rows, numbers, low, high);
  let count = 0;
  for (let at = 0; at < within; at++) {
    const row = rows[count] = rows[at];
    const number = numbers[row];
    if (number !== number ? missingPasses : (solid && number > low && number < high) || passes(number)) count++;
  }
  return count;
}

/** Those of the rows that pass every condition. */
export function narrow(rows: Rows, block: Block, conditions: readonly Condition[]): Rows {
  for (const condition of conditions) {
    if (rows.length === 0) break;
    const column = block.columns.get(condition.field)!;
    rows = rows.subarray(
      0,
      column.dictionary ? narrowCodes(rows, column, condition) : narrowNumbers(rows, column, condition),
    );
  }
  return rows;
}

/** Those of the rows that pass every condition of some alternative. */
export function narrowToAny(rows: Rows, block: Block, alternatives: readonly (readonly Condition[])[]): Rows {
  if (alternatives.length === 1) return narrow(rows, block, alternatives[0]);
  const passed = new Uint8Array(block.size);
  const tried = new Int32Array(rows.length);
  for (const conditions of alternatives) {
    tried.set(rows);
    const found = narrow(tried, block, conditions);
    for (let at = 0; at < found.length; at++) passed[found[at]] = 1;
  }
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[kept] = rows[at];
    kept += passed[row];
  }
  return rows.subarray(0, kept);
}
