/** What the writes share: their options as the scripts take them, and the way to an item's shard. */
import { ValidationError } from "../../errors.ts";
import { dateToMicros } from "../../time/utc_float.ts";
import { lifetime } from "../definition/declaration.ts";
import type { Handle } from "../storage/handle.ts";
import { askEach } from "../storage/placement.ts";
import { Refusal } from "../storage/refusals.ts";
import type { OwnScript, Written } from "../storage/scripts.ts";
import type { Write } from "../storage/write_queue.ts";

/** The option of every write that can set when an item expires. */
export interface TtlOption {
  /** How long the item lives from now, such as `"30:min"`; or when it expires; or `null` for never. */
  ttl?: string | Date | null;
}

/** The score to send for a `ts` option. */
export function scoreOf(handle: Handle, ts: Date | undefined): string {
  return ts === undefined ? "" : String(dateToMicros(ts, `${handle.baseKey}: ts`));
}

/** A `ttl` option as `lua/lib/expiry.lua` takes it. */
export function ttlOf(handle: Handle, ttl: TtlOption["ttl"]): string | undefined {
  if (ttl === undefined) return undefined;
  if (ttl === null) return "never";
  const what = `${handle.baseKey}: ttl`;
  return ttl instanceof Date ? String(dateToMicros(ttl, what)) : `+${lifetime(ttl, what, ValidationError)}`;
}

export function encodeOptions(options: object): string {
  const text = JSON.stringify(options);
  return text === "{}" ? "" : text;
}

/** Queues a write to the item that is its subject. It is for work that `when` has started. */
export function writeTo(handle: Handle, script: OwnScript<Written>, write: Write): Promise<string | Refusal> {
  return askEach(
    handle.placement.of(write.subject),
    (shard) => (write.shard = shard, handle.writes.push(script, write)),
    (result) => result instanceof Refusal ? result.code !== "not_found" : result,
  );
}

export function accepted(handle: Handle, result: string | Refusal): string {
  if (result instanceof Refusal) throw result.toError(handle.baseKey);
  return result;
}
