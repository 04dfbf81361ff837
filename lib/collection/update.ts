import { setTimeout } from "node:timers/promises";
import { ConflictError, ConnectionError, NotFoundError, ValidationError } from "../errors.ts";
import { toNames } from "../input/split.ts";
import { checkOptions } from "../options.ts";
import type { Reply } from "../redis/link.ts";
import { type AddOptions, scoreOf } from "./add.ts";
import type { Fields } from "./fields.ts";
import { fetchRows } from "./get.ts";
import { checkName, decodeItem, type EncodedItem, encodeItem, type Item } from "./item.ts";
import { refusalError } from "./refusals.ts";
import { pairs } from "../redis/pairs.ts";
import { brief, checkSchema } from "./rules.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Store } from "./store.ts";
import { decodeValue, encodeValue, showEncoded } from "./values.ts";

/** The options of `update`. */
export interface UpdateOptions<T = Item> {
  /** Whether the old values are kept. The default is `true`. */
  changeHistory?: boolean;
  /** Fields to remove. */
  unset?: Fields<T>;
  /** Values that the item must have, else a `ConflictError`. `null` also stands for a missing field. */
  expect?: { [Name in keyof T]?: T[Name] | null };
}

/** The options of `update.lua`. */
interface Change {
  target?: string;
  upsert?: string;
  history: boolean;
  unset?: string[];
  expect?: [string, string][];
  seen?: string;
  increment?: [string, number];
}

/** How long a change that must read the item first keeps trying while others write it. */
const PATIENCE_MS = 30_000;

function notFound(store: Store, target: string): NotFoundError {
  const item = target[0] === "#" ? `${store.baseKey}:${target.slice(1)}` : `"${brief(target.slice(1))}"`;
  return new NotFoundError(`${store.baseKey} has no item ${item}`);
}

/** Gives the reply, or nothing if it was "stale". */
async function send(store: Store, change: Change, item: EncodedItem): Promise<Reply[] | undefined> {
  const reply = await store.send(SCRIPTS.update, [JSON.stringify(change), ...item.parts], "write");
  if (reply[0] === "ok") return reply;
  if (reply[0] === "stale") return undefined;
  throw reply[0] === "not_found" ? notFound(store, change.target!) : refusalError(store.baseKey, reply);
}

const turns = new WeakMap<Store, Map<string, Promise<unknown>>>();

/** Runs `work` after this process's earlier work on the same item, which would only make it start again. */
function inTurn<Result>(store: Store, target: string, work: () => Promise<Result>): Promise<Result> {
  const queues = turns.get(store) ?? new Map<string, Promise<unknown>>();
  turns.set(store, queues);
  const result = (queues.get(target) ?? Promise.resolve()).then(work);
  // Those that wait share a ConnectionError, or each in turn would sit out the whole of an outage's timeout.
  const settled = result.catch((error) => error instanceof ConnectionError && Promise.reject(error));
  settled.catch(() => {}).then(() => queues.get(target) === settled && queues.delete(target));
  queues.set(target, settled);
  return result;
}

/** For a change that only this side can check: reads the item, checks the result, and writes if it is still the same. */
function readAndWrite(
  store: Store,
  target: string,
  change: Change,
  fieldsFor: (current: Item) => EncodedItem,
): Promise<Reply[]> {
  return inTurn(store, target, async () => {
    const deadline = Date.now() + PATIENCE_MS;
    do {
      const [row] = await fetchRows(store, [target], "ts");
      if (!row && change.upsert === undefined) throw notFound(store, target);
      const item = fieldsFor(row?.item ?? {});
      store.rules.check(item);
      const whole = { ...row?.item, ...decodeItem(store.baseKey, item.parts) };
      for (const field of change.unset ?? []) delete whole[field];
      if (store.schema) await checkSchema(store.baseKey, store.schema, whole);
      const reply = await send(store, { ...change, seen: row ? String(row.score) : "" }, item);
      if (reply) return reply;
      await setTimeout(Math.random() * 5);
    } while (Date.now() < deadline);
    throw new ConflictError(`${store.baseKey}: other writers kept changing the item. Nothing was written; try again`);
  });
}

