/** What `verify` and `reindex` do for the blocks of a packed collection. */
import { checkSummary, DamagedBlockError, summaryPart } from "../source/packed/block/mod.ts";
import { look, type Snapshot } from "../source/packed/directory.ts";
import { StoredBlock } from "../source/packed/stored_block.ts";
import { successorsOf } from "../source/packed/successors.ts";
import type { Handle } from "../storage/handle.ts";
import type { Shard } from "../storage/shard.ts";
import { replace } from "../write/packed/blocks.ts";
import { mergeSmallBlocks, packTail } from "../write/packed/pack.ts";

type Finding =
  | { state: "sound" }
  | { state: "lacks summaries" }
  | { state: "damaged summary" | "damaged"; problem: string };

function damage(error: unknown, state: "damaged summary" | "damaged"): Finding {
  if (error instanceof DamagedBlockError) return { state, problem: error.message };
  throw error;
}

/** Reads every part of a block from Redis, whatever the process has of it in memory. */
async function examine(handle: Handle, shard: Shard, snapshot: Snapshot, known: StoredBlock): Promise<Finding> {
  const { baseKey, layout } = handle;
  const { entry } = known;
  const block = new StoredBlock(known.home, entry);
  block.drop();
  try {
    const rows = await block.rows(undefined, undefined);
    // It has been replaced by a block that is new, unless this throws because the directory still lists it.
    if (!rows) return await successorsOf(handle, shard, snapshot, [block]).then(() => ({ state: "sound" }));
    const isOutside = ({ id, time }: { id: number; time: number }): boolean =>
      !(id >= entry.firstId && id <= entry.lastId && time >= entry.earliest && time <= entry.latest);
    if (rows.some(isOutside)) throw new DamagedBlockError(baseKey, entry.name, "its entry has other ids or times");
  } catch (error) {
    return damage(error, "damaged");
  }
  const fields = layout!.indexes.map(({ field }) => field);
  const summaries = fields.length > 0 && await block.parts(fields.map(summaryPart)) || [];
  try {
    summaries.forEach((bytes, at) => bytes && checkSummary(baseKey, entry.name, fields[at], bytes));
  } catch (error) {
    return damage(error, "damaged summary");
  }
  return { state: summaries.includes(null) ? "lacks summaries" : "sound" };
}

/** One line for each damaged block. A block that was written before a field was indexed is sound, only slower. */
export async function verifyBlocks(handle: Handle, shard: Shard): Promise<string[]> {
  const snapshot = await look(handle, shard);
  const problems: string[] = [];
  for (const block of snapshot?.blocks ?? []) {
    const finding = await examine(handle, shard, snapshot!, block);
    if ("problem" in finding) problems.push(finding.problem);
  }
  return problems;
}

/**
 * Gives every block a sound summary for each index, packs the tail and merges what is small. With `dropDamaged`, it
 * removes the blocks that cannot be read. Otherwise it gives a line for each.
 */
export async function repairBlocks(handle: Handle, shard: Shard, dropDamaged: boolean): Promise<string[]> {
  const snapshot = await look(handle, shard);
  const problems: string[] = [];
  for (const block of snapshot?.blocks ?? []) {
    const finding = await examine(handle, shard, snapshot!, block);
    if (finding.state === "damaged" && !dropDamaged) problems.push(finding.problem);
    else if (finding.state === "damaged") {
      await replace(handle, shard, snapshot!, { blocks: [block], rows: [], deleted: [] });
    } else if (finding.state !== "sound") {
      const rows = await block.rows(undefined, undefined);
      if (rows) await replace(handle, shard, snapshot!, { blocks: [block], rows });
    }
  }
  if (problems.length > 0) return problems;
  await packTail(handle, shard, true);
  await mergeSmallBlocks(handle, shard);
  return [];
}
