import { randomInt } from "node:crypto";
import { oneRange, TIME_OPTIONS, type TimeOptions } from "../../../time/ranges.ts";
import type { Block } from "../../columns/block.ts";
import type { Item, Row } from "../../item/item.ts";
import { toWire, type WireRange } from "../../source/range.ts";
import type { Source } from "../../source/source.ts";
import type { Handle } from "../../storage/handle.ts";
import type { SearchOptions } from "../language/filter_types.ts";
import { indexAnswers } from "../plan.ts";
import { Query } from "../query.ts";
import { countRanges } from "../run/count.ts";
import { RowFilter } from "../run/fetched_rows.ts";
import { visit } from "../run/visit.ts";
import { type GetOptions, Getter } from "./get.ts";
import { FILTER_OPTIONS, GET_OPTIONS } from "./options.ts";

/** The options of `random`. */
export interface RandomOptions<T = Item> extends GetOptions<T>, TimeOptions, SearchOptions<T> {}

/** Picks a shard in proportion to its matches, and has its index draw an item. Gives nothing if the tries all miss. */
async function drawByIndex(query: Query, sources: Source[], range: WireRange): Promise<Row | undefined> {
  const countOn = (source: Source): Promise<number[]> => countRanges(query, [range], [source]);
  const counts = sources.length > 1 ? (await Promise.all(sources.map(countOn))).flat() : [1];
  let drawn = randomInt(counts.reduce((sum, count) => sum + count) || 1);
  const source = sources.find((_, at) => (drawn -= counts[at]) < 0) ?? sources[0];
  return await source.index!.draw(query, range, query.fields);
}

/** Looks at every match, and keeps each with a chance of one in the number seen so far. */
async function drawFromAll(query: Query, range: WireRange): Promise<Row | undefined> {
  const filter = new RowFilter(query, query.fields);
  // If the drawn item no longer matches when it is fetched, the draw is repeated.
  while (true) {
    let seen = 0;
    let drawn: { block: Block; row: number; source: Source } | undefined;
    await visit(query, range, {
      fields: [],
      take(block, rows, source) {
        const at = randomInt(seen += rows.length);
        if (at < rows.length) drawn = { block, row: rows[at], source };
      },
    });
    if (!drawn) return undefined;
    const id = drawn.block.unpackIds()[drawn.row];
    const [row] = await filter.apply(await drawn.source.fetch(query, range, [id], filter.fields));
    if (row) return row;
  }
}

export async function random(handle: Handle, terms: unknown, options: RandomOptions = {}): Promise<unknown> {
  const getter = new Getter(handle, options, [...GET_OPTIONS, ...TIME_OPTIONS, ...FILTER_OPTIONS]);
  const range = toWire(oneRange(getter.options, `${handle.baseKey}: random`));
  const query = new Query(handle, terms, getter.options, getter.shape.fields);
  const row = await query.run(async (sources) =>
    (indexAnswers(query, sources[0]) && await drawByIndex(query, sources, range)) || await drawFromAll(query, range)
  );
  return (await getter.present(row ? [row] : []))[0] ?? null;
}
