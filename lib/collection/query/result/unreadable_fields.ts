/** Tells a mistake in a formula, such as `price *`, from a stored field with an odd name, such as `Email *`. */
import { QueryError } from "../../../errors.ts";
import type { Block } from "../../columns/block.ts";
import type { Handle } from "../../storage/handle.ts";
import { isBlank } from "../compute/computed/mapping.ts";
import { allRows } from "../compute/select.ts";
import { readEveryBlock } from "./whole_collection.ts";

/** Throws the fault of the first field that no item of the collection has. `faults` has one for each field's text. */
export async function refuseUnreadable(handle: Handle, faults: Map<string, string>): Promise<void> {
  const dropStored = ({ columns, size }: Block): void => {
    for (const field of faults.keys()) if (!isBlank(columns.get(field)!, allRows(size))) faults.delete(field);
  };
  await readEveryBlock(handle, [...faults.keys()], dropStored, () => faults.size === 0);
  for (const fault of faults.values()) throw new QueryError(`${handle.baseKey}: ${fault}`);
}
