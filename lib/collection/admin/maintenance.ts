import { setTimeout } from "node:timers/promises";
import { ConnectionError, DefinitionError, RedisHelperError, ValidationError } from "../../errors.ts";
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
  withOnlyIndexes,
  withUnique,
} from "../definition/layout.ts";
import { brief } from "../definition/rules.ts";
import { clear } from "../storage/clear.ts";
import { define } from "../storage/define.ts";
import { freeExpired } from "../storage/expiry.ts";
import type { Handle } from "../storage/handle.ts";
import { flushRecorders } from "../storage/recorder.ts";
import type { Refusal } from "../storage/refusals.ts";
import { register } from "../storage/registry.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";

/** The options of `waitForUnlock`. */
export interface WaitOptions {
  /** The seconds between two looks. The default is 0.5. */
  sleeptime?: number;
}

/** Goes through every key, and through each large one in steps of its own. Gives the problems that are left. */
async function audit(shards: readonly Shard[], mode: "verify" | "repair"): Promise<string[]> {
  const left = new Set<string>();
  const walk = (shard: Shard, ...key: string[]): Promise<void> =>
    shard.pass(async (cursor) => {
      const reply = await shard.call(SCRIPTS[mode], [cursor, ...key]);
      for (const { key, subject, what, stuck } of reply?.problems ?? []) {
        const item = what.startsWith("the item") ? ` (${shard.baseKey}:${subject})` : "";
        if (mode === "verify" || stuck) left.add(`${key}: ${what}${item}`);
      }
      for (const large of reply?.large ?? []) await walk(shard, large);
      return reply?.cursor ?? "0";
    });
  for (const shard of shards) await walk(shard);
  return [...left];
}

export async function verify(handle: Handle): Promise<string[]> {
  return await handle.when("read", async () => audit(await handle.ready(), "verify"));
}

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
  await revise((layout) => withOnlyIndexes(layout, declared.indexFields ?? []));
}

/** Items that have lost their definition get the one that this object knows. */
async function recover(handle: Handle): Promise<void> {
  const { root } = handle;
  if (!await root.database.command(["EXISTS", `${root.prefix}ts`], { key: root.prefix })) return;
  await define(root, undefined, (stored) => stored ?? created(handle.definition));
  await register(root.database, root.baseKey);
}

export async function reindex(handle: Handle): Promise<void> {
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

export async function clearKeyspace(handle: Handle): Promise<void> {
  // Opening lets the writes made so far go first. It may fail for the very damage that clearing removes.
  await handle.ready().catch(() => {});
  await flushRecorders(handle.baseKey);
  await clear(handle.root);
  handle.close();
}

/** The shards as they are stored, without opening the collection. */
export async function storedShards(root: Shard): Promise<Shard[]> {
  const stored = await root.summary().catch((error) =>
    error instanceof ConnectionError ? Promise.reject(error) : undefined
  );
  return root.siblings(stored?.layout.shards);
}

export async function unlock(shards: readonly Shard[]): Promise<void> {
  await Promise.all(shards.map((shard) => shard.call(SCRIPTS.unlock)));
}

export async function isLocked(handle: Handle): Promise<boolean> {
  return (await Promise.all((await storedShards(handle.root)).map((shard) => shard.call(SCRIPTS.locked)))).includes(
    true,
  );
}

export async function waitForUnlock(handle: Handle, options: WaitOptions = {}): Promise<number> {
  checkOptions(`${handle.baseKey}: waitForUnlock`, options, ["sleeptime"]);
  const { sleeptime = 0.5 } = options;
  if (!(sleeptime > 0)) {
    throw new ValidationError(`${handle.baseKey}: sleeptime is seconds above 0, found ${sleeptime}`);
  }
  let naps = 0;
  for (; await isLocked(handle); naps++) await setTimeout(sleeptime * 1000);
  return naps * sleeptime;
}
