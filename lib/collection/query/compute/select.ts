/** Applies conditions to columns. */
import { type CodeColumn, type Codes, type Column, EVERY_FIELD, type NumberColumn } from "../../columns/column.ts";
import type { Block } from "../../columns/block.ts";
import { CodeTables } from "../../columns/dictionary.ts";
import type { Condition, Predicate } from "../language/condition.ts";

/** Row numbers, rising. The loops below narrow them in place. */
export type Rows = Int32Array;

/** A verdict on a value. The lower bit says that the value has been tested, and the higher one that it passed. */
const [FAILS, PASSES] = [1, 3];

/** What each condition has said of each code so far, so that it tests a value only once. */
const verdicts = new WeakMap<Condition, CodeTables<Uint8Array>>();

let everyRow = new Int32Array(0);
let scratch = new Int32Array(0);

/** All rows of a block. The array is shared, so the next call overwrites it. */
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
 * Copies the rows that pass to `kept`. Gives how many, or -1 if some code has no verdict yet. This loop sees every row,
 * so it has no call and no `if`: the engine compiles it early, and the processor has no branch to guess wrongly.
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

/** Gives a verdict to each code of these rows that has none. */
function testNewCodes(rows: Rows, { codes, dictionary }: CodeColumn, condition: Condition, table: Uint8Array): void {
  let untested: number[] = [];
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    if (table[code] === 0) untested.push(code);
    table[code] ||= FAILS;
  }
  const { clue } = condition;
  if (clue) {
    // One look at all their stored texts together rules out most columns.
    const joined = dictionary.joined(untested);
    const texts = clue.test(joined) ? joined.split("\0") : undefined;
    untested = texts ? untested.filter((_, at) => clue.test(texts[at])) : [];
  }
  for (const code of untested) if (condition.passes(dictionary.value(code))) table[code] = PASSES;
}

function narrowCodes(rows: Rows, { codes, dictionary }: CodeColumn, condition: Condition): number {
  if (!verdicts.has(condition)) verdicts.set(condition, new CodeTables(Uint8Array));
  const table = verdicts.get(condition)!.of(dictionary);
  if (spare.length < rows.length) spare = new Int32Array(2 * rows.length);
  let count = keepPassing(rows, codes, table, spare);
  if (count < 0) {
    testNewCodes(rows, { codes, dictionary }, condition, table);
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

function narrowColumn(rows: Rows, column: Column, condition: Condition): Rows {
  const count = column.dictionary ? narrowCodes(rows, column, condition) : narrowNumbers(rows, column, condition);
  return rows.subarray(0, count);
}

/** Keeps the rows whose mark is `wanted`. */
function keepMarked(rows: Rows, marks: Uint8Array, wanted: 0 | 1): Rows {
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[kept] = rows[at];
    kept += +(marks[row] === wanted);
  }
  return rows.subarray(0, kept);
}

/** Marks with 1 each of the rows that one of the ways to narrow them keeps. `rows` stay as they are. */
function markAny(rows: Rows, block: Block, ways: readonly ((rows: Rows) => Rows)[]): Uint8Array {
  const marks = new Uint8Array(block.size);
  const tried = new Int32Array(rows.length);
  for (const way of ways) {
    tried.set(rows);
    const found = way(tried);
    for (let at = 0; at < found.length; at++) marks[found[at]] = 1;
  }
  return marks;
}

/** An entry for each row of the block, which is 1 for those of `rows` that satisfy the predicate. */
export function markPassing(rows: Rows, block: Block, predicate: Predicate): Uint8Array {
  return markAny(rows, block, [(tried) => narrowTo(tried, block, predicate)]);
}

function narrowToAny(rows: Rows, block: Block, ways: readonly ((rows: Rows) => Rows)[]): Rows {
  return ways.length === 1 ? ways[0](rows) : keepMarked(rows, markAny(rows, block, ways), 1);
}

/** Those of the rows that satisfy the predicate. */
export function narrowTo(rows: Rows, block: Block, predicate: Predicate): Rows {
  if ("all" in predicate) return narrow(rows, block, predicate.all);
  if ("not" in predicate) return keepMarked(rows, markPassing(rows, block, predicate.not), 0);
  if ("any" in predicate) {
    return narrowToAny(rows, block, predicate.any.map((part) => (tried) => narrowTo(tried, block, part)));
  }
  if (predicate.field !== EVERY_FIELD) return narrowColumn(rows, block.columns.get(predicate.field)!, predicate);
  const columns = block.leaves!.map((name) => block.columns.get(name)!);
  return narrowToAny(rows, block, columns.map((column) => (tried) => narrowColumn(tried, column, predicate)));
}

/** Those of the rows that satisfy all of the predicates. */
export function narrow(rows: Rows, block: Block, predicates: readonly Predicate[]): Rows {
  for (const predicate of predicates) if (rows.length > 0) rows = narrowTo(rows, block, predicate);
  return rows;
}
