/** One item, for the sheet. */
import { handleOf, historyEntries } from "../../lib/internal.ts";
import { NotFoundError } from "../../mod.ts";
import { inOrder } from "../output/column_order.ts";
import { quoted } from "../output/words.ts";
import { type Change, changesOf } from "./history.ts";
import { Marker } from "./marks.ts";
import type { Shown } from "./values.ts";
import { collectionIn, EXACT_TIME, instantOf } from "./view.ts";

const MOST_FIELDS = 500;
const MOST_CHANGES = 200;

/** One item, with its changes newest first. `totals` are more than is given where something was left out. */
export interface Detail {
  id: string;
  ts: string;
  /** When it expires, in milliseconds, if it ever does. */
  expires: number | null;
  fields: [name: string, value: Shown][];
  changes: Change[];
  totals: { fields: number; changes: number };
}

/** The item with the id or unique value `item`, marked where the `search` finds something. */
export async function item(params: URLSearchParams): Promise<Detail> {
  const collection = await collectionIn(params);
  const name = params.get("item") ?? "";
  const [{ expectedFields, ttl }, found] = await Promise.all([
    collection.definition(),
    collection.get(name, EXACT_TIME),
  ]);
  if (!found) {
    throw new NotFoundError(`There is no item ${quoted(name)}. It may have been deleted${ttl ? ", or expired" : ""}.`);
  }
  const { _id, _ts, ...fields } = found;
  const history = await historyEntries(handleOf(collection), `#${_id.split(":").at(-1)}`, MOST_CHANGES + 1);
  const names = inOrder(Object.keys(fields).sort(), expectedFields);
  const [ts, marker] = [instantOf(_ts), new Marker(params.get("search") ?? "")];
  return {
    id: _id,
    ts,
    expires: ttl ? (await collection.expiresAt(_id))?.getTime() ?? null : null,
    fields: names.slice(0, MOST_FIELDS).map((field) => [field, marker.whole(fields[field], field)]),
    changes: changesOf(history.slice(-MOST_CHANGES), fields, Date.parse(ts)),
    totals: { fields: names.length, changes: history.length },
  };
}
