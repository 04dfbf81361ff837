import { checkSchema } from "../definition/rules.ts";
import { decodeItem, type EncodedItem, encodedValueAt, encodeItem, type Item } from "../item/item.ts";
import { uniqueTarget } from "../item/targets.ts";
import { decodeValue, encodeValue } from "../item/values.ts";
import type { Handle } from "../storage/handle.ts";
import { Refusal } from "../storage/refusals.ts";
import { SCRIPTS } from "../storage/scripts.ts";
import { type DeleteWhereOptions, whereJob } from "./delete.ts";
import { refusePacked } from "./packed/add.ts";
import { readAndWrite } from "./read_first.ts";
import { accepted, encodeOptions, writeTo } from "./send.ts";
import {
  changeOf,
  describeChanges,
  idIn,
  type IncrementOptions,
  incrementRequest,
  type Revision,
  sumIn,
  type UpdateOptions,
  type UpdateRequest,
  updateRequest,
  type UpsertOptions,
  upsertRequest,
} from "./update_request.ts";
import { changeMatches } from "./where.ts";

/** The options of `updateWhere`. */
export interface UpdateWhereOptions<T = Item> extends DeleteWhereOptions<T>, Omit<UpdateOptions<T>, "expect"> {}

function send(handle: Handle, { subject, change, item: { parts, length } }: UpdateRequest): Promise<string | Refusal> {
  const shard = change.upsert && handle.placement.ofItem(parts);
  const write = { shard, subject, options: encodeOptions(change), parts, length };
  return change.upsert ? handle.writes.push(SCRIPTS.update, write) : writeTo(handle, SCRIPTS.update, write);
}

/** Refuses a change whose result the schema refuses. */
function judge(handle: Handle, current: Item, item: EncodedItem, { unset = [] }: Revision): Promise<void> | void {
  if (!handle.schema) return;
  const whole = { ...current, ...decodeItem(handle.baseKey, item.parts) };
  for (const field of unset) delete whole[field];
  return checkSchema(handle.baseKey, handle.schema, whole);
}

/**
 * For a change that the server cannot check, because it knows neither schemas nor patterns. It reads the item, checks
 * what it would become, and writes only if nobody has changed it meanwhile. `fieldsFor` gives the fields to set.
 */
function sendJudged(
  handle: Handle,
  target: string,
  { subject, change, item: given }: UpdateRequest,
  fieldsFor: (current: Item) => EncodedItem = () => given,
): Promise<string | Refusal> {
  return readAndWrite(handle, target, async (row) => {
    if (!row && !change.upsert) return new Refusal(["not_found", target]);
    const item = fieldsFor(row?.item ?? {});
    handle.rules.check(item);
    await judge(handle, row?.item ?? {}, item, change);
    const seen = row ? String(row.score) : "";
    return await handle.when("write", () => send(handle, { subject, change: { ...change, seen }, item }));
  });
}

export async function update(
  handle: Handle,
  id: string | number,
  data: unknown,
  options?: UpdateOptions,
): Promise<string[]> {
  const request = updateRequest(handle, id, data, options);
  const result = await handle.when("write", () => {
    refusePacked(handle, "update");
    handle.rules.check(request.item);
    return handle.schema ? sendJudged(handle, request.subject, request) : send(handle, request);
  });
  return describeChanges(handle.baseKey, accepted(handle, result));
}

export async function upsert(handle: Handle, data: unknown, options?: UpsertOptions): Promise<string> {
  const request = upsertRequest(handle, data, options);
  const { item } = request;
  const result = await handle.when("write", async () => {
    refusePacked(handle, "upsert");
    handle.rules.check(item);
    if (!handle.schema) return send(handle, request);
    const shard = handle.placement.ofItem(item.parts) ?? handle.shards[0];
    const field = (await shard.summary())?.layout.uniques[0]?.field ?? handle.definition.uniqueField;
    if (!field) return new Refusal(["no_unique"]);
    const value = decodeValue(encodedValueAt(item.parts, field) ?? "null");
    if (typeof value !== "string" && typeof value !== "number") return new Refusal(["not_unique", field]);
    return sendJudged(handle, uniqueTarget(handle.baseKey, value), request);
  });
  return idIn(handle.baseKey, accepted(handle, result));
}

export async function increment(
  handle: Handle,
  id: string | number,
  field: string,
  by: number,
  options?: IncrementOptions,
): Promise<number> {
  const { baseKey } = handle;
  const request = incrementRequest(handle, id, field, by, options);
  const result = await handle.when("write", () => {
    refusePacked(handle, "increment");
    if (!handle.schema && !handle.rules.hasPattern(field)) return send(handle, request);
    // This sum is only for the pattern and the schema. The script works it out again, and checks its bounds.
    return sendJudged(handle, request.subject, request, (current) => {
      const value = Object.hasOwn(current, field) ? current[field] ?? 0 : 0;
      if (typeof value !== "number") throw new Refusal(["not_number", field, encodeValue(value)]).toError(baseKey);
      return encodeItem(baseKey, { [field]: value + by });
    });
  });
  return sumIn(accepted(handle, result));
}

export async function updateWhere(
  handle: Handle,
  terms: unknown,
  data: unknown,
  options: UpdateWhereOptions = {},
): Promise<string[]> {
  const job = whereJob(handle, "updateWhere", terms, options, ["unset", "changeHistory", "ttl"]);
  const item = encodeItem(handle.baseKey, data);
  const change = changeOf(handle, options, item);
  const ids: string[] = [];
  await handle.when("write", () => {
    refusePacked(handle, "updateWhere");
    handle.rules.check(item);
    return changeMatches({
      ...job,
      script: SCRIPTS.update,
      write: { subject: "", options: encodeOptions(change), parts: item.parts, length: item.length },
      judge: handle.schema && ((current) => judge(handle, current, item, change)),
      onDone: (id) => ids.push(`${handle.baseKey}:${id}`),
    });
  });
  return ids;
}
