/** Reads rows by id or unique value. */
import { decodeItem, decodeRow, type Row, storedExpiry } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { askEach } from "../../storage/placement.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import { BATCH } from "../query.ts";

/** The row of each target, dated by `clock` if one is given. */
export function fetchRows(
  handle: Handle,
  targets: readonly string[],
  clock: "ts" | "in" | "",
  fields?: readonly string[],
): Promise<(Row | undefined)[]> {
  const narrowing = fields ? JSON.stringify(fields) : "";
  const fetchFrom = async (shard: Shard, own: readonly string[]): Promise<(Row | undefined)[]> => {
    const rows: (Row | undefined)[] = [];
    while (rows.length < own.length) {
      const packed = await handle.call(shard, SCRIPTS.get, [
        clock,
        narrowing,
        ...own.slice(rows.length, rows.length + BATCH),
      ]);
      if (packed === undefined) return own.map((_, i) => rows[i]);
      for (const text of packed.split("\x01")) rows.push(text ? decodeRow(handle.baseKey, text) : undefined);
    }
    return rows;
  };
  return handle.when("read", async () => {
    const { placement } = handle;
    if (targets.length === 1) {
      return askEach(placement.of(targets[0]), (shard) => fetchFrom(shard, targets), ([row]) => row);
    }
    const rows: (Row | undefined)[] = targets.map(() => undefined);
    await Promise.all(Array.from(placement.group(targets), async ([shard, places]) => {
      (await fetchFrom(shard, places.map((at) => targets[at]))).forEach((row, i) => rows[places[i]] ??= row);
    }));
    return rows;
  });
}

/** When each object last asked a script about an item that it did not find. */
const doubted = new WeakMap<Handle, number>();

/** One whole item by its number, without its time. It is one hash, so that needs no script unless there is doubt. */
export function fetchWhole(handle: Handle, target: string): Promise<Row | undefined> {
  const byScript = async (): Promise<Row | undefined> => (await fetchRows(handle, [target], ""))[0];
  return handle.when("read", async () => {
    const [shard, another] = handle.placement.of(target);
    const ttl = handle.layout?.ttl;
    if (another || !handle.isOpen("read") || (ttl && !shard.tellsTime)) return byScript();
    const [{ database, prefix: key }, id] = [shard, target.slice(1)];
    handle.prepare(shard, true);
    const read = database.command(["HGETALL", key + id], { key });
    const [parts, time] =
      (ttl ? await Promise.all([read, database.command(["TIME"], { key })]) : [await read]) as string[][];
    if (parts.length === 0) {
      // The collection may have been restored into other shards, which only a script notices.
      if (performance.now() - (doubted.get(handle) ?? -Infinity) < 1000) return undefined;
      doubted.set(handle, performance.now());
      return byScript();
    }
    const expires = storedExpiry(parts);
    if (expires !== undefined && !time) return (handle.close(), byScript());
    if (expires !== undefined && expires <= Number(time[0]) * 1e6 + Number(time[1])) return undefined;
    return { id: Number(id), score: 0, item: decodeItem(`${handle.baseKey}:${id}`, parts) };
  });
}
