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
} from "../definition/layout.ts";
import { define, spread } from "./define.ts";
import type { Access } from "./gate.ts";
import { existsInPython, ignoreRefusal, register } from "./registry.ts";
import type { Summary } from "./scripts.ts";
import type { Shard } from "./shard.ts";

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
  if (!declared) return stored;
  checkShards(baseKey, stored.layout, declared);
  checkPacked(baseKey, stored.layout, declared);
  if (access === "read") return forReader(stored, declared);
  checkUnique(baseKey, stored.layout, declared);
  return forWriter(stored, declared);
}

function suitsWriter(baseKey: string, opener: Opener, stored: Stored): boolean {
  try {
    return isSame(stored, wanted(baseKey, { ...opener, access: "write" }, stored)!);
  } catch {
    return false;
  }
}

export async function open(root: Shard, opener: Opener): Promise<Opened> {
  const { baseKey, database } = root;
  const found = await readDefinition(root, opener);
  let stored = found;
  try {
    stored = await define(root, found, (current) => wanted(baseKey, opener, current));
    // A collection is opened again when a shard lacks its definition, or part of it.
    if (stored?.layout.shards && opener.seen) stored = await spread(root, stored.layout);
    if (stored && (opener.declared || !found)) await register(database, baseKey).catch(ignoreRefusal);
  } catch (error) {
    if (opener.access === "write" || !(error instanceof ConnectionError)) throw error;
    return { root, stored, refusal: error, writable: false };
  }
  return { root, stored, writable: stored !== undefined && suitsWriter(baseKey, opener, stored) };
}
