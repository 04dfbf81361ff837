import { QueryError } from "../../../errors.ts";
import { setOwn } from "../../../input/paths.ts";
import { checkOptions, suggest } from "../../../options.ts";
import { oneRange, TIME_OPTIONS, type TimeRange } from "../../../time/ranges.ts";
import { checkPath } from "../../columns/paths.ts";
import { Turn } from "../../columns/turn.ts";
import type { Item } from "../../item/item.ts";
import { encodeValue } from "../../item/values.ts";
import { toWire } from "../../source/range.ts";
import type { Handle } from "../../storage/handle.ts";
import { Grouping } from "../compute/aggregate/grouping.ts";
import { Having } from "../compute/aggregate/having.ts";
import { type SkippedValues, Tallies } from "../compute/aggregate/tallies.ts";
import { asStored } from "../compute/computed/columns.ts";
import { isBlank } from "../compute/computed/mapping.ts";
import type { Consumer } from "../compute/consumer.ts";
import { sortInTurns } from "../compute/sort_in_turns.ts";
import { filterPredicate } from "../language/filter.ts";
import { namesIn, splitName } from "../language/lists.ts";
import { type ParsedMeasure, parseMeasures } from "../language/measures.ts";
import { compareValues, parseSortBy, type SortKey } from "../language/order.ts";
import { compareText } from "../language/terms.ts";
import { Query } from "../query.ts";
import { Buckets, BucketSize } from "../run/buckets.ts";
import { countRanges } from "../run/count.ts";
import { visit } from "../run/visit.ts";
import type { AggregateOptions } from "./aggregate_types.ts";
import { FILTER_OPTIONS, limitOf } from "./options.ts";

const AGGREGATE_OPTIONS = [...TIME_OPTIONS, "insertTs", ...FILTER_OPTIONS, "by", "bucket", "having", "sortBy", "limit"];

/** One entry of `by`. */
export interface Key {
  /** As it was written. */
  entry: string;
  /** Its name in the rows. */
  name: string;
  field: string;
}

/** The rows of an aggregate, with what a program that shows them needs to know. */
export interface AggregateReport {
  /** Without `by` or `bucket` there is one row, unless it fails `having`. */
  rows: Item[];
  isGrouped: boolean;
  keys: Key[];
  measures: ParsedMeasure[];
  skipped: SkippedValues[];
}

function checkNames(names: readonly string[], sortBy: readonly SortKey[], caller: string): void {
  const twice = names.find((name, at) => names.indexOf(name) !== at);
  if (twice !== undefined) {
    throw new QueryError(
      `${caller}: the rows would have two values named ${JSON.stringify(twice)}. ` +
        'Measures can be given other names, as in "n=count"',
    );
  }
  const unknown = sortBy.find(({ field }) => !names.includes(field))?.field;
  if (unknown === undefined) return;
  throw new QueryError(
    `${caller}: the rows have no ${JSON.stringify(unknown)} to sort by. ${suggest(unknown, names, "names")}`,
  );
}

/** One call, read and checked. */
class Aggregation {
  readonly caller: string;
  readonly measures: ParsedMeasure[];
  readonly keys: Key[];
  readonly query: Query;
  /** The entries of `by` such as `a=b` that turned out to be the very names of stored fields. */
  readonly storedNames = new Set<string>();
  readonly #size?: BucketSize;
  readonly #times: TimeRange;
  readonly #having?: Having;
  readonly #sortBy: SortKey[];
  readonly #limit: number;

  /** The entries of `by` that are `literal` are not read as `name=field`. */
  constructor(handle: Handle, asked: unknown, terms: unknown, options: AggregateOptions, literal: Set<string>) {
    const [caller, zone] = [this.caller = `${handle.baseKey}: aggregate`, options.tsTz];
    this.measures = parseMeasures(asked, caller, zone);
    this.#sortBy = parseSortBy(options.sortBy, caller);
    this.keys = [...new Set(namesIn(options.by, `${caller}: by`, '"route, status"'))].map((entry) => {
      const isLiteral = literal.has(entry) || this.#sortBy.some(({ field }) => field === entry);
      const [name, field] = isLiteral ? [entry, entry] : splitName(entry);
      checkPath(field, `${caller}: by`);
      return { entry, name, field };
    });
    this.#size = (options.bucket ?? "") === "" ? undefined : new BucketSize(options.bucket!, zone, caller);
    this.#limit = limitOf(options.limit, Infinity, caller);
    const names = [...this.#size ? ["start"] : [], ...[...this.keys, ...this.measures].map(({ name }) => name)];
    checkNames(names, this.#sortBy, caller);
    const having = filterPredicate(options.having, `${caller}: having`, zone);
    this.#having = having && new Having(having, names, caller, zone);
    this.query = new Query(handle, terms, options, []);
    this.#times = oneRange(options, caller);
  }

  get #isGrouped(): boolean {
    return this.keys.length > 0 || this.#size !== undefined;
  }

  /** Passes the matches on to the tallies, and watches for stored fields that are named like an entry of `by`. */
  #consumer(tallies: Tallies): Consumer {
    const named = this.keys.filter(({ entry, name }) => entry !== name).map(({ entry }) => entry);
    return {
      fields: [...tallies.fields, ...named.map(asStored)],
      take: (block, rows) => {
        for (const entry of named) if (!isBlank(block.columns.get(asStored(entry))!, rows)) this.storedNames.add(entry);
        return tallies.take(block, rows);
      },
    };
  }

