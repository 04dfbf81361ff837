/** The sums, extremes and percentiles of one field, for every group. */
import type { CodeColumn, Column, NumberColumn } from "../../../columns/column.ts";
import { CodeTables } from "../../../columns/dictionary.ts";
import { elementsOf } from "../../../columns/paths.ts";
import { numberOf } from "../../language/condition.ts";
import type { ParsedMeasure } from "../../language/measures.ts";
import { Bigints } from "./bigints.ts";
import { type Grouped, grown, Scratch } from "./numbering.ts";
import { Samples } from "./percentiles.ts";

/** Numbers, with the group of each. */
interface Numbers {
  values: Float64Array;
  groups: Int32Array;
}

/** What the value of a code is. Arrays, dates and bigints are `SPECIAL`: they are taken one by one. */
const [NUMBER, MISSING, SKIPPED, SPECIAL] = [1, 2, 3, 4];

/** The values that a measure could not use, since they are neither numbers nor missing. */
export interface Skipped {
  count: number;
  example: unknown;
}

class Extremes {
  least: Float64Array = new Float64Array(0);
  most: Float64Array = new Float64Array(0);

  add({ values, groups }: Numbers, groupCount: number): void {
    const least = this.least = grown(this.least, groupCount, Infinity);
    const most = this.most = grown(this.most, groupCount, -Infinity);
    for (let at = 0; at < values.length; at++) {
      const [value, group] = [values[at], groups[at]];
      if (value < least[group]) least[group] = value;
      if (value > most[group]) most[group] = value;
    }
  }

  of(kind: "min" | "max", group: number): number | undefined {
    return this.least[group] <= this.most[group] ? (kind === "min" ? this.least : this.most)[group] + 0 : undefined;
  }
}

/** Adds to each group's sum. What each addition rounds away (found by Knuth's two-sum) is added up apart, in `lost`. */
function addUp({ values, groups }: Numbers, sums: Float64Array, lost: Float64Array): void {
  for (let at = 0; at < values.length; at++) {
    const group = groups[at];
    const before = sums[group];
    const sum = sums[group] = before + values[at];
    const taken = sum - before;
    lost[group] += (before - (sum - taken)) + (values[at] - taken);
  }
}

export function countInto(counts: Float64Array, groups: Int32Array, groupCount: number): Float64Array {
  counts = grown(counts, groupCount);
  if (groupCount === 1) counts[0] += groups.length;
  else for (let at = 0; at < groups.length; at++) counts[groups[at]]++;
  return counts;
}

export class Arithmetic {
  #counts: Float64Array = new Float64Array(0);
  #sums?: Float64Array;
  #lost: Float64Array = new Float64Array(0);
  readonly #numbers?: Extremes;
  readonly #dates?: Extremes;
  readonly #samples?: Samples;
  readonly #bigints = new Bigints();
  readonly skipped: Skipped = { count: 0, example: undefined };
  #percentiles = new Map<ParsedMeasure, Float64Array>();
  /** What each code is, and its number if it is one. */
  readonly #kinds = new CodeTables(Uint8Array);
  readonly #known = new CodeTables(Float64Array);
  readonly #values = new Scratch(Float64Array);
  readonly #groups = new Scratch(Int32Array);

  constructor(readonly measures: readonly ParsedMeasure[]) {
    const wants = (...kinds: string[]): boolean => measures.some(({ kind }) => kinds.includes(kind));
    if (wants("sum", "avg")) this.#sums = new Float64Array(0);
    if (wants("min", "max")) [this.#numbers, this.#dates] = [new Extremes(), new Extremes()];
    if (wants("percentile")) this.#samples = new Samples();
  }

  /** About how much memory it holds. Each group has up to seven numbers here. */
  get bytes(): number {
    return 7 * this.#counts.byteLength + (this.#samples?.bytes ?? 0) + this.#bigints.bytes;
  }

  add(column: Column, grouped: Grouped, groupCount: number): void {
    if (column.dictionary) return this.#addCodes(column, grouped, groupCount);
    this.#addNumbers(column, grouped, groupCount);
  }

  /** Counts the numbers, and keeps them for percentiles. `lasting` says that nothing will overwrite them. */
  #count(numbers: Numbers, groupCount: number, lasting: boolean): void {
    this.#counts = countInto(this.#counts, numbers.groups, groupCount);
    this.#samples?.add(lasting ? numbers.values : numbers.values.slice(), numbers.groups, groupCount);
  }

