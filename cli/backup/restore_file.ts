/** Brings back the collections of a backup. None can be opened until the whole file is read and its checksum matches. */
import {
  ConflictError,
  ConnectionError,
  DefinitionError,
  NotFoundError,
  OutcomeUnknownError,
  RedisHelperError,
  UniqueError,
  ValidationError,
} from "../../lib/errors.ts";
import {
  countItems,
  databaseOf,
  type Declaration,
  declare,
  Restore,
  RestoreQueue,
  restoreStatus,
  Shard,
  type StoredDefinition,
  toDefinition,
  withoutUnique,
} from "../../lib/internal.ts";
import { suggest } from "../../lib/options.ts";
import { UsageError } from "../command.ts";
import type { Advance } from "../output/progress.ts";
import type { Listed } from "./file_format.ts";
import type { BackupReader } from "./reader.ts";
import { Renaming } from "./references.ts";

const LOST_BY_PACKING: Partial<Record<keyof StoredDefinition, string>> = {
  uniqueField: "its unique field",
  uniqueIndexes: "its unique indexes",
  ttl: "expiry (ttl)",
  insertTs: "the times of insertion (insertTs)",
  historyLimit: "history (historyLimit)",
  feed: "its change feed",
};

export interface RestoreOptions {
  /** The collections to take from the file. None means all. */
  only: string[];
  as?: string;
  shards?: number;
  /** Whether the collections are to be packed. Unless it is set, each is as it was. */
  packed?: boolean;
  noUnique: boolean;
  signal: AbortSignal;
}

/** What became of one collection. */
export interface Outcome {
  collection: string;
  status: "restored" | "already restored";
  items: number;
  /** How many of those have expired since the backup. */
  expired: number;
}

/** A collection that is being restored. */
interface Target {
  size: number;
  renaming: Renaming;
  queue: RestoreQueue;
  outcome: Outcome;
}

function chosen(collections: Listed[], { only, as }: RestoreOptions): Listed[] {
  const names = collections.map(({ name }) => name);
  for (const name of only.filter((name) => !names.includes(name))) {
    throw new NotFoundError(`the backup has no collection ${name}. ${suggest(name, names, "collections in it")}`);
  }
  const some = collections.filter(({ name }) => only.length === 0 || only.includes(name));
  if (as === undefined || some.length === 1) return some;
  throw new UsageError(`--as renames one collection. Name it after the file: one of ${names.join(", ")}`);
}

/** Refuses to pack a collection that has any option which a packed one cannot have, and names them all. */
function checkNothingIsLost(collection: string, definition: StoredDefinition): void {
  const lost = Object.entries(LOST_BY_PACKING).filter(([option]) => option in definition).map(([, words]) => words);
  if (lost.length === 0) return;
  const hint = definition.uniqueField || definition.uniqueIndexes ? ". --no-unique gives up uniqueness" : "";
  throw new DefinitionError(
    `${collection} cannot be packed, because it would lose ${new Intl.ListFormat("en").format(lost)}${hint}. ` +
      "Nothing was written",
  );
}

/** The saved definition with the changes that the options ask for. It throws if they don't go together. */
function definitionFor(collection: string, saved: Declaration, options: RestoreOptions): Declaration {
  const { shards = saved.shards, packed = saved.packed, noUnique } = options;
  const definition = toDefinition(noUnique ? withoutUnique(saved) : saved);
  if (packed) checkNothingIsLost(collection, definition);
  return declare(collection, {
    ...definition,
    shards: shards === 1 ? undefined : shards,
    packed: packed || undefined,
  }) ?? {};
}

function targetFor({ name, size, definition }: Listed, backupId: string, options: RestoreOptions): Target {
  const collection = options.as ?? name;
  const renaming = new Renaming(name, collection, definitionFor(collection, definition, options));
  const root = new Shard(databaseOf(), collection);
  const queue = new RestoreQueue(new Restore(root, renaming.definition(), `backup ${backupId} of ${name}`));
  return { size, renaming, queue, outcome: { collection, status: "restored", items: 0, expired: 0 } };
}

