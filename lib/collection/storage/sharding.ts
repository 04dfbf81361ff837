/** The hash tags of a collection's shards, and which shard has an item. All of this is part of storage format 2. */
import { slotOf, SLOTS } from "../../redis/slot.ts";

const known = new Map<string, readonly string[]>();

/**
 * The hash tag of each shard. The first is the collection's name. The others follow it at even steps round the slots,
 * each as the name, a brace (which no name has) and the lowest number that leads to its slot.
 */
export function shardTags(baseKey: string, count: number): readonly string[] {
  if (count === 1) return [baseKey];
  let tags = known.get(`${count} ${baseKey}`) as string[] | undefined;
  if (tags) return tags;
  tags = new Array<string>(count).fill(baseKey);
  const first = slotOf(`{${baseKey}}`);
  const wanted = new Map(tags.map((_, shard) => [(first + Math.round(shard * SLOTS / count)) % SLOTS, shard]));
  wanted.delete(first);
  for (let n = 0; wanted.size > 0; n++) {
    const slot = slotOf(`{${baseKey}{${n}}`);
    if (wanted.has(slot)) tags[wanted.get(slot)!] = `${baseKey}{${n}`;
    wanted.delete(slot);
  }
  if (known.size >= 1000) known.clear();
  known.set(`${count} ${baseKey}`, tags);
  return tags;
}

/** The shard that gave an id, or that holds a unique value: by FNV-1a over the UTF-16 units of its key. */
export function shardOf(target: string, count: number): number {
  if (target[0] === "#") return (Number(target.slice(1)) - 1) % count;
  let hash = 0x811c9dc5;
  for (let at = 1; at < target.length; at++) hash = Math.imul(hash ^ target.charCodeAt(at), 0x01000193);
  return ((hash ^ hash >>> 16) >>> 0) % count;
}
