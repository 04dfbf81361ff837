/** The steps of a transaction. Each reads its arguments as the single call of that name does. */
import { ValidationError } from "../../errors.ts";
import type { EncodedItem } from "../item/item.ts";
import { targetOf } from "../item/targets.ts";
import type { Handle } from "../storage/handle.ts";
import { type AddOptions, addRequest } from "./add.ts";
import { describeChanges, encodeExpected, idIn, type Revision, sumIn, type UpdateRequest } from "./update_request.ts";

/** A step as `lua/transaction.lua` takes it, with the way to read its result. */
export interface Step {
  handle: Handle;
  /** The public method's name. */
  method: "add" | "update" | "upsert" | "increment" | "delete" | "check";
  subject: string;
  options: Revision;
  item: EncodedItem;
  result(reply: string): unknown;
}

const NOTHING: EncodedItem = { parts: [], length: 0 };

export function addStep(handle: Handle, data: unknown, options?: AddOptions): Step {
  const { item, score, ttl } = addRequest(handle, data, options);
  return { handle, method: "add", subject: score, options: { ttl }, item, result: (id) => idIn(handle.baseKey, id) };
}

export function updateStep(handle: Handle, { subject, change, item }: UpdateRequest): Step {
  const step = { handle, subject, options: change, item };
  if (change.increment) return { ...step, method: "increment", result: sumIn };
  if (change.upsert) return { ...step, method: "upsert", result: (reply) => idIn(handle.baseKey, reply) };
  return { ...step, method: "update", result: (reply) => describeChanges(handle.baseKey, reply) };
}

export function deleteStep(handle: Handle, id: string | number): Step {
  const subject = targetOf(handle.baseKey, id);
  return { handle, method: "delete", subject, options: {}, item: NOTHING, result: (reply) => reply !== "" };
}

export function checkStep(handle: Handle, id: string | number, values: object | null): Step {
  const { baseKey } = handle;
  if (typeof values !== "object") {
    throw new ValidationError(
      `${baseKey}: check takes the values that the item must have, or null if it must be absent`,
    );
  }
  const options = values === null ? {} : { expect: encodeExpected(baseKey, values) };
  return { handle, method: "check", subject: targetOf(baseKey, id), options, item: NOTHING, result: () => undefined };
}
