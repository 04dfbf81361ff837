import { LimitError, ValidationError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { type Collection, handleOf } from "./collection.ts";
import type { Data, NumberField } from "./item/fields.ts";
import type { Handle } from "./storage/handle.ts";
import type { AddOptions } from "./write/add.ts";
import { atStep, commit } from "./write/commit.ts";
import { addStep, checkStep, deleteStep, type Step, updateStep } from "./write/steps.ts";
import { incrementRequest, updateRequest, upsertRequest } from "./write/update_request.ts";
import type { IncrementOptions, UpdateOptions, UpsertOptions } from "./write/update_request.ts";

/**
 * Writes that are applied all together or not at all. Each method adds a step and gives the same transaction. A step
 * takes a collection, and then the arguments of that collection's method. `Results` are the types of their results.
 */
export interface Transaction<Results extends unknown[] = unknown[]> {
  /** Adds an item. Its result is the id. */
  add<T extends object>(
    collection: Collection<T>,
    data: Data<NoInfer<T>>,
    options?: AddOptions,
  ): Transaction<[...Results, string]>;
  /** Changes fields. Its result describes each change. */
  update<T extends object>(
    collection: Collection<T>,
    id: string | number,
    data: Partial<Data<NoInfer<T>>>,
    options?: UpdateOptions<NoInfer<T>>,
  ): Transaction<[...Results, string[]]>;
  /** Updates the item that has this unique value, or adds it. Its result is the id. */
  upsert<T extends object>(
    collection: Collection<T>,
    data: Data<NoInfer<T>>,
    options?: UpsertOptions,
  ): Transaction<[...Results, string]>;
  /** Adds to a number, by 1 unless `by` is given. Its result is the new value. */
  increment<T extends object>(
    collection: Collection<T>,
    id: string | number,
    field: NumberField<NoInfer<T>>,
    by?: number,
    options?: IncrementOptions,
  ): Transaction<[...Results, number]>;
  /** Deletes an item. Its result is whether it existed. */
  delete<T extends object>(collection: Collection<T>, id: string | number): Transaction<[...Results, boolean]>;
  /** Fails with a `ConflictError` unless the item has these values or, for `null`, unless there is no such item. */
  check<T extends object>(
    collection: Collection<T>,
    id: string | number,
    values: NonNullable<UpdateOptions<NoInfer<T>>["expect"]> | null,
  ): Transaction<[...Results, undefined]>;
  /**
   * Applies every step and gives their results in order. If one fails, none is applied, and the error has its `step`.
   */
  commit(): Promise<Results>;
}

/**
 * Starts a transaction.
 *
 * ```ts
 * import { Collection, transaction } from "@redis-helper/core";
 *
 * const products = new Collection("example", "product", { uniqueField: "sku" });
 * const sales = new Collection("example", "sale");
 * await products.upsert({ sku: "A-1", stock: 5 });
 * const [left, saleId] = await transaction()
 *   .increment(products, "A-1", "stock", -2, { min: 0 })
 *   .add(sales, { sku: "A-1", qty: 2 })
 *   .commit();
 * ```
 */
export function transaction(): Transaction<[]> {
  const steps: Step[] = [];
  /** The first step with bad arguments. Like every other failure, it is reported by `commit`. */
  let failure: { error: unknown } | undefined;

  // A step is encoded at once, so that later changes to the caller's objects do not reach it.
  function withStep(collection: object, read: (handle: Handle) => Step): never {
    try {
      const handle = handleOf(collection);
      if (!handle) throw new ValidationError("A step of a transaction takes a Collection as its first argument");
      if (steps.length >= LIMITS.transactionSteps) {
        throw new LimitError(`A transaction has at most ${LIMITS.transactionSteps} steps. Split it`);
      }
      if (!failure) steps.push(read(handle));
    } catch (error) {
      failure ??= { error: atStep(error, steps.length) };
    }
    // It is always the same object. Only its type grows with each step.
    return self as never;
  }

  const self: Transaction<[]> = {
    add: (collection, data, options) => withStep(collection, (handle) => addStep(handle, data, options)),
    update: (collection, id, data, options) =>
      withStep(collection, (handle) => updateStep(handle, updateRequest(handle, id, data, options as UpdateOptions))),
    upsert: (collection, data, options) =>
      withStep(collection, (handle) => updateStep(handle, upsertRequest(handle, data, options))),
    increment: (collection, id, field, by = 1, options) =>
      withStep(collection, (handle) => updateStep(handle, incrementRequest(handle, id, field, by, options))),
    delete: (collection, id) => withStep(collection, (handle) => deleteStep(handle, id)),
    check: (collection, id, values) => withStep(collection, (handle) => checkStep(handle, id, values)),
    commit: () => failure ? Promise.reject(failure.error) : commit([...steps]) as Promise<[]>,
  };
  return self;
}
