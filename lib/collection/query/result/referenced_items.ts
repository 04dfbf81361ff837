/** Follows paths through references, such as `user.country`, into the collections that they point at. */
import type { Block } from "../../columns/block.ts";
import { CHANGED, type Column, valueAt } from "../../columns/column.ts";
import { blockOfRows, fieldsFor } from "../../columns/from_rows.ts";
import { QueryMemory } from "../../columns/memory.ts";
import { splitReference } from "../../definition/declaration.ts";
import { nameFault, type Row } from "../../item/item.ts";
import { targetOf } from "../../item/targets.ts";
import { Handle } from "../../storage/handle.ts";
import { ComputedColumns, type Referenced } from "../compute/computed/columns.ts";
import { fetchRows } from "../run/by_target.ts";
import { readEveryBlock } from "./whole_collection.ts";

/** About what one value of one referenced item takes while a query runs. */
const VALUE_BYTES = 100;
/**
 * Fetching an item takes some twenty times as long as finding it in columns that are in memory. So once a query has
 * referred to `fewestKeys` items, and to this share of their collection, it reads the whole collection's columns
 * instead. It does not if that would be more than `mostValues`, which bounds the memory.
 */
const WHOLE_READ = { fewestKeys: 500, share: 1 / 16, mostValues: 500_000 };

const opened = new WeakMap<Handle, Map<string, Handle>>();

/** Each reference field of a collection, with the collection that it points at. */
export function referenceFieldsOf(handle: Handle): [field: string, other: Handle][] {
  return (handle.definition.referenceFields ?? []).map((reference) => {
    const [field, baseKey] = splitReference(reference)!;
    const others = opened.get(handle) ?? new Map<string, Handle>();
    opened.set(handle, others);
    const { connection, cache } = handle;
    if (!others.has(baseKey)) others.set(baseKey, new Handle(baseKey, { connection, cache, stats: false }));
    return [field, others.get(baseKey)!];
  });
}

/** Whether a value can be an id or a unique value. */
export function isKey(value: unknown): value is string | number {
  return typeof value === "string" || typeof value === "number";
}

/** Reads some paths of fetched items, and follows the references on their way. The collection must be open. */
export class PathReader {
  readonly #columns: ComputedColumns;

  constructor(readonly handle: Handle, readonly paths: readonly string[], memory = new QueryMemory(handle.baseKey)) {
    const references = referencesOf(handle, memory);
    this.#columns = new ComputedColumns({ collection: handle.baseKey, timeColumn: CHANGED, references }, paths);
  }

  /** The columns that a block must have. */
  get columns(): string[] {
    return [...this.#columns.stored];
  }

  /** A column for each path. */
  async readBlock(block: Block): Promise<Column[]> {
    const every = new Int32Array(block.size).map((_, row) => row);
    await this.#columns.loadReferences(block, every);
    const { columns } = this.#columns.addTo(block, every);
    return this.paths.map((path) => columns.get(path)!);
  }

  readRows(rows: readonly Row[]): Promise<Column[]> {
    return this.readBlock(blockOfRows(this.handle.baseKey, rows, this.columns));
  }
}

/** What one query has learnt of the items that one field refers to. It reads each of them once. */
class ReferencedItems implements Referenced {
  readonly #paths: string[] = [];
  /** For each path, its value in each item that has been read. */
  readonly #values: unknown[][] = [];
  /** The place of each item among those values, by its `#nameOf`. It is -1 for a key that points at nothing. */
  readonly #places = new Map<number | string, number>();
  /** Blocks whose ids are not among the places yet, each with the place of its first item. Most keys are not ids. */
  readonly #idsToAdd: [block: Block, first: number][] = [];
  #reader?: PathReader;
  #size?: number;
  #hasAll = false;
  /** Loads go one after the other, so that two shards never fetch the same item. */
  #loading: Promise<void> = Promise.resolve();

  constructor(readonly field: string, readonly other: Handle, readonly memory: QueryMemory) {}