export async function update(
  store: Store,
  id: string | number,
  data: unknown,
  options: UpdateOptions = {},
): Promise<string[]> {
  const { baseKey } = store;
  checkOptions(`${baseKey}: update`, options, ["changeHistory", "unset", "expect"]);
  const target = store.target(id);
  const item = encodeItem(baseKey, data);
  const change: Change = { target, history: options.changeHistory !== false };
  for (const field of toNames(options.unset)) {
    checkName(baseKey, field);
    if (Object.hasOwn(data as Item, field) && (data as Item)[field] !== undefined) {
      throw new ValidationError(`${baseKey}: the field ${JSON.stringify(field)} cannot be both set and unset`);
    }
    (change.unset ??= []).push(field);
  }
  if (options.expect !== undefined) {
    change.expect = pairs(encodeItem(baseKey, options.expect).parts);
    // An expectation read from a missing field is `undefined`, and must still be a condition.
    for (const [field, value] of Object.entries(options.expect)) {
      if (value === undefined) change.expect.push([field, "null"]);
    }
  }
  if (!store.isOpen("write")) await store.open("write");
  store.rules.check(item);
  const reply = store.schema
    ? await readAndWrite(store, target, change, () => item)
    : (await send(store, change, item))!;

  const changes: string[] = [];
  for (let at = 2; at < reply.length; at += 3) {
    const [field, before, after] = reply.slice(at, at + 3) as (string | null)[];
    changes.push(`${baseKey}:${reply[1]} ${field}: ${showEncoded(before)} | ${showEncoded(after)}`);
  }
  return changes;
}

export async function upsert(store: Store, data: unknown, options: AddOptions = {}): Promise<string> {
  checkOptions(`${store.baseKey}: upsert`, options, ["ts"]);
  const item = encodeItem(store.baseKey, data);
  const change: Change = { upsert: scoreOf(store, options.ts), history: true };
  if (!store.isOpen("write")) await store.open("write");
  store.rules.check(item);
  if (!store.schema) return `${store.baseKey}:${(await send(store, change, item))![1]}`;

  const field = (await store.site.summary())?.layout.uniques[0]?.field ?? store.definition.uniqueField;
  const value = field && decodeItem(store.baseKey, item.parts)[field];
  if (!field || (typeof value !== "string" && typeof value !== "number")) {
    throw refusalError(store.baseKey, field ? ["not_unique", field] : ["no_unique"]);
  }
  return `${store.baseKey}:${(await readAndWrite(store, store.uniqueTarget(value), change, () => item))[1]}`;
}

export async function increment(store: Store, id: string | number, field: string, by: number): Promise<number> {
  const { baseKey } = store;
  checkName(baseKey, field);
  if (!Number.isFinite(by)) {
    throw new ValidationError(`${baseKey}: increment takes a finite number, found ${String(by)}`);
  }
  const target = store.target(id);
  if (!store.isOpen("write")) await store.open("write");

  const change: Change = { target, history: true };
  if (!store.schema && !store.rules.hasPattern(field)) {
    const reply = await send(store, { ...change, increment: [field, by] }, { parts: [], length: 0 });
    // A reply without a change does not say what the value is.
    if (reply && reply.length > 2) return decodeValue(reply[4] as string) as number;
  }
  let sum = 0;
  await readAndWrite(store, target, change, (current) => {
    const value = Object.hasOwn(current, field) ? current[field] ?? 0 : 0;
    if (typeof value !== "number") throw refusalError(baseKey, ["not_number", field, encodeValue(value)]);
    sum = value + by;
    if (!Number.isFinite(sum) || (Number.isSafeInteger(value) && Number.isInteger(by) && !Number.isSafeInteger(sum))) {
      throw new ValidationError(`${baseKey}: the field ${JSON.stringify(field)} cannot hold ${value} + ${by} exactly`);
    }
    return encodeItem(baseKey, { [field]: sum });
  });
  return sum;
}
