import { setOwn } from "../../../input/paths.ts";
import { microsToUtcFloat } from "../../../time/utc_float.ts";
import { splitReference } from "../../definition/declaration.ts";
import { targetOf } from "../../item/targets.ts";
import { fetchRows } from "../run/by_target.ts";
import type { Row } from "../../item/item.ts";
import { Handle } from "../../storage/handle.ts";

const opened = new WeakMap<Handle, Map<string, Handle>>();

function referenced(handle: Handle, baseKey: string): Handle {
  const stores = opened.get(handle) ?? new Map<string, Handle>();
  opened.set(handle, stores);
  if (!stores.has(baseKey)) stores.set(baseKey, new Handle(baseKey, { connection: handle.connection, stats: false }));
  return stores.get(baseKey)!;
}

/** Puts the referenced items in place of references, with one fetch for each field. A dangling one stays as it is. */
export async function loadReferences(
  handle: Handle,
  rows: readonly Row[],
  formatTime: (micros: number) => unknown = microsToUtcFloat,
): Promise<void> {
  await Promise.all((handle.definition.referenceFields ?? []).map(async (reference) => {
    const [field, baseKey] = splitReference(reference)!;
    const other = referenced(handle, baseKey);
    const referring = rows.filter(({ item }) => typeof item[field] === "string" || typeof item[field] === "number");
    const targets = referring.map(({ item }) => targetOf(baseKey, item[field] as string | number));
    const distinct = [...new Set(targets)];
    const found = new Map((await fetchRows(other, distinct, "ts")).map((row, i) => [distinct[i], row]));
    referring.forEach(({ item }, i) => {
      const row = found.get(targets[i]);
      if (row) setOwn(item, field, { ...row.item, _id: `${baseKey}:${row.id}`, _ts: formatTime(row.score) });
    });
  }));
}
