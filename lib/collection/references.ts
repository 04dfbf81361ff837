import { setOwn } from "../input/paths.ts";
import { microsToUtcFloat } from "../time/utc_float.ts";
import { splitReference } from "./definition.ts";
import { fetchRows } from "./get.ts";
import type { Row } from "./item.ts";
import { Store } from "./store.ts";

const opened = new WeakMap<Store, Map<string, Store>>();

function referenced(store: Store, baseKey: string): Store {
  const stores = opened.get(store) ?? new Map<string, Store>();
  opened.set(store, stores);
  if (!stores.has(baseKey)) stores.set(baseKey, new Store(baseKey, { connection: store.connection, stats: false }));
  return stores.get(baseKey)!;
}

/** Puts the referenced items in place of references, with one fetch for each field. A dangling one stays as it is. */
export async function loadReferences(
  store: Store,
  rows: readonly Row[],
  formatTime: (micros: number) => unknown = microsToUtcFloat,
): Promise<void> {
  await Promise.all((store.definition.referenceFields ?? []).map(async (reference) => {
    const [field, baseKey] = splitReference(reference)!;
    const other = referenced(store, baseKey);
    const referring = rows.filter(({ item }) => typeof item[field] === "string" || typeof item[field] === "number");
    const targets = referring.map(({ item }) => other.target(item[field] as string | number));
    const distinct = [...new Set(targets)];
    const found = new Map((await fetchRows(other, distinct, "ts")).map((row, i) => [distinct[i], row]));
    referring.forEach(({ item }, i) => {
      const row = found.get(targets[i]);
      if (row) setOwn(item, field, { ...row.item, _id: `${baseKey}:${row.id}`, _ts: formatTime(row.score) });
    });
  }));
}
