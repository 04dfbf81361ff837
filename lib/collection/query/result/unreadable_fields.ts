/** Tells a mistake in a formula, such as `price *`, from a stored field with an odd name, such as `Email *`. */
import { QueryError } from "../../../errors.ts";
import { Pace } from "../../columns/pace.ts";
import { ALL_TIME } from "../../source/range.ts";
import { isBlank } from "../compute/computed/mapping.ts";
import { allRows } from "../compute/select.ts";
import type { Query } from "../query.ts";

/** Throws the fault of the first field that no item of the collection has. `faults` has one for each field's text. */
export async function refuseUnreadable(query: Query, faults: Map<string, string>): Promise<void> {
  const everyItem = { terms: { groups: [] }, termConditions: [], insertTs: false };
  const request = { range: ALL_TIME, columns: [...faults.keys()], skipsMost: true, pace: new Pace() };
  for (const source of query.sources) {
    await (await source.blocks(everyItem, request)).read({
      skips: () => faults.size === 0,
      visit(block) {
        for (const field of faults.keys()) {
          if (!isBlank(block.columns.get(field)!, allRows(block.size))) faults.delete(field);
        }
      },
    });
  }
  for (const fault of faults.values()) throw new QueryError(`${query.handle.baseKey}: ${fault}`);
}
