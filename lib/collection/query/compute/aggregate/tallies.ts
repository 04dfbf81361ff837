/** Works out the measures for every group, one segment at a time. */
import type { Column } from "../../../columns/column.ts";
import type { Block } from "../../../columns/block.ts";
import { CodeTables } from "../../../columns/dictionary.ts";
import { elementsOf } from "../../../columns/paths.ts";
import type { Rows } from "../select.ts";
import { Arithmetic, countInto } from "./arithmetic.ts";
import type { Grouping } from "./grouping.ts";
import type { ParsedMeasure } from "../../language/measures.ts";
import { type Grouped, grown, Pairs, Values } from "./numbering.ts";

interface Tally {
  add(column: Column, grouped: Grouped, groupCount: number): void;
  finish?(): void | Promise<void>;
  result(measure: ParsedMeasure, group: number): number | Date | null;
}

/** How many values are not `null`. Each element of an array is one. */
class Present implements Tally {
  #counts: Float64Array = new Float64Array(0);
  /** For each code, that number plus one. */
  readonly #tables = new CodeTables(Int32Array);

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
  readonly #pairs?: Pairs;
  #counts: Float64Array = new Float64Array(1);

  constructor(where: string, isGrouped: boolean) {
    this.#values = new Values(where, false);
    if (isGrouped) this.#pairs = new Pairs();
  }

  add(column: Column, grouped: Grouped, groupCount: number): void {
    const { groups, numbers } = this.#values.number(column, grouped);
    this.#pairs?.number(groups, numbers);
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

export class Tallies {
  #items: Float64Array = new Float64Array(0);
  readonly #countsItems: boolean;
  readonly #byMeasure = new Map<ParsedMeasure, Tally>();
  readonly #fields = new Map<Tally, string>();

  constructor(caller: string, measures: readonly ParsedMeasure[], readonly grouping: Grouping) {
    this.#countsItems = measures.some(({ field }) => field === undefined);
    const familyOf = ({ kind }: ParsedMeasure): string => kind === "count" || kind === "distinct" ? kind : "arithmetic";
    for (const measure of measures) {
      const { field, kind, name } = measure;
      if (field === undefined || this.#byMeasure.has(measure)) continue;
      const family = measures.filter((other) => other.field === field && familyOf(other) === familyOf(measure));
      const tally = kind === "count"
        ? new Present()
        : kind === "distinct"
        ? new Distinct(`${caller}: ${name}`, grouping.fields.length > 0)
        : new Arithmetic(family);
      for (const member of family) this.#byMeasure.set(member, tally);
      this.#fields.set(tally, field);
    }
  }

  /** The columns that `take` needs. */
  get fields(): string[] {
    return [...this.grouping.fields, ...this.#fields.values()];
  }

  take(block: Block, rows: Rows): void {
    const grouped = this.grouping.group(block, rows);
    const { size } = this.grouping;
    if (this.#countsItems) this.#items = countInto(this.#items, grouped.groups, size);
    for (const [tally, field] of this.#fields) tally.add(block.columns.get(field)!, grouped, size);
  }

  async finish(): Promise<void> {
    for (const tally of this.#fields.keys()) await tally.finish?.();
  }

  result(measure: ParsedMeasure, group: number): number | Date | null {
    const tally = this.#byMeasure.get(measure);
    return tally ? tally.result(measure, group) : this.#items[group] ?? 0;
  }
}
