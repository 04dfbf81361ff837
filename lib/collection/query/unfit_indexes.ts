/** Warns of an index that cannot find some items, because they have an array in its field. */
import { RedisHelperError } from "../../errors.ts";
import { sourcesOf, valueIn } from "../columns/paths.ts";
import type { Item } from "../item/item.ts";
import { ALL_TIME } from "../source/range.ts";
import type { Query } from "./query.ts";

/** The indexes, each with its collection's name, that the process has warned of, and those that a query has looked into. */
const warned = new Set<string>();
const examined = new Set<string>();

function warnIfUnfit(baseKey: string, field: string, item: Item): void {
  if (!Array.isArray(valueIn(item, field)) || warned.has(`${baseKey} ${field}`)) return;
  warned.add(`${baseKey} ${field}`);
  console.warn(
    `redis-helper: in ${baseKey}, the index ${JSON.stringify(field)} does not see into arrays, ` +
      "which some items have there. Terms miss those items; a filter finds them",
  );
}

/** For a query that found nothing: looks once at the latest items that its indexes could not file. */
export async function explainNothing(query: Query): Promise<void> {
  const { handle, terms } = query;
  const { baseKey } = handle;
  for (const { field } of terms.groups) {
    const isIndexed = handle.layout?.indexes.some((index) => index.field === field);
    if (!isIndexed || examined.has(`${baseKey} ${field}`)) continue;
    examined.add(`${baseKey} ${field}`);
    const unfiled = { terms: { groups: [{ field, any: ["other"] }] }, termConditions: [], insertTs: false };
    const page = { range: ALL_TIME, desc: true, want: 20 };
    try {
      const steps = await query.run((all) =>
        Promise.all(all.map(({ index }) => index?.walk(unfiled, page, sourcesOf(field))))
      );
      for (const { item } of steps.flatMap((step) => step?.rows ?? [])) warnIfUnfit(baseKey, field, item);
    } catch (error) {
      // The query has its answer.
      if (!(error instanceof RedisHelperError)) throw error;
    }
  }
}
