/** Follows paths through references, such as `user.country`, into the collections that they point at. */
import { CHANGED, valueAt } from "../../columns/column.ts";
import { blockOfRows, fieldsFor } from "../../columns/from_rows.ts";
import { QueryMemory } from "../../columns/memory.ts";
import { splitReference } from "../../definition/declaration.ts";
import { nameFault, type Row } from "../../item/item.ts";
import { targetOf } from "../../item/targets.ts";
import { Handle } from "../../storage/handle.ts";
import { ComputedColumns, type Referenced } from "../compute/computed/columns.ts";
import { fetchRows } from "../run/by_target.ts";

/** About what one value of one referenced item takes while a query runs. */
const VALUE_BYTES = 100;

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

  /** The stored fields that the items must have been fetched with. */
  get fields(): string[] | undefined {
    return fieldsFor([...this.#columns.stored]);
  }

  /** For each row, the value of each path. */
  async read(rows: readonly Row[]): Promise<unknown[][]> {
    if (rows.length === 0) return [];
    const stored = blockOfRows(this.handle.baseKey, rows, [...this.#columns.stored]);
    const every = Int32Array.from(rows.keys());
    await this.#columns.loadReferences(stored, every);
    const { columns } = this.#columns.addTo(stored, every);
    return rows.map((_, row) => this.paths.map((path) => valueAt(columns.get(path)!, row)));
  }
}

/** What one query has learnt of the items that one field refers to. It fetches each of them once. */
class ReferencedItems implements Referenced {
  readonly #paths: string[] = [];
  /** For each key that has been looked up, the value of each path. A key that points at nothing has none. */
  readonly #values = new Map<unknown, unknown[]>();
  #reader?: PathReader;
  /** Loads go one after the other, so that two shards never fetch the same item. */
  #loading: Promise<void> = Promise.resolve();

  constructor(readonly field: string, readonly other: Handle, readonly memory: QueryMemory) {}

  reader(path: string): (key: unknown) => unknown {
    if (nameFault(path)) return () => null;
    if (!this.#paths.includes(path)) this.#paths.push(path);
    const place = this.#paths.indexOf(path);
    return (key) => this.#values.get(key)?.[place] ?? null;
  }

  load(keys: readonly unknown[]): Promise<void> {
    return this.#loading = this.#loading.then(() => this.#fetch(keys));
  }

  async #fetch(keys: readonly unknown[]): Promise<void> {
    const { other } = this;
    const wanted = [...new Set(keys.filter((key) => !this.#values.has(key)))].filter(isKey);
    if (wanted.length === 0) return;
    this.memory.reserve(wanted.length * this.#paths.length * VALUE_BYTES, `the items that ${this.field} refers to`);
    await other.ready();
    const reader = this.#reader ??= new PathReader(other, this.#paths, this.memory);
    const rows = await fetchRows(other, wanted.map((key) => targetOf(other.baseKey, key)), "", reader.fields);
    const values = await reader.read(rows.filter((row) => row !== undefined));
    let next = 0;
    wanted.forEach((key, at) => this.#values.set(key, rows[at] ? values[next++] : []));
  }
}

/** New ones each time, since another collection can change without this one's knowledge. */
export function referencesOf(handle: Handle, memory: QueryMemory): Referenced[] {
  return referenceFieldsOf(handle).map(([field, other]) => new ReferencedItems(field, other, memory));
}
