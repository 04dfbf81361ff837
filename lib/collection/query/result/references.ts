/** The option `loadRefData`. */
import { isPlainObject, setOwn } from "../../../input/paths.ts";
import { microsToUtcFloat } from "../../../time/utc_float.ts";
import { elementsOf, mapElements } from "../../columns/paths.ts";
import type { Item, Row } from "../../item/item.ts";
import { targetOf } from "../../item/targets.ts";
import type { Handle } from "../../storage/handle.ts";
import { fetchRows } from "../run/by_target.ts";
import { isKey, referenceFieldsOf } from "./referenced_items.ts";

/** An object, and its key under which a reference or an array of references is. */
type Slot = [holder: Item, key: string];

/** Where a field or a path is in a value. A key of that very name wins, and a path goes into each element of an array. */
function slotsOf(value: unknown, path: string): Slot[] {
  return elementsOf(value).filter(isPlainObject).flatMap((holder): Slot[] => {
    if (Object.hasOwn(holder, path)) return [[holder, path]];
    return Array.from(path.matchAll(/\./g), ({ index }) => index)
      .filter((dot) => Object.hasOwn(holder, path.slice(0, dot)))
      .flatMap((dot) => slotsOf(holder[path.slice(0, dot)], path.slice(dot + 1)));
  });
}

/** Puts the referenced items in place of references, with one fetch for each field. A dangling one stays as it is. */
export async function loadReferences(
  handle: Handle,
  rows: readonly Row[],
  formatTime: (micros: number) => unknown = microsToUtcFloat,
): Promise<void> {
  await Promise.all(
    referenceFieldsOf(handle).map(async ([field, other]) => {
      const slots = rows.flatMap(({ item }) => slotsOf(item, field));
      const keys = [...new Set(slots.flatMap(([holder, key]) => elementsOf(holder[key])).filter(isKey))];
      const fetched = await fetchRows(other, keys.map((key) => targetOf(other.baseKey, key)), "ts");
      const found = new Map<unknown, Row | undefined>(keys.map((key, at) => [key, fetched[at]]));
      const loaded = (key: unknown): unknown => {
        const row = found.get(key);
        return row ? { ...row.item, _id: `${other.baseKey}:${row.id}`, _ts: formatTime(row.score) } : key;
      };
      for (const [holder, key] of slots) {
        if (elementsOf(holder[key]).some((one) => found.get(one))) {
          setOwn(holder, key, mapElements(holder[key], loaded));
        }
      }
    }),
  );
}
