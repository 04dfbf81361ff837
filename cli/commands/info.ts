import { describeFeed, describeMemory, describeShards, estimateMemory, handleOf } from "../../lib/internal.ts";
import { utcFloatToDate } from "../../mod.ts";
import { defineCommand } from "../command.ts";
import { describeDefinition } from "../definitions.ts";
import { openCollection } from "../open.ts";
import { clockTime, EXACT_TIME, timeOf } from "../output/items.ts";
import { printJson, printPairs, printTable } from "../output/results.ts";
import { print } from "../output/terminal.ts";
import { grouped } from "../output/words.ts";
import { ZONE_FLAG, zoneOf } from "../query.ts";

const TOP_VALUES = 5;

export const command = defineCommand({
  usage: "COLLECTION",
  flags: ZONE_FLAG,
  examples: ["rh info log:request", "rh info log:request --json"],
  async run([key], flags) {
    const zone = zoneOf(flags.tz);
    const collection = await openCollection(key);
    const [definition, size, written] = await Promise.all([
      collection.definition(),
      collection.size(),
      collection.lastUpdate(),
    ]);
    const [newest, oldest] = await Promise.all([0, -1].map(async (position) => {
      const item = await collection.getByPosition(position, { ...EXACT_TIME, updateGetStats: false });
      return item && timeOf(item._ts);
    }));
    const lastWrite = written === null ? null : utcFloatToDate(written);
    const top = await Promise.all((definition.indexFields ?? []).map(async (field) => {
      return [field, await collection.countBy(field, "", { limit: TOP_VALUES })] as const;
    }));
    const handle = handleOf(collection);
    const shards = definition.shards ? await describeShards(handle) : undefined;
    const [bytes, feed] = await Promise.all([estimateMemory(handle), describeFeed(handle)]);
    if (flags.json) {
      const facts = { collection: key, size, oldest, newest, lastWrite, definition, top: Object.fromEntries(top) };
      const memory = bytes !== undefined && { bytes, bytesPerItem: size > 0 ? Math.round(bytes / size) : null };
      return printJson({ ...facts, ...memory && { memory }, ...feed && { feed }, ...shards && { shards } });
    }
    const times = Object.entries({ oldest, newest, "last write": lastWrite })
      .flatMap(([name, time]): [string, unknown][] => time ? [[name, clockTime(time, zone)]] : []);
    const pairs: [string, unknown][] = [["collection", key], ["items", grouped(size)], ...times];
    if (bytes !== undefined) pairs.push(["memory", describeMemory(bytes, size)]);
    pairs.push(...describeDefinition(definition));
    if (feed) pairs.push(["changes kept", grouped(feed.changes)], ["feed readers", feed.readers.join(", ") || "none"]);
    await printPairs(pairs);
    if (shards) {
      await print("");
      await printTable(
        ["shard", "node", "slot", "items"],
        shards.map(({ node, slot, size }, i) => [i + 1, node, slot, size]),
      );
    }
    if (size === 0 || top.length === 0) return;
    const rows = top.map((
      [field, counts],
    ) => [field, counts.map(([value, n]) => `${value} (${grouped(n)})`).join(", ")]);
    await print("");
    await printTable(["index", "most common"], rows);
  },
});