  /** The number of an id, or else the key as text, since `7` and `"7"` are the same unique value. */
  #nameOf(key: string | number): number | string {
    const target = typeof key === "string" && key.startsWith(this.other.baseKey) && targetOf(this.other.baseKey, key);
    return target && target[0] === "#" ? Number(target.slice(1)) : String(key);
  }

  #placeOf(key: string | number): number | undefined {
    const name = this.#nameOf(key);
    if (typeof name === "number") {
      for (const [block, first] of this.#idsToAdd.splice(0)) {
        block.unpackIds().forEach((id, row) => this.#places.set(id, first + row));
      }
    }
    return this.#places.get(name);
  }

  /** The items that have been read so far lack the new path, so they will be read again. */
  #addPath(path: string): void {
    this.#paths.push(path);
    this.#values.push([]);
    for (const list of [...this.#values, this.#idsToAdd]) list.length = 0;
    this.#places.clear();
    [this.#reader, this.#hasAll] = [undefined, false];
  }

  reader(path: string): (key: unknown) => unknown {
    if (nameFault(path)) return () => null;
    if (!this.#paths.includes(path)) this.#addPath(path);
    const values = this.#values[this.#paths.indexOf(path)];
    return (key) => isKey(key) ? values[this.#placeOf(key) ?? -1] ?? null : null;
  }

  load(keys: () => readonly unknown[]): Promise<void> {
    return this.#loading = this.#loading.then(() => this.#hasAll ? undefined : this.#load(keys()));
  }

  /** Keeps the values of some items, and gives the place of the first of them. */
  #keep(columns: readonly Column[], count: number): number {
    this.memory.reserve(count * columns.length * VALUE_BYTES, `the items that ${this.field} refers to`);
    const first = this.#values[0].length;
    columns.forEach((column, at) => {
      for (let row = 0; row < count; row++) this.#values[at].push(valueAt(column, row));
    });
    return first;
  }

  async #isWorthReadingAll(keys: number): Promise<boolean> {
    if (keys < WHOLE_READ.fewestKeys) return false;
    this.#size ??= (await this.other.summaries()).reduce((sum, { size }) => sum + size, 0);
    return keys >= WHOLE_READ.share * this.#size && this.#size * this.#paths.length <= WHOLE_READ.mostValues;
  }

  async #load(keys: readonly unknown[]): Promise<void> {
    const wanted = [...new Set(keys)].filter(isKey).filter((key) => !this.#places.has(this.#nameOf(key)));
    if (wanted.length === 0 || this.#paths.length === 0) return;
    await this.other.ready();
    const reader = this.#reader ??= new PathReader(this.other, this.#paths, this.memory);
    const readsAll = await this.#isWorthReadingAll(this.#places.size + wanted.length);
    await (readsAll ? this.other.when("read", () => this.#readAll(reader)) : this.#fetch(reader, wanted));
  }

  async #fetch(reader: PathReader, keys: readonly (string | number)[]): Promise<void> {
    const targets = keys.map((key) => targetOf(this.other.baseKey, key));
    const rows = await fetchRows(this.other, targets, "", fieldsFor(reader.columns));
    const found = rows.filter((row) => row !== undefined);
    let next = this.#keep(await reader.readRows(found), found.length);
    keys.forEach((key, at) => this.#places.set(this.#nameOf(key), rows[at] ? next++ : -1));
  }

  async #readAll(reader: PathReader): Promise<void> {
    const { uniqueField } = this.other.definition;
    const columns = new Set(uniqueField ? [...reader.columns, uniqueField] : reader.columns);
    await readEveryBlock(this.other, [...columns], async (block) => {
      const first = this.#keep(await reader.readBlock(block), block.size);
      this.#idsToAdd.push([block, first]);
      const uniques = uniqueField && block.columns.get(uniqueField);
      for (let row = 0; uniques && row < block.size; row++) {
        const unique = valueAt(uniques, row);
        if (isKey(unique)) this.#places.set(String(unique), first + row);
      }
    });
    this.#hasAll = true;
  }
}

/** These must not outlive a query, since nothing tells them when the other collections change. */
export function referencesOf(handle: Handle, memory: QueryMemory): Referenced[] {
  return referenceFieldsOf(handle).map(([field, other]) => new ReferencedItems(field, other, memory));
}
