/** Works out the measures for every group, one block at a time. */
import type { Block } from "../../../columns/block.ts";
import type { Column } from "../../../columns/column.ts";
import { CodeTables } from "../../../columns/dictionary.ts";
import type { QueryMemory } from "../../../columns/memory.ts";
import { elementsOf } from "../../../columns/paths.ts";
import { Turn } from "../../../columns/turn.ts";
import { fieldsOfMeasure, type ParsedMeasure } from "../../language/measures.ts";
import { markPassing, type Rows } from "../select.ts";
import { Arithmetic, countInto, type Skipped } from "./arithmetic.ts";
import type { Grouping } from "./grouping.ts";
import { type Grouped, grown, Pairs, Values } from "./numbering.ts";
import { keepWhere, type Unnested, Unnester } from "./unnest.ts";

export type MeasureResult = number | bigint | Date | null;

/** The values of a field that its measures have passed over, because they are not numbers. */
export type SkippedValues = Skipped & { field: string };

/** Works out some measures of one field. */
interface Tally {
  /** About how much memory it holds. */
  readonly bytes: number;
  readonly skipped?: Skipped;
  add(column: Column, grouped: Grouped, groupCount: number): void;
  finish?(): void | Promise<void>;
  result(measure: ParsedMeasure, group: number): MeasureResult;
}

/** How many values are not `null`. Each element of an array is one. */
class Present implements Tally {
  #counts: Float64Array = new Float64Array(0);
  /** For each code, that number plus one. */
  readonly #tables = new CodeTables(Int32Array);

  get bytes(): number {
    return this.#counts.byteLength;
  }

  add(column: Column, { rows, groups }: Grouped, groupCount: number): void {
    const counts = this.#counts = grown(this.#counts, groupCount);
    if (!column.dictionary) {
      for (let at = 0; at < rows.length; at++) counts[groups[at]] += +!isNaN(column.numbers[rows[at]]);
      return;
    }
    const { codes, dictionary } = column;
    const table = this.#tables.of(dictionary);
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      table[code] ||= elementsOf(dictionary.value(code)).filter((value) => value !== null).length + 1;
      counts[groups[at]] += table[code] - 1;
    }
  }

  result(_: ParsedMeasure, group: number): number {
    return this.#counts[group] ?? 0;
  }
}

class Distinct implements Tally {
  readonly #values: Values;
  /** Each group with each value that it has. Without groups, the values themselves are enough. */
  readonly #pairs?: Pairs;
  #counts: Float64Array = new Float64Array(1);

  constructor(where: string, isGrouped: boolean, readonly checkMemory: () => void) {
    this.#values = new Values(where, false);
    if (isGrouped) this.#pairs = new Pairs();
  }

  get bytes(): number {
    return this.#values.bytes + (this.#pairs?.bytes ?? 0) + this.#counts.byteLength;
  }

  add(column: Column, grouped: Grouped, groupCount: number): void {
    for (const { groups, numbers } of this.#values.number(column, grouped)) {
      this.#pairs?.number(groups, numbers);
      this.checkMemory();
    }
    this.#counts = grown(this.#counts, groupCount);
  }

  finish(): void {
    const [pairs, { size, nullNumber }] = [this.#pairs, this.#values];
    if (!pairs) this.#counts[0] = nullNumber < 0 ? size : size - 1;
    for (let at = 0; pairs && at < pairs.size; at++) {
      if (pairs.seconds[at] !== nullNumber) this.#counts[pairs.firsts[at]]++;
    }
  }

  result(_: ParsedMeasure, group: number): number {
    return this.#counts[group] ?? 0;
  }
}

/** What a query tells its tallies. */
interface Context {
  caller: string;
  /** The column that `_ts` stands for. */
  timeColumn: string;
  memory: QueryMemory;
}

/** Where no array is unnested, no row repeats another. */
const KEEP_ALL: Unnested["withoutRepeats"] = () => (grouped) => grouped;

export class Tallies {
  /** The columns that `take` needs. */
  readonly fields: string[];
  /** How many items each group has, if a measure needs that. */
  #items?: Float64Array;
  /** For each `countIf` and `share`, how many items of each group pass its filter. */
  readonly #passing = new Map<ParsedMeasure, Float64Array>();
  readonly #byMeasure = new Map<ParsedMeasure, Tally>();
  /** The column that each tally reads. */
  readonly #columns = new Map<Tally, string>();
  readonly #unnester: Unnester;
  #reserved = 0;

