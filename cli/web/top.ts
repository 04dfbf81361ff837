import { type Shown, whole } from "./values.ts";
import { viewIn } from "./view.ts";

const MOST_VALUES = 50;

/** The commonest values of the index `field` among the matches, and whether there are others. */
export async function top(params: URLSearchParams): Promise<{ values: [Shown, number][]; more: boolean }> {
  const { collection, terms, time } = await viewIn(params);
  const counts = await collection.countBy(params.get("field") ?? "", terms, { ...time, limit: MOST_VALUES + 1 });
  return {
    values: counts.slice(0, MOST_VALUES).map(([value, count]) => [whole(value), count]),
    more: counts.length > MOST_VALUES,
  };
}
