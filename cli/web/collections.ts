import { Collection, utcFloatToDate } from "../../mod.ts";
import { edgeOf } from "./view.ts";

/** A line of the list of collections. Times are milliseconds since 1970. */
export interface Listing {
  key: string;
  size: number;
  /** The last write, which tells the page whether anything else needs asking again. */
  updated: number | null;
  /** The time of the newest item, which is long before the last write if the data was backdated. */
  newest: number | null;
  uniqueField?: string;
  indexFields: string[];
}

/** Every collection, by name. */
export async function collections(): Promise<Listing[]> {
  const { initArgs, sizes } = await Collection.initStats({ limit: null });
  return Promise.all(
    Object.keys(sizes).sort().map(async (key) => {
      const [namespace, name, { uniqueField, indexFields = [] }] = initArgs[key];
      const collection = new Collection(namespace, name, { stats: false });
      const [last, newest] = await Promise.all([collection.lastUpdate(), edgeOf(collection, "newest")]);
      const updated = last === null ? null : utcFloatToDate(last).getTime();
      return { key, size: sizes[key], updated, newest, uniqueField, indexFields };
    }),
  );
}
