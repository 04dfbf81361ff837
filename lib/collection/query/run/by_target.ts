/** Reads items by id or unique value. */
import type { Row } from "../../item/item.ts";
import { sourceOf } from "../../source/open.ts";
import type { Fetched, Source } from "../../source/source.ts";
import type { Handle } from "../../storage/handle.ts";
import { askEach } from "../../storage/placement.ts";

/** What the shard that has an item says about it. */
export function askAbout<Answer>(
  handle: Handle,
  target: string,
  ask: (source: Source) => Promise<Answer | undefined>,
): Promise<Answer | undefined> {
  return handle.when(
    "read",
    () => askEach(handle.placement.of(target), (shard) => ask(sourceOf(handle, shard)), Boolean),
  );
}

/** The row of each target, dated by `clock` if one is given. */
export async function fetchRows(
  handle: Handle,
  targets: readonly string[],
  clock: "ts" | "in" | "",
  fields?: Fetched,
): Promise<(Row | undefined)[]> {
  if (targets.length === 1) {
    return [await askAbout(handle, targets[0], async (source) => (await source.get(targets, clock, fields))[0])];
  }
  return await handle.when("read", async () => {
    const rows: (Row | undefined)[] = targets.map(() => undefined);
    await Promise.all(Array.from(handle.placement.group(targets), async ([shard, places]) => {
      const found = await sourceOf(handle, shard).get(places.map((at) => targets[at]), clock, fields);
      found.forEach((row, i) => rows[places[i]] ??= row);
    }));
    return rows;
  });
}