  async #rowsOf(tallies: Tallies): Promise<Item[]> {
    const { grouping } = tallies;
    const turn = new Turn();
    const rows: Item[] = [];
    for (let group = 0; group < grouping.size; group++) {
      const { bucket, values } = grouping.describe(group);
      const row: Item = grouping.buckets ? { start: new Date(grouping.buckets.starts[bucket] / 1000) } : {};
      this.keys.forEach(({ name }, at) => setOwn(row, name, values[at]));
      for (const measure of this.measures) setOwn(row, measure.name, tallies.result(measure, group));
      if (rows.push(row) % 1000 === 0 && turn.isOver) await turn.next();
    }
    return rows;
  }

  /** A row for every group, in no order. */
  async #measure(): Promise<Pick<AggregateReport, "rows" | "skipped">> {
    const { caller, query, measures } = this;
    if (!this.#isGrouped && measures.every(({ kind, field }) => kind === "count" && field === undefined)) {
      const [count] = await countRanges(query, [toWire(this.#times)]);
      return { rows: [Object.fromEntries(measures.map(({ name }) => [name, count]))], skipped: [] };
    }
    const buckets = this.#size && await Buckets.of(query, this.#size, this.#times);
    if (this.#size && !buckets) return { rows: [], skipped: [] };
    return await query.run(async () => {
      const { timeColumn, memory } = query;
      const fields = this.keys.map(({ field }) => field);
      const grouping = new Grouping(caller, fields, buckets && { field: timeColumn, starts: buckets.starts });
      const tallies = new Tallies({ caller, timeColumn, memory }, measures, grouping);
      const consumer = this.#consumer(tallies);
      await (buckets ? buckets.visit(consumer) : visit(query, toWire(this.#times), consumer));
      await tallies.finish();
      return { rows: await this.#rowsOf(tallies), skipped: tallies.skipped };
    });
  }

  /** Rows that tie on every key go by their keys' stored texts, so that the order never depends on what was read first. */
  #sort(rows: Item[]): Promise<Item[]> {
    const rising = (field: string): SortKey => ({ field, desc: false });
    const order = [
      ...this.#sortBy,
      ...this.#size ? [rising("start")] : [],
      { field: this.measures[0].name, desc: true },
      ...this.keys.map(({ name }) => rising(name)),
    ];
    const textOf = (row: Item): string => this.keys.map(({ name }) => encodeValue(row[name])).join("\0");
    return sortInTurns(rows, (a, b) => {
      for (const { field, desc } of order) {
        const result = compareValues(a[field], b[field], desc);
        if (result !== 0) return result;
      }
      return compareText(textOf(a), textOf(b));
    }, this.#limit);
  }

  async run(): Promise<AggregateReport> {
    const { rows: all, skipped } = await this.#measure();
    const rows = await this.#having?.keep(all) ?? all;
    const [isGrouped, { keys, measures }] = [this.#isGrouped, this];
    return { rows: isGrouped ? await this.#sort(rows) : rows, isGrouped, keys, measures, skipped };
  }
}

/** `aggregate`, with more than the rows. */
export async function aggregateReport(
  handle: Handle,
  asked: unknown,
  terms: unknown,
  options: AggregateOptions = {},
): Promise<AggregateReport> {
  checkOptions(`${handle.baseKey}: aggregate`, options, AGGREGATE_OPTIONS);
  const first = new Aggregation(handle, asked, terms, options, new Set());
  const report = await first.run();
  // A stored field of that very name wins, here as everywhere. That is rare, so it is only noticed on the way.
  return first.storedNames.size === 0
    ? report
    : new Aggregation(handle, asked, terms, options, first.storedNames).run();
}

/** What `aggregate` gives for a report. */
export function resultOfReport({ rows, isGrouped }: AggregateReport): Item[] | Item | null {
  return isGrouped ? rows : rows[0] ?? null;
}

export async function aggregate(
  handle: Handle,
  asked: unknown,
  terms: unknown,
  options?: AggregateOptions,
): Promise<unknown> {
  return resultOfReport(await aggregateReport(handle, asked, terms, options));
}
