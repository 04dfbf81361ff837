/** Adds, subtracts, multiplies and divides two columns. */
import { type Column, numberColumn, pack, valueAt } from "../../../columns/column.ts";
import { CodeTables, type Vocabulary } from "../../../columns/dictionary.ts";
import { mapElements } from "../../../columns/paths.ts";
import { numberOf } from "../../language/condition.ts";
import type { Operator } from "../../language/field.ts";
import type { Rows } from "../select.ts";

const [SINGLE, ARRAY] = [1, 2];

/** Gives `NaN` where there is no finite result, as for a division by 0 or a missing operand. */
function calculate(operator: Operator, a: number, b: number): number {
  const result = operator === "*" ? a * b : operator === "/" ? a / b : operator === "+" ? a + b : a - b;
  // Adding 0 turns -0 into 0.
  return Number.isFinite(result) ? result + 0 : NaN;
}

/** Two arrays go position by position. A single number goes with every element of an array. */
function calculateEach(operator: Operator, a: unknown, b: unknown): unknown {
  if (!Array.isArray(a) && !Array.isArray(b)) return calculate(operator, a as number ?? NaN, b as number ?? NaN);
  const length = Math.max(Array.isArray(a) ? a.length : 0, Array.isArray(b) ? b.length : 0);
  const results: unknown[] = [];
  for (let at = 0; at < length; at++) {
    results.push(calculateEach(operator, Array.isArray(a) ? a[at] : a, Array.isArray(b) ? b[at] : b));
  }
  return results;
}

export class ColumnCalculator {
  /** For each code, whether its value is an array, and else its number. */
  readonly #kinds = new CodeTables(Uint8Array);
  readonly #numbers = new CodeTables(Float64Array);

  constructor(readonly vocabulary: Vocabulary, readonly operator: Operator) {}

  /** The number in each of the rows, or `NaN`. Gives nothing if one of them has an array. */
  #numbersOf(column: Column, rows: Rows): Float64Array | undefined {
    if (!column.dictionary) return column.numbers;
    const { codes, dictionary } = column;
    const [kinds, known] = [this.#kinds.of(dictionary), this.#numbers.of(dictionary)];
    const numbers = new Float64Array(codes.length);
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      if (kinds[code] === 0) {
        const value = dictionary.value(code);
        kinds[code] = Array.isArray(value) ? ARRAY : SINGLE;
        known[code] = numberOf(value);
      }
      if (kinds[code] === ARRAY) return undefined;
      numbers[rows[at]] = known[code];
    }
    return numbers;
  }

  /** Only these rows get a value. */
  apply(left: Column, right: Column, rows: Rows, size: number): Column {
    const { operator } = this;
    const [a, b] = [this.#numbersOf(left, rows), this.#numbersOf(right, rows)];
    if (a && b) {
      const numbers = new Float64Array(size).fill(NaN);
      for (let at = 0; at < rows.length; at++) numbers[rows[at]] = calculate(operator, a[rows[at]], b[rows[at]]);
      return numberColumn(numbers);
    }
    const numbersAt = (column: Column, row: number): unknown => mapElements(valueAt(column, row), numberOf);
    const texts: string[] = Array(size).fill("");
    // JSON writes `NaN` as `null`, which is what a result that is no number should be.
    for (const row of rows) {
      texts[row] = JSON.stringify(calculateEach(operator, numbersAt(left, row), numbersAt(right, row)));
    }
    return pack(texts, this.vocabulary);
  }
}
