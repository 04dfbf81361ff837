/** Commits a transaction: opens its collections, checks what only the client can check, and calls one script. */
import { setTimeout } from "node:timers/promises";
import { ConflictError, DefinitionError, RedisHelperError, ValidationError } from "../../errors.ts";
import type { Database } from "../../redis/database.ts";
import { checkSchema } from "../definition/rules.ts";
import { decodeItem, encodeItem, NO_FIELDS } from "../item/item.ts";
import type { Access } from "../storage/gate.ts";
import type { Handle } from "../storage/handle.ts";
import type { Refusal } from "../storage/refusals.ts";
import { type Committed, SCRIPTS } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";
import { checkNew } from "./add.ts";
import { refusePacked } from "./packed/add.ts";
import { packFullTails } from "./packed/pack.ts";
import type { Step } from "./steps.ts";
import { PATIENCE_MS } from "./where.ts";

/** How often a transaction is sent again because one of its collections was cleared or redefined under it. */
const ATTEMPTS = 10;

/** A shard that the transaction uses, and what it does there. */
interface Use {
  shard: Shard;
  handle: Handle;
  grows: boolean;
  changes: boolean;
}

/** Marks an error with the step that it belongs to. */
export function atStep(error: unknown, step: number): unknown {
  return error instanceof RedisHelperError ? Object.assign(error, { step }) : error;
}

const grows = ({ method }: Step): boolean => method !== "delete" && method !== "check";

const partsOf = ({ method, item: { parts } }: Step): readonly string[] =>
  method === "add" && parts.length === 0 ? NO_FIELDS : parts;

const clusters = new WeakMap<Database, boolean>();

/** A script on a Cluster can use only one slot. `step` is the first step that goes beyond the first one's. */
async function refuseOnCluster({ baseKey, root: { database } }: Handle, step: number, why: string): Promise<void> {
  if (!clusters.has(database)) clusters.set(database, (await database.masterKeys())[0] !== undefined);
  if (!clusters.get(database)) return;
  const rule = "On a Cluster, a transaction must stay in one slot, which means one collection without shards";
  throw atStep(new ValidationError(`${rule}, and ${baseKey} ${why}. Nothing was written`), step);
}

/** Refuses steps that one script cannot reach. It gives a promise only if it has to ask what kind of server this is. */
function checkReach(steps: readonly Step[]): Promise<void> | void {
  const first = steps[0].handle;
  const { database } = first.root;
  const apart = steps.findIndex(({ handle }) => handle.root.database !== database);
  if (apart >= 0) {
    const names = `${first.baseKey} and ${steps[apart].handle.baseKey}`;
    throw atStep(
      new ValidationError(`The collections of a transaction must share a connection, and ${names} do not`),
      apart,
    );
  }
  if (clusters.get(database) === false) return;
  for (const [at, { handle }] of steps.entries()) {
    if (handle.baseKey !== first.baseKey) return refuseOnCluster(handle, at, `is not ${first.baseKey}`);
    if (handle.definition.shards || handle.shards.length > 1) return refuseOnCluster(handle, at, "has shards");
  }
}

/** Starts `work` once every collection is open, and after the calls that were made on them before. */
function whenAllOpen<Result>(steps: readonly Step[], work: () => Promise<Result>): Promise<Result> {
  const access = new Map<Handle, Access>();
  for (const step of steps) {
    if (access.get(step.handle) !== "write") access.set(step.handle, grows(step) ? "write" : "read");
  }
  const handles = [...access.keys()];
  const openFrom = (at: number): Promise<Result> => {
    const handle = handles[at];
    if (!handle) return work();
    let isOpen = false;
    return handle.when(access.get(handle)!, () => (isOpen = true, openFrom(at + 1))).catch((error) => {
      throw isOpen ? error : atStep(error, steps.findIndex((step) => step.handle === handle));
    });
  };
  return openFrom(0);
}

/** Checks what can be known of a step without its stored item. It gives a promise only if a schema does. */
function checkArguments({ handle, method, options, item }: Step): Promise<void> | void {
  if (handle.layout?.packed && method !== "add") {
    throw new DefinitionError(`${handle.baseKey} is packed, so a transaction can only add to it, and not ${method}`);
  }
  if (options.ttl) refusePacked(handle, "ttl");
  return method === "add" ? checkNew(handle, item) : handle.rules.check(item);
}

/** Whether the client must see what the step makes of its item, to check that against a schema or a pattern. */
function isJudged({ handle, method, options: { increment } }: Step): boolean {
  if (method !== "update" && method !== "upsert" && method !== "increment") return false;
  return Boolean(handle.schema || (increment && handle.rules.hasPattern(increment.field)));
}