  constructor(readonly context: Context, measures: readonly ParsedMeasure[], readonly grouping: Grouping) {
    if (measures.some(({ field }) => field === undefined)) this.#items = new Float64Array(0);
    const familyOf = ({ kind }: ParsedMeasure): string => kind === "count" || kind === "distinct" ? kind : "arithmetic";
    for (const measure of measures) {
      const { field, predicate } = measure;
      if (predicate) this.#passing.set(measure, new Float64Array(0));
      if (field === undefined || this.#byMeasure.has(measure)) continue;
      // `avg(ms)` and `p95(ms)` share one pass over the column.
      const family = measures.filter((other) => other.field === field && familyOf(other) === familyOf(measure));
      const tally = this.#tallyFor(family);
      for (const member of family) this.#byMeasure.set(member, tally);
      this.#columns.set(tally, field === "_ts" ? context.timeColumn : field);
    }
    const measured = [...this.#columns.values(), ...[...this.#passing.keys()].flatMap(fieldsOfMeasure)];
    this.#unnester = new Unnester(context.caller, grouping.by, measured);
    this.fields = [...new Set([...grouping.fields, ...measured, ...this.#unnester.linked])];
  }

  #tallyFor(family: readonly ParsedMeasure[]): Tally {
    const [{ kind, name }] = family;
    if (kind === "count") return new Present();
    if (kind !== "distinct") return new Arithmetic(family);
    return new Distinct(`${this.context.caller}: ${name}`, this.grouping.fields.length > 0, () => this.#checkMemory());
  }

  /** Counts what has been added since the last time against the query's budget. */
  #checkMemory(): void {
    let bytes = this.grouping.bytes + (this.#items?.byteLength ?? 0) * (1 + this.#passing.size);
    for (const tally of this.#columns.keys()) bytes += tally.bytes;
    this.context.memory.reserve(bytes - this.#reserved, "the groups, distinct values and percentiles");
    this.#reserved = bytes;
  }

  /** Adds the rows of one block, and pauses after each piece of them. */
  *#add(block: Block, rows: Rows, withoutRepeats: Unnested["withoutRepeats"]): Generator<void> {
    const eachItemOnce = withoutRepeats();
    const filters = Array.from(this.#passing.keys(), (measure) => {
      return { measure, marks: markPassing(rows, block, measure.predicate!), once: withoutRepeats() };
    });
    const tallies = Array.from(this.#columns, ([tally, field]) => ({ tally, field, once: withoutRepeats(field) }));
    for (const grouped of this.grouping.groupByFields(block, rows)) {
      const { size } = this.grouping;
      this.#items &&= countInto(this.#items, eachItemOnce(grouped).groups, size);
      for (const { measure, marks, once } of filters) {
        const { groups } = once(keepWhere(grouped, (row) => marks[row] === 1));
        this.#passing.set(measure, countInto(this.#passing.get(measure)!, groups, size));
      }
      for (const { tally, field, once } of tallies) tally.add(block.columns.get(field)!, once(grouped), size);
      this.#checkMemory();
      yield;
    }
  }

  *#steps(block: Block, rows: Rows): Generator<void> {
    if (!this.#unnester.isNeeded(block, rows)) return yield* this.#add(block, rows, KEEP_ALL);
    for (const { block: elements, withoutRepeats } of this.#unnester.unnest(block, rows, this.fields)) {
      yield* this.#add(elements, new Int32Array(elements.size).map((_, row) => row), withoutRepeats);
    }
  }

  /** Most blocks are one quick step. Arrays can make many, and the event loop then gets its turns between them. */
  take(block: Block, rows: Rows): Promise<void> | void {
    const [steps, turn] = [this.#steps(block, rows), new Turn()];
    const goOn = (): Promise<void> | void => {
      while (!steps.next().done) if (turn.isOver) return turn.next().then(goOn);
    };
    return goOn();
  }

  async finish(): Promise<void> {
    for (const tally of this.#columns.keys()) await tally.finish?.();
  }

  result(measure: ParsedMeasure, group: number): MeasureResult {
    const tally = this.#byMeasure.get(measure);
    if (tally) return tally.result(measure, group);
    const [items, passing] = [this.#items![group] ?? 0, this.#passing.get(measure)?.[group] ?? 0];
    if (measure.kind === "share") return items === 0 ? null : passing / items;
    return measure.kind === "countIf" ? passing : items;
  }

  get skipped(): SkippedValues[] {
    return [...this.#columns].flatMap(([{ skipped }, field]) => skipped?.count ? { field, ...skipped } : []);
  }
}
