import { checkOptions } from "../../options.ts";
import { checkSchema, schemaViolations, type Violation } from "../definition/rules.ts";
import { decodeItem, type EncodedItem, encodeItem, type Item, NO_FIELDS } from "../item/item.ts";
import type { Handle } from "../storage/handle.ts";
import type { Write } from "../storage/write_queue.ts";
import { addScript, checkIndexValues, refusePacked } from "./packed/add.ts";
import { packFullTails } from "./packed/pack.ts";
import { accepted, encodeOptions, scoreOf, ttlOf, type TtlOption } from "./send.ts";

/** The options of `add`. */
export interface AddOptions extends TtlOption {
  /** The time of a new item, instead of now. */
  ts?: Date;
}

/** Refuses what the patterns or the schema refuse. It gives a promise only if the schema does. */
export function checkNew(handle: Handle, item: EncodedItem): Promise<void> | void {
  handle.rules.check(item);
  if (handle.layout?.packed) checkIndexValues(handle, item);
  return handle.schema && checkSchema(handle.baseKey, handle.schema, decodeItem(handle.baseKey, item.parts));
}

export function newItem(handle: Handle, { parts, length }: EncodedItem, subject: string, options: string): Write {
  // The only option of a new item is its `ttl`.
  if (options !== "" && handle.layout?.packed) refusePacked(handle, "ttl");
  return {
    shard: handle.placement.ofItem(parts),
    subject,
    options,
    parts: parts.length > 0 ? parts : NO_FIELDS,
    length,
  };
}

/** Checks and encodes the arguments of `add`, for a single call or a transaction's step. */
export function addRequest(
  handle: Handle,
  data: unknown,
  options?: AddOptions,
): { item: EncodedItem; score: string; ttl?: string } {
  if (options !== undefined) checkOptions(`${handle.baseKey}: add`, options, ["ts", "ttl"]);
  return {
    item: encodeItem(handle.baseKey, data),
    score: scoreOf(handle, options?.ts),
    ttl: ttlOf(handle, options?.ttl),
  };
}

export async function add(handle: Handle, data: unknown, options?: AddOptions): Promise<string> {
  const { item, score, ttl } = addRequest(handle, data, options);
  const encodedOptions = ttl ? encodeOptions({ ttl }) : "";
  // Checked first where possible, so that a refused item does not even store the definition.
  if (handle.declared && !handle.isOpen("write")) handle.rules.check(item);
  const result = await handle.when("write", () => {
    const checking = checkNew(handle, item);
    const send = (): ReturnType<Handle["writes"]["push"]> =>
      handle.writes.push(addScript(handle), newItem(handle, item, score, encodedOptions));
    return checking ? checking.then(send) : send();
  });
  const packing = packFullTails(handle);
  if (packing) await packing;
  return `${handle.baseKey}:${accepted(handle, result)}`;
}

export async function validate(handle: Handle, data: unknown): Promise<Violation[]> {
  const item = encodeItem(handle.baseKey, data);
  if (!handle.declared) await handle.ready();
  const result = await handle.schema?.["~standard"].validate(data);
  return [...handle.rules.mismatches(item), ...result ? schemaViolations(data as Item, result) : []];
}
