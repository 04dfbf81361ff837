/** Opening a collection: reading its stored definition, and deciding what this object's declaration does to it. */
import { ConnectionError, DefinitionError } from "../../errors.ts";
import type { Declaration } from "../definition/declaration.ts";
import {
  checkPacked,
  checkShards,
  checkUnique,
  created,
  forReader,
  forWriter,
  isSame,
  type Stored,
  withNestedValues,
} from "../definition/layout.ts";
import { define, propagate } from "./define.ts";
import type { Access } from "./gate.ts";
import { existsInPython, ignoreRefusal, register } from "./registry.ts";
import type { Summary } from "./scripts.ts";
import type { Shard } from "./shard.ts";
import { buildUniqueIndexes } from "./unique_indexes.ts";

/** Who opens a collection, and for what. */
export interface Opener {
  access: Access;
  declared?: Declaration;
  /** The definition that it has seen stored, if any. */
  seen?: Declaration;
}

/** What an opening found. */
export interface Opened {
  /** The first shard, with the user's rights checked. */
  root: Shard;
  stored?: Summary;
  /** Why a reader's indexes could not be stored: the server is full or a replica, or the user only reads. */
  refusal?: ConnectionError;
  /** Whether a write may go ahead without opening again. */
  writable: boolean;
}

/** Reads the stored definition, and changes nothing. */
async function readDefinition(root: Shard, { seen }: Opener): Promise<Summary | undefined> {
  const { baseKey, database } = root;
  const stored = await root.checkRights().then(() => root.summary());
  if (stored || seen || !await existsInPython(database, baseKey)) return stored;
  throw new DefinitionError(
    `${baseKey} was written by Python redis-helper. Copy it to this format with: rh migrate ${baseKey}`,
  );
}

/** What should be stored in place of `stored`. */
function wanted(baseKey: string, { access, declared, seen }: Opener, stored?: Stored): Stored | undefined {
  // Only a write brings back a collection that was cleared: as declared, or else as it was last seen.
  if (!stored) return access === "write" || (declared && !seen) ? created(declared ?? seen ?? {}) : undefined;
  if (!declared) return { ...stored, layout: withNestedValues(stored.layout) };
  checkShards(baseKey, stored.layout, declared);
  checkPacked(baseKey, stored.layout, declared);
  if (access === "read") return forReader(stored, declared);
  checkUnique(baseKey, stored.layout, declared);
  return forWriter(stored, declared);
}

function suitsWriter(baseKey: string, opener: Opener, stored: Stored): boolean {
  try {
    return !stored.layout.candidates && isSame(stored, wanted(baseKey, { ...opener, access: "write" }, stored)!);
  } catch {
    return false;
  }
}

export async function open(root: Shard, opener: Opener): Promise<Opened> {
  const { baseKey, database } = root;
  const found = await readDefinition(root, opener);
  let stored = found;
  const change = (current?: Stored): Stored | undefined => wanted(baseKey, opener, current);
  try {
    // New unique indexes come before the rest, so that a declaration which the items rule out changes nothing.
    stored = await buildUniqueIndexes(root, stored, opener, change);
    stored = await define(root, stored, change);
    // Another client may have made the collection, or begun a unique index, in the meantime.
    stored = await buildUniqueIndexes(root, stored, opener, change);
    // One reason to open a collection again is that a shard lacked its definition, or part of it.
    if (stored?.layout.shards && opener.seen) stored = await propagate(root, stored.layout);
    if (stored && (opener.declared || !found)) await register(database, baseKey).catch(ignoreRefusal);
  } catch (error) {
    if (opener.access === "write" || !(error instanceof ConnectionError)) throw error;
    return { root, stored, refusal: error, writable: false };
  }
  return { root, stored, writable: stored !== undefined && suitsWriter(baseKey, opener, stored) };
}
