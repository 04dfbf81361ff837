import { adminFormatter } from "../../../time/formatter.ts";
import { microsToUtcFloat } from "../../../time/utc_float.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Handle } from "../../storage/handle.ts";
import { askEach } from "../../storage/placement.ts";
import type { Shard } from "../../storage/shard.ts";
import { type LimitOptions, readLimit } from "./options.ts";
import { decodeValue } from "../../item/values.ts";

/** A value that a field once had. */
export interface OldValue {
  /** The field's name. */
  field: string;
  /** Its value before the change; `null` where it was absent. */
  value: unknown;
  /** When the item had last changed before that, as a `utc_float`. */
  _ts_raw: number;
  /** The same time in the admin format. */
  _ts_admin: string;
}

/** A value that was edited by hand into nonsense, and then replaced, must not make the whole history unreadable. */
function oldValue(text: string): unknown {
  try {
    return decodeValue(text);
  } catch {
    return text;
  }
}

/** The last `limit` entries, or nothing if the shard has no such item. */
async function entriesOn(handle: Handle, shard: Shard, target: string, limit: number): Promise<string[] | undefined> {
  let page = await handle.call(shard, SCRIPTS.history, [target, limit < Infinity ? String(-limit) : "0"]);
  if (!page?.id) return undefined;
  const pages = [page.entries];
  while (page?.next && (page = await handle.call(shard, SCRIPTS.history, [`#${page.id}`, String(page.next)]))) {
    pages.push(page.entries);
  }
  return pages.flat().slice(-limit);
}

export async function history(handle: Handle, target: string, options?: LimitOptions): Promise<OldValue[]> {
  const limit = readLimit(`${handle.baseKey}: history`, options, Infinity);
  if (limit === 0) return [];
  const format = adminFormatter();
  const entries = await handle.when(
    "read",
    () => askEach(handle.placement.of(target), (shard) => entriesOn(handle, shard, target, limit), Boolean),
  );
  return (entries ?? []).map((entry) => {
    const [score, field, text] = entry.split("\0");
    return { field, value: oldValue(text), _ts_raw: microsToUtcFloat(+score), _ts_admin: format(+score) };
  });
}