async function judge(
  { handle: { baseKey, rules, schema }, options: { increment } }: Step,
  parts: string[],
): Promise<void> {
  const item = decodeItem(baseKey, parts);
  if (increment) rules.check(encodeItem(baseKey, { [increment.field]: item[increment.field] }));
  if (schema) await checkSchema(baseKey, schema, item);
}

/** The shards that may have the step's item, or the one that takes it if it is new. */
function shardsOf({ handle: { placement }, method, subject, item }: Step): readonly Shard[] {
  if (method !== "add" && method !== "upsert") return placement.of(subject);
  return [...placement.divide([{ shard: placement.ofItem(item.parts) }]).keys()];
}

/** Calls the script. `approved` has, for each judged step, the digest of the item that has passed. */
async function send(steps: readonly Step[], approved: readonly string[]): Promise<Committed> {
  const uses: Use[] = [];
  const numbers = new Map<string, number>();
  const encoded = steps.map((step, at) => {
    const { handle, method, subject, options } = step;
    const shards = shardsOf(step).map((shard) => {
      if (!numbers.has(shard.prefix)) {
        numbers.set(shard.prefix, uses.push({ shard, handle, grows: false, changes: false }));
      }
      const use = uses[numbers.get(shard.prefix)! - 1];
      use.grows ||= grows(step);
      use.changes ||= method !== "check";
      // The writes that wait in this collection's queue go first.
      handle.prepare(shard, false);
      return numbers.get(shard.prefix);
    });
    const kind = method === "upsert" || method === "increment" ? "update" : method;
    return {
      kind,
      shards,
      subject,
      options,
      size: partsOf(step).length,
      judged: isJudged(step) ? approved[at] ?? "" : undefined,
    };
  });
  const changed = uses.filter((use) => use.changes);
  for (const { shard, handle } of changed) {
    if (!shard.lacksRights(SCRIPTS.transaction)) continue;
    await shard.requireRights(SCRIPTS.transaction).catch((error) => {
      throw atStep(error, steps.findIndex((step) => step.handle === handle));
    });
  }
  const shards = uses.map(({ shard: { prefix, sharding }, grows, changes }) => ({ prefix, sharding, grows, changes }));
  const args = [JSON.stringify({ shards, steps: encoded }), ...steps.flatMap(partsOf)];
  const reply = (await (changed[0] ?? uses[0]).shard.call(SCRIPTS.transaction, args))!;
  reply.shards?.forEach((written, at) => uses[at].handle.note(uses[at].shard, written));
  return reply;
}

async function checkAndSend(steps: readonly Step[], approved: readonly string[]): Promise<Committed> {
  // Only now is it known whether a collection that was opened without a declaration has shards.
  const reaching = checkReach(steps);
  if (reaching) await reaching;
  for (const [at, step] of steps.entries()) {
    try {
      // Awaiting only where there is a promise keeps the transaction ahead of the calls that are made after it.
      const checking = checkArguments(step);
      if (checking) await checking;
    } catch (error) {
      throw atStep(error, at);
    }
  }
  return await send(steps, approved);
}

/** Whether the refusal shows that the collection is no longer as it was when it was opened. */
function needsOpening(refusal: Refusal, attempt: number): boolean {
  return refusal.isGone || ["resharded", "unique_building"].includes(refusal.code) ||
    (refusal.lacksDefinition && attempt === 1);
}

/** Applies all the steps or none, and gives their results. */
export async function commit(steps: readonly Step[]): Promise<unknown[]> {
  if (steps.length === 0) return [];
  const reaching = checkReach(steps);
  if (reaching) await reaching;
  const approved: string[] = [];
  const deadline = Date.now() + PATIENCE_MS;
  for (let attempt = 1;;) {
    const { results, previews, failure } = await whenAllOpen(steps, () => checkAndSend(steps, approved));
    if (results) {
      for (const handle of new Set(steps.map((step) => step.handle))) await packFullTails(handle);
      return steps.map((step, at) => step.result(results[at]));
    }

    const overtaken = previews.find(({ step }) => approved[step] !== undefined)?.step;
    for (const { step, digest, parts } of previews) {
      await judge(steps[step], parts).catch((error) => Promise.reject(atStep(error, step)));
      approved[step] = digest;
    }
    if (failure) {
      const { handle } = steps[failure.step];
      if (!needsOpening(failure.refusal, attempt) || attempt++ > ATTEMPTS) {
        throw atStep(failure.refusal.toError(handle.baseKey), failure.step);
      }
      handle.close();
    } else if (overtaken !== undefined) {
      // Another writer changed an item between its preview and the next try.
      const message = `${
        steps[overtaken].handle.baseKey
      }: other writers kept changing the item. Nothing was written; try again`;
      if (Date.now() > deadline) throw atStep(new ConflictError(message), overtaken);
      await setTimeout(Math.random() * 5);
    }
  }
}
