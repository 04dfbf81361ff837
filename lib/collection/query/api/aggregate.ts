import { QueryError } from "../../../errors.ts";
import { setOwn } from "../../../input/paths.ts";
import { checkOptions, suggest } from "../../../options.ts";
import { oneRange, TIME_OPTIONS } from "../../../time/ranges.ts";
import { checkPath } from "../../columns/paths.ts";
import { Turn } from "../../columns/turn.ts";
import type { Item } from "../../item/item.ts";
import { encodeValue } from "../../item/values.ts";
import type { Handle } from "../../storage/handle.ts";
import { Buckets, BucketSize } from "../run/buckets.ts";
import { countRanges } from "../run/count.ts";
import { visit } from "../run/visit.ts";
import { limitOf } from "./options.ts";
import { toWire } from "../../source/range.ts";
import { Query } from "../query.ts";
import { sortInTurns } from "../compute/sort_in_turns.ts";
import { compareValues, namesIn, parseSortBy, type SortKey } from "../language/order.ts";
import { compareText } from "../language/terms.ts";
import { Grouping } from "../compute/aggregate/grouping.ts";
import { type ParsedMeasure, parseMeasures } from "../language/measures.ts";
import { Tallies } from "../compute/aggregate/tallies.ts";
import type { AggregateOptions } from "./aggregate_types.ts";

const AGGREGATE_OPTIONS = [...TIME_OPTIONS, "insertTs", "filter", "by", "bucket", "sortBy", "limit"];

function checkNames(names: readonly string[], sortBy: readonly SortKey[], caller: string): void {
  const twice = names.find((name, at) => names.indexOf(name) !== at);
  if (twice !== undefined) {
    throw new QueryError(
      `${caller}: the rows would have two values named ${JSON.stringify(twice)}. ` +
        'Measures can be given other names, as in { n: "count" }',
    );
  }
  const unknown = sortBy.find(({ field }) => !names.includes(field))?.field;
  if (unknown === undefined) return;
  throw new QueryError(
    `${caller}: the rows have no ${JSON.stringify(unknown)} to sort by. ${suggest(unknown, names, "names")}`,
  );
}

async function rowsOf(tallies: Tallies, measures: readonly ParsedMeasure[], by: readonly string[]): Promise<Item[]> {
  const { grouping } = tallies;
  const turn = new Turn();
  const rows: Item[] = [];
  for (let group = 0; group < grouping.size; group++) {
    const { bucket, values } = grouping.describe(group);
    const row: Item = grouping.buckets ? { start: new Date(grouping.buckets.starts[bucket] / 1000) } : {};
    by.forEach((field, at) => setOwn(row, field, values[at]));
    for (const measure of measures) setOwn(row, measure.name, tallies.result(measure, group));
    if (rows.push(row) % 1000 === 0 && turn.isOver) await turn.next();
  }
  return rows;
}

/** Rows that tie on every key go by their groups' stored texts, so that the order never depends on what was read first. */
function sortRows(rows: Item[], keys: readonly SortKey[], by: readonly string[], limit: number): Promise<Item[]> {
  const textOf = (row: Item): string => by.map((field) => encodeValue(row[field])).join("\0");
  return sortInTurns(rows, (a, b) => {
    for (const { field, desc } of keys) {
      const order = compareValues(a[field], b[field], desc);
      if (order !== 0) return order;
    }
    return compareText(textOf(a), textOf(b));
  }, limit);
}

export async function aggregate(
  handle: Handle,
  asked: unknown,
  terms: unknown,
  options: AggregateOptions = {},
): Promise<unknown> {
  const caller = `${handle.baseKey}: aggregate`;
  checkOptions(caller, options, AGGREGATE_OPTIONS);
  const measures = parseMeasures(asked, caller);
  const by = [...new Set(namesIn(options.by, `${caller}: by`, '"route, status"'))];
  for (const field of by) checkPath(field, `${caller}: by`);
  const size = (options.bucket ?? "") === "" ? undefined : new BucketSize(options.bucket!, options.tsTz, caller);
  const [sortBy, limit] = [parseSortBy(options.sortBy, caller), limitOf(options.limit, Infinity, caller)];
  const start = size ? ["start"] : [];
  checkNames([...start, ...by, ...measures.map(({ name }) => name)], sortBy, caller);
  const query = new Query(handle, terms, options, []);
  const times = oneRange(options, caller);
  const isGrouped = by.length > 0 || size !== undefined;

  if (!isGrouped && measures.every(({ field }) => field === undefined)) {
    const [count] = await countRanges(query, [toWire(times)]);
    return Object.fromEntries(measures.map(({ name }) => [name, count]));
  }
  const buckets = size && await Buckets.of(query, size, times);
  if (size && !buckets) return [];
  const rows = await query.run(async () => {
    const grouping = new Grouping(caller, by, buckets && { field: query.timeColumn, starts: buckets.starts });
    const tallies = new Tallies(caller, measures, grouping);
    await (buckets ? buckets.visit(tallies) : visit(query, toWire(times), tallies));
    await tallies.finish();
    return await rowsOf(tallies, measures, by);
  });
  if (!isGrouped) return rows[0];
  const rising = (field: string): SortKey => ({ field, desc: false });
  const usual = [...start.map(rising), { field: measures[0].name, desc: true }, ...by.map(rising)];
  return await sortRows(rows, [...sortBy, ...usual], by, limit);
}
