import { checkOptions } from "../../../options.ts";
import type { Item, Row } from "../../item/item.ts";
import { targetOf, uniqueTarget } from "../../item/targets.ts";
import type { Handle } from "../../storage/handle.ts";
import { askAbout, fetchRows } from "../run/by_target.ts";
import { GET_OPTIONS } from "./options.ts";
import {
  type Loaded,
  type Meta,
  type Narrowed,
  type ReadFields,
  type Shape,
  shapeOf,
  type ShapeOptions,
} from "../result/shape.ts";

/** The options of `get` and of the other reads of single items. */
export interface GetOptions<T = Item> extends ShapeOptions {
  /** The fields to give, instead of all. */
  fields?: ReadFields<T>;
  /** Whether the read counts in `getStats`. The default is `true`. */
  updateGetStats?: boolean;
}

/** What `get` gives for one item, given its fields or options. */
export type Got<T, O> = O extends string | readonly string[] ? Narrowed<T, O, unknown>
  : O extends { itemFormat: string } ? string
  :
    & (O extends { fields: infer List } ? Narrowed<Loaded<T, O>, List, O> : Loaded<T, O>)
    & (O extends { includeMeta: true } | { adminFmt: true } | { tsFmt: string } | { timestampFormatter: object }
      ? Meta<O>
      : unknown);

/** A read of single items: how to shape them, and whether to count it. */
export class Getter {
  readonly options: GetOptions;
  readonly shape: Shape;

  /** `given` is a list of fields or the options, of which `valid` lists the names. */
  constructor(readonly handle: Handle, given: unknown = {}, valid: readonly string[] = GET_OPTIONS) {
    this.options = (typeof given === "string" || Array.isArray(given) ? { fields: given } : given) as GetOptions;
    checkOptions(handle.baseKey, this.options, valid);
    const { fields } = this.options;
    this.shape = shapeOf(handle, this.options, fields?.length === 0 ? undefined : fields, false);
  }

  present(rows: Row[]): unknown[] | Promise<unknown[]> {
    if (this.options.updateGetStats !== false) {
      this.handle.recorder?.got(this.handle.placement, rows, this.shape.fields);
    }
    return this.shape.present(rows);
  }

  /** The item of each target, or `null`. */
  async get(targets: readonly string[]): Promise<unknown[]> {
    const clock = !this.shape.dated ? "" : this.options.insertTs ? "in" : "ts";
    const rows = await fetchRows(this.handle, targets, clock, this.shape.fields);
    const items = await this.present(rows.filter((row) => row !== undefined));
    let next = 0;
    return items.length === rows.length ? items : rows.map((row) => row ? items[next++] : null);
  }
}

export async function get(handle: Handle, ids: unknown, given: unknown): Promise<unknown> {
  if (Array.isArray(ids)) return await new Getter(handle, given).get(ids.map((id) => targetOf(handle.baseKey, id)));
  const target = targetOf(handle.baseKey, ids as string);
  if (given !== undefined || target[0] !== "#") {
    return (await new Getter(handle, given).get([target]))[0];
  }
  const row = await askAbout(handle, target, (source) => source.getWhole(target));
  if (row) handle.recorder?.got(handle.placement, [row]);
  return row ? row.item : null;
}

export async function getByUniqueValue(handle: Handle, value: string | number, given: unknown): Promise<unknown> {
  return (await new Getter(handle, given).get([uniqueTarget(handle.baseKey, value)]))[0];
}

export async function idOfUniqueValue(handle: Handle, value: string | number): Promise<string | null> {
  const [row] = await fetchRows(handle, [uniqueTarget(handle.baseKey, value)], "", []);
  return row ? `${handle.baseKey}:${row.id}` : null;
}

export async function expiresAt(handle: Handle, id: string | number): Promise<Date | null> {
  const target = targetOf(handle.baseKey, id);
  const micros = await askAbout(handle, target, (source) => source.expiry(target));
  return micros ? new Date(Math.floor(micros / 1000)) : null;
}
