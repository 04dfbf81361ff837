/** What concerns all the collections of a database. */
import { DefinitionError, NotFoundError } from "../../errors.ts";
import { checkOptions, nearest } from "../../options.ts";
import { type Connection, databaseOf } from "../../redis/connection.ts";
import { adminFormatter } from "../../time/formatter.ts";
import { finishClearing } from "../storage/clear.ts";
import { splitBaseKey, type StoredDefinition } from "../definition/declaration.ts";
import { storedDefinition, totalOf } from "./info.ts";
import { unlock } from "./lease.ts";
import { limitOf, type LimitOptions } from "../query/api/options.ts";
import { forgetTimes, ignoreRefusal, registered } from "../storage/registry.ts";
import { Refusal } from "../storage/refusals.ts";
import { SCRIPTS, type Summary } from "../storage/scripts.ts";
import { Shard } from "../storage/shard.ts";
import { adminTimes } from "./stats.ts";
import type { Handle } from "../storage/handle.ts";

/** The option of every static method. */
export interface ConnectionOption {
  /** The connection to use instead of the default one. */
  connection?: Connection;
}

/** The options of `initStats`. */
export interface InitStatsOptions extends ConnectionOption, LimitOptions {}

/** The arguments that make a collection. */
export type InitArgs = [namespace: string, name: string, options: StoredDefinition];

/** The collections of a database, the most recently declared first. */
export interface InitStats {
  /** `namespace:name` → its definition. */
  initArgs: Record<string, InitArgs>;
  /** `namespace:name` → how many items it has. */
  sizes: Record<string, number>;
  /** `namespace:name` → when a program last declared it, in the admin format. */
  timestamps: Record<string, string>;
}

export interface Entry {
  baseKey: string;
  declaredAt: number;
  /** The first shard's, with the size and the clock of all. */
  summary: Summary;
}

/** A collection in a newer format, or one whose keys ACL denies, must not hide the rest. */
function isUnreadable(error: Error): boolean {
  return error instanceof DefinitionError || /NOPERM .* keys?\b/.test(error.message);
}

export async function listCollections(connection: Connection | undefined): Promise<Entry[]> {
  const database = databaseOf(connection);
  const entries = await Promise.all(Array.from(await registered(database), async ([baseKey, declaredAt]) => {
    const root = new Shard(database, baseKey);
    const first = await root.summary().catch((error) => isUnreadable(error) ? undefined : Promise.reject(error));
    if (!first) return [];
    const others = await Promise.all(root.siblings(first.layout.shards).slice(1).map((shard) => shard.summary()));
    return [{
      baseKey,
      declaredAt,
      summary: { ...first, ...totalOf([first, ...others.filter((other) => other !== undefined)]) },
    }];
  }));
  return entries.flat();
}

export function connectionIn(caller: string, options: ConnectionOption | undefined): Connection | undefined {
  checkOptions(caller, options, ["connection"]);
  return options?.connection;
}

export async function mustExist(handle: Handle): Promise<void> {
  const reply = await handle.when("read", () => handle.root.send(SCRIPTS.summary));
  if (!(reply instanceof Refusal) || handle.root.accept(reply)) return;
  // Left by a client that died, these keys would otherwise stay for ever behind a name that opens nothing.
  if (reply.code === "clearing") await finishClearing(handle.root, reply.details[0]).catch(ignoreRefusal);
  const names = (await listCollections(handle.connection)).map(({ baseKey }) => baseKey);
  const meant = nearest(handle.baseKey, names);
  const others = names.length > 0 ? "Collection.reportAll() lists them" : "The database has none yet";
  const advice = meant ? `Did you mean ${meant}?` : others;
  throw new NotFoundError(`There is no collection ${handle.baseKey}. ${advice}`);
}

export async function initStats(options: InitStatsOptions = {}): Promise<InitStats> {
  checkOptions("initStats", options, ["limit", "connection"]);
  const entries = (await listCollections(options.connection)).slice(0, limitOf(options.limit, 5, "initStats"));
  const each = <Value>(read: (entry: Entry) => Value): Record<string, Value> =>
    Object.fromEntries(entries.map((entry) => [entry.baseKey, read(entry)]));
  return {
    initArgs: each(({ baseKey, summary }): InitArgs => [...splitBaseKey(baseKey), storedDefinition(summary)]),
    sizes: each(({ summary }) => summary.size),
    timestamps: adminTimes(
      entries.filter((entry) => entry.declaredAt).map((entry) => [entry.baseKey, entry.declaredAt]),
    ),
  };
}

export async function clearInitStats(options?: ConnectionOption): Promise<void> {
  const database = databaseOf(connectionIn("clearInitStats", options));
  await forgetTimes(database, [...(await registered(database)).keys()]);
}

export async function clearAllLocks(options?: ConnectionOption): Promise<void> {
  const database = databaseOf(connectionIn("clearAllCollectionLocks", options));
  await Promise.all(
    Array.from(
      (await registered(database)).keys(),
      async (baseKey) => unlock(await new Shard(database, baseKey).storedShards()),
    ),
  );
}

export async function reportAll(options?: ConnectionOption): Promise<void> {
  const entries = await listCollections(connectionIn("reportAll", options));
  const format = adminFormatter();
  for (const { baseKey, summary: { size, clock } } of entries.sort((a, b) => a.baseKey < b.baseKey ? -1 : 1)) {
    console.log(`${baseKey}: ${size} ${size === 1 ? "item" : "items"}${clock ? `, last update ${format(clock)}` : ""}`);
  }
  if (entries.length === 0) console.log("No collections");
}
