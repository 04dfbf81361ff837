import type { Handle } from "../storage/handle.ts";
import { SCRIPTS } from "../storage/scripts.ts";

/** About how many bytes of Redis's memory the collection takes. Nothing if the server or the user cannot tell. */
export async function estimateMemory(handle: Handle): Promise<number | undefined> {
  const shards = await handle.each((shard) => handle.call(shard, SCRIPTS.memory));
  if (shards[0] === undefined || shards.includes(null)) return undefined;
  return shards.reduce<number>((sum, bytes) => sum + (bytes ?? 0), 0);
}

function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

/** The memory of a collection that has `size` items, such as `about 1.34 MB, 670 bytes an item`. */
export function describeMemory(bytes: number, size: number): string {
  return `about ${formatBytes(bytes)}${size > 0 ? `, ${formatBytes(bytes / size)} an item` : ""}`;
}
