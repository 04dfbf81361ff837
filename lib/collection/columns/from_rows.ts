/** Makes fetched items into a block, so that they are filtered and measured by the same code as stored columns. */
import type { Row } from "../item/item.ts";
import { encodeValue } from "../item/values.ts";
import { Block } from "./block.ts";
import { EVERY_FIELD, isTime, numberColumn, pack } from "./column.ts";
import { Vocabulary } from "./dictionary.ts";
import { sourcesOf, valueIn } from "./paths.ts";

/** The stored fields to fetch for these columns. `undefined` stands for all of them. */
export function fieldsFor(columns: readonly string[]): string[] | undefined {
  if (columns.includes(EVERY_FIELD)) return undefined;
  return [...new Set(columns.filter((column) => !isTime(column)).flatMap(sourcesOf))];
}

/** A column of times gets the rows' own scores. */
export function blockOfRows(collection: string, rows: readonly Row[], columns: readonly string[]): Block {
  const block = Block.of(Float64Array.from(rows, ({ id }) => id));
  for (const name of columns) {
    const texts = (): string[] =>
      rows.map(({ item }) => encodeValue(name === EVERY_FIELD ? item : valueIn(item, name)));
    const times = (): Float64Array => Float64Array.from(rows, ({ score }) => score);
    block.columns.set(name, isTime(name) ? numberColumn(times()) : pack(texts(), new Vocabulary(collection, name)));
  }
  return columns.includes(EVERY_FIELD) ? block.withLeaves([EVERY_FIELD]) : block;
}