/** Refuses names that are taken, except by what an earlier run of this restore finished before it was stopped. */
async function checkNames(targets: Target[]): Promise<void> {
  const taken: string[] = [];
  for (const { queue, outcome } of targets) {
    const { root, origin } = queue.restore;
    await root.checkRights();
    const found = await restoreStatus(root);
    if (found.state === "finished" && found.origin === origin) outcome.status = "already restored";
    else if (found.state === "finished" || found.state === "other") taken.push(root.baseKey);
  }
  const isDone = targets.every(({ outcome }) => outcome.status === "already restored");
  if (isDone) taken.push(...targets.map(({ outcome }) => outcome.collection));
  if (taken.length === 0) return;
  const [exists, it] = taken.length === 1 ? ["exists", "it"] : ["exist", "them"];
  throw new ConflictError(
    `${taken.join(", ")} already ${exists}${isDone ? ", restored from this backup" : ""}. Nothing was written. ` +
      `Remove ${it} with \`rh drop\`, or give another name with --as`,
  );
}

/** Stores the items of the file. `targets` has the chosen collections by their place in the header. */
async function fill(
  reader: BackupReader,
  targets: Map<number, Target>,
  onItems: (count: number) => void,
): Promise<void> {
  let current: RestoreQueue | undefined;
  let refusal: unknown;
  // Redis may refuse an item because the file is damaged. So the refusal is kept while the rest of the file is read,
  // and is thrown only if the checksum turns out to be right.
  const keepRefusal = (error: unknown): void => {
    if ([ConnectionError, OutcomeUnknownError, ConflictError].some((kind) => error instanceof kind)) throw error;
    refusal ??= error;
  };
  for await (const [place, pieces] of reader.pieces()) {
    const target = targets.get(place);
    if (!target || refusal) {
      onItems(0);
      continue;
    }
    const { renaming, queue, outcome } = target;
    if (current !== queue) await current?.flush().catch(keepRefusal);
    const [count, now] = [countItems(pieces), Date.now() * 1000];
    outcome.items += count;
    for (const piece of pieces) {
      renaming.apply(piece);
      if (piece.parts && (piece.expires ?? Infinity) <= now) outcome.expired++;
    }
    current = queue;
    await queue.add(pieces).catch(keepRefusal);
    onItems(count);
  }
  await current?.flush().catch(keepRefusal);
  if (refusal instanceof UniqueError || refusal instanceof ValidationError) {
    throw new RedisHelperError(`${refusal.message}. --no-unique keeps such items`);
  }
  if (refusal) throw refusal;
}

/** Adds a sentence to the error's message. */
function withSentence(error: unknown, sentence: string): unknown {
  if (error instanceof Error) error.message = `${error.message.replace(/\.$/, "")}. ${sentence}`;
  return error;
}

export async function restoreFile(reader: BackupReader, options: RestoreOptions, advance: Advance): Promise<Outcome[]> {
  const { collections, id } = reader.header;
  const all = new Map(
    chosen(collections, options).map((listed) => [collections.indexOf(listed), targetFor(listed, id, options)]),
  );
  await checkNames([...all.values()]);
  const targets = new Map([...all].filter(([, { outcome }]) => outcome.status === "restored"));
  const total = [...targets.values()].reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  try {
    for (const { queue } of targets.values()) await queue.restore.begin();
    await fill(reader, targets, (count) => {
      if (options.signal.aborted) throw new RedisHelperError("interrupted");
      advance(done += count, total);
    });
  } catch (error) {
    const discards = await Promise.allSettled([...targets.values()].map(({ queue }) => queue.discard()));
    const left = discards.some(({ status }) => status === "rejected")
      ? ". Run this again, or `rh drop` what is left"
      : "";
    throw withSentence(error, `Nothing was restored${left}`);
  }
  // The file has each collection before those that it refers to. Going backwards opens the referenced ones first.
  for (const [place, { queue }] of [...targets].sort(([a], [b]) => b - a)) {
    await queue.restore.finish(reader.extents![place]).catch((error) => {
      throw withSentence(error, "Run this again to finish");
    });
  }
  return [...all.values()].map(({ outcome }) => outcome);
}