  #take(numbers: Numbers, groupCount: number, lasting: boolean): void {
    this.#count(numbers, groupCount, lasting);
    if (this.#sums) {
      addUp(numbers, this.#sums = grown(this.#sums, groupCount), this.#lost = grown(this.#lost, groupCount));
    }
    this.#numbers?.add(numbers, groupCount);
  }

  #skip(value: unknown): void {
    if (this.skipped.count++ === 0) this.skipped.example = value;
  }

  #addNumbers({ numbers, complete }: NumberColumn, { rows, groups, whole }: Grouped, groupCount: number): void {
    if (complete && whole) return this.#take({ values: numbers, groups }, groupCount, true);
    const [values, kept] = [this.#values.take(rows.length), this.#groups.take(rows.length)];
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      const value = values[count] = numbers[rows[at]];
      kept[count] = groups[at];
      count += +(value === value);
    }
    this.#take({ values: values.subarray(0, count), groups: kept.subarray(0, count) }, groupCount, false);
  }

  #addCodes({ codes, dictionary }: CodeColumn, { rows, groups }: Grouped, groupCount: number): void {
    const [kinds, known] = [this.#kinds.of(dictionary), this.#known.of(dictionary)];
    const [values, kept] = [this.#values.take(rows.length), this.#groups.take(rows.length)];
    const others: [value: unknown, group: number][] = [];
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      if (kinds[code] === 0) {
        const value = dictionary.value(code);
        known[code] = numberOf(value);
        const isSpecial = Array.isArray(value) || value instanceof Date || typeof value === "bigint";
        kinds[code] = isSpecial ? SPECIAL : value === null ? MISSING : isNaN(known[code]) ? SKIPPED : NUMBER;
      }
      if (kinds[code] === NUMBER) {
        values[count] = known[code];
        kept[count++] = groups[at];
      } else if (kinds[code] === SPECIAL) {
        for (const element of elementsOf(dictionary.value(code))) others.push([element, groups[at]]);
      } else if (kinds[code] === SKIPPED) this.#skip(this.skipped.example ?? dictionary.value(code));
    }
    this.#take({ values: values.subarray(0, count), groups: kept.subarray(0, count) }, groupCount, false);
    if (others.length > 0) this.#addOneByOne(others, groupCount);
  }

  #addOneByOne(others: readonly [value: unknown, group: number][], groupCount: number): void {
    const [numbers, bigints, dates]: [number, number][][] = [[], [], []];
    for (const [value, group] of others) {
      const number = numberOf(value);
      if (typeof value === "bigint") {
        this.#bigints.add(value, group);
        bigints.push([number, group]);
      } else if (!isNaN(number)) numbers.push([number, group]);
      else if (value instanceof Date && this.#dates) dates.push([value.getTime(), group]);
      else if (value !== null) this.#skip(value);
    }
    const asArrays = (pairs: [number, number][]): Numbers => ({
      values: new Float64Array(pairs.map(([value]) => value)),
      groups: new Int32Array(pairs.map(([, group]) => group)),
    });
    this.#take(asArrays(numbers), groupCount, true);
    this.#count(asArrays(bigints), groupCount, true);
    this.#dates?.add(asArrays(dates), groupCount);
  }

  async finish(): Promise<void> {
    const asked = this.measures.filter(({ rank }) => rank);
    const found = await this.#samples?.percentiles(asked.map(({ rank }) => rank!), this.#counts);
    this.#percentiles = new Map(asked.map((measure, at) => [measure, found![at]]));
  }

  #extreme(kind: "min" | "max", group: number): number | bigint | Date | null {
    const number = this.#bigints.extreme(kind, group, this.#numbers!.of(kind, group));
    const time = this.#dates!.of(kind, group);
    // As in a sort, numbers come before dates.
    return time !== undefined && (kind === "max" || number === undefined) ? new Date(time) : number ?? null;
  }

  result(measure: ParsedMeasure, group: number): number | bigint | Date | null {
    const { kind, field } = measure;
    if (kind === "min" || kind === "max") {
      const extreme = this.#extreme(kind, group);
      // The column of the items' own times is in microseconds.
      return field === "_ts" && extreme !== null ? new Date(Math.floor(Number(extreme) / 1000)) : extreme;
    }
    const count = this.#counts[group] ?? 0;
    if (count === 0) return kind === "sum" ? 0 : null;
    if (kind === "percentile") return this.#percentiles.get(measure)![group];
    const rough = this.#sums![group];
    const sum = this.#bigints.sum(group, rough, Number.isFinite(rough) ? this.#lost[group] : 0);
    return kind === "sum" ? sum : Number(sum) / count;
  }
}
