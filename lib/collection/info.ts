import { inspect } from "node:util";
import { printable } from "../prompts/printable.ts";
import { adminFormatter } from "../time/formatter.ts";
import { microsToUtcFloat } from "../time/utc_float.ts";
import { splitBaseKey, type StoredDefinition, toDefinition } from "./definition.ts";
import { declarationOf } from "./layout.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Summary } from "./site.ts";
import { getStats, indexFieldInfo } from "./stats.ts";
import type { Store } from "./store.ts";

export function storedDefinition({ layout, optionsText }: Summary): StoredDefinition {
  return toDefinition(declarationOf(layout, JSON.parse(optionsText)));
}

export async function definition(store: Store): Promise<StoredDefinition> {
  const summary = await store.summary();
  return summary ? storedDefinition(summary) : toDefinition(store.definition);
}

export async function size(store: Store): Promise<number> {
  return (await store.summary())?.size ?? 0;
}

export async function lastUpdate(store: Store): Promise<number | null> {
  const clock = (await store.summary())?.clock;
  return clock ? microsToUtcFloat(clock) : null;
}

export async function lastUpdateAdmin(store: Store): Promise<string | null> {
  const clock = (await store.summary())?.clock;
  return clock ? adminFormatter()(clock) : null;
}

export async function keyspace(store: Store): Promise<[key: string, type: string][]> {
  const types = new Map<string, string>();
  // It shows what is there, so it does not store the definition first.
  const site = store.isOpen("read") ? await store.ready() : store.site;
  await site.pass(async (cursor) => {
    const reply = (await site.call(SCRIPTS.inspect, ["keys", cursor]))!;
    for (const [key, type] of reply[2] as string[][]) types.set(key, type);
    return reply[1] as string;
  });
  return [...types].sort(([a], [b]) => a < b ? -1 : 1);
}

/** The keys are described rather than listed, so that it takes no longer on a large collection. */
export async function info(store: Store): Promise<string> {
  const args = [...splitBaseKey(store.baseKey), await definition(store)];
  const counted = (entries: [string, number][]): string[] => entries.map(([name, count]) => `  ${name}  ${count}`);
  const { prefix } = store.site;
  return [
    `new Collection(${args.map((arg) => inspect(arg, { breakLength: Infinity, compact: true })).join(", ")})`,
    `Size: ${await size(store)}`,
    `Last update: ${await lastUpdateAdmin(store) ?? "never"}`,
    `Keys: all start with ${prefix} (an item is the hash ${prefix}N)`,
    "Top index values:",
    ...counted(await indexFieldInfo(store)),
    "Most read items:",
    ...counted(Object.entries((await getStats(store)).counts)),
  ].map((line) => printable(line)).join("\n");
}
