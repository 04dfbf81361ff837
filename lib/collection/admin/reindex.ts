/** Makes the stored definition exactly the declared one, and mends the indexes. */
import { DefinitionError, RedisHelperError } from "../../errors.ts";
import { checkOptions } from "../../options.ts";
import { dropCopies } from "../source/indexed/segments/copies.ts";
import {
  checkPacked,
  checkShards,
  checkUnique,
  created,
  forWriter,
  type Layout,
  uniqueFieldOf,
  withOnlyDeclared,
  withUnique,
} from "../definition/layout.ts";
import { brief } from "../definition/rules.ts";
import { define } from "../storage/define.ts";
import { freeExpired } from "../storage/expiry.ts";
import type { Handle } from "../storage/handle.ts";
import type { Refusal } from "../storage/refusals.ts";
import { register } from "../storage/registry.ts";
import type { Shard } from "../storage/shard.ts";
import { unlock } from "./lease.ts";
import { repairBlocks } from "./packed.ts";
import { audit } from "./verify.ts";

function clashError(baseKey: string, field: string, clash?: Refusal): DefinitionError {
  const [code, [, value, id, owner]] = [clash?.code, clash?.details ?? []];
  const why = code === "duplicate"
    ? `${baseKey}:${id} and ${baseKey}:${owner} both have ${brief(value)}`
    : code
    ? `${baseKey}:${id} has no string or number of at most 1 KiB in it`
    : "some items share a value or have none";
  return new DefinitionError(`${baseKey}: "${field}" cannot become the unique field: ${why}. Fix that, then reindex`);
}

/** Makes the stored definition the declared one. Gives the error if the items rule out its unique field. */
async function redefine(handle: Handle, shards: readonly Shard[]): Promise<DefinitionError | undefined> {
  const { baseKey, root } = handle;
  const declared = handle.declared!;
  const revise = async (change: (layout: Layout) => Layout): Promise<Layout | undefined> =>
    (await define(root, await root.summary(), (stored) => stored && { ...stored, layout: change(stored.layout) }))
      ?.layout;
  await define(root, await root.summary(), (stored) => {
    if (!stored) return undefined;
    checkShards(baseKey, stored.layout, declared);
    checkPacked(baseKey, stored.layout, declared);
    if (stored.layout.shards) checkUnique(baseKey, stored.layout, declared);
    const { layout, options } = forWriter(stored, declared);
    return { layout: withUnique(layout, declared.uniqueField), options };
  });
  const [clash] = await Promise.all(shards.map((shard) => handle.build(shard)));
  const stored = await root.summary();
  if (stored && declared.uniqueField && uniqueFieldOf(stored.layout) !== declared.uniqueField) {
    return clashError(baseKey, declared.uniqueField, clash);
  }
  await revise((layout) => withOnlyDeclared(layout, declared));
}

/** Items that have lost their definition get the one that this object knows. */
async function recover(handle: Handle): Promise<void> {
  const { root } = handle;
  if (!await root.database.command(["EXISTS", `${root.prefix}ts`], { key: root.prefix })) return;
  await define(root, undefined, (stored) => stored ?? created(handle.definition));
  await register(root.database, root.baseKey);
}

/** The options of `reindex`. */
export interface ReindexOptions {
  /** For a packed collection: remove the blocks that cannot be read, and with them their items. */
  dropDamagedBlocks?: boolean;
}

export async function reindex(handle: Handle, options: ReindexOptions = {}): Promise<void> {
  checkOptions(`${handle.baseKey}: reindex`, options, ["dropDamagedBlocks"]);
  // Opened afresh, so that whatever is declared is stored even if another client has dropped it since.
  handle.close();
  await handle.ready();
  if (!handle.isOpen("read")) await recover(handle);
  const shards = await handle.ready();
  // What has expired must not rule out a unique field.
  if (handle.layout?.ttl) await Promise.all(shards.map(freeExpired));
  await Promise.all(shards.map((shard) => handle.build(shard)));
  const failure = handle.declared && await redefine(handle, shards);
  // This also removes the keys of what was dropped, and of a unique field that was withdrawn.
  const stuck = await audit(shards, "repair");
  if (handle.layout?.packed && stuck.length === 0) {
    // The blocks get summaries for the indexes as they are now.
    handle.close();
    for (const shard of await handle.ready()) {
      stuck.push(...await repairBlocks(handle, shard, options.dropDamagedBlocks === true));
    }
  }
  // Items may have been edited in place, which columns cannot notice.
  await Promise.all(shards.map(dropCopies));
  await unlock(shards);
  handle.close();
  if (failure) throw failure;
  if (stuck.length === 0) return;
  throw new RedisHelperError(
    `${handle.baseKey}: reindex mended the indexes, but only you can decide about ${
      stuck.length === 1 ? "this" : `these ${stuck.length}`
    }: ` +
      `${stuck.slice(0, 5).join("; ")}${stuck.length > 5 ? "; and more, which verify() lists" : ""}`,
  );
}
