import { adminFormatter } from "../../../time/formatter.ts";
import { microsToUtcFloat } from "../../../time/utc_float.ts";
import type { Handle } from "../../storage/handle.ts";
import { askAbout } from "../run/by_target.ts";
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

/** As `OldValue`, with the exact time in microseconds. The entries of one write share it. */
export interface HistoryEntry {
  field: string;
  value: unknown;
  score: number;
}

/** The last `limit` entries of an item's history, oldest first. */
export async function historyEntries(handle: Handle, target: string, limit: number): Promise<HistoryEntry[]> {
  const entries = await askAbout(handle, target, (source) => source.history(target, limit));
  return (entries ?? []).map((entry) => {
    const [score, field, text] = entry.split("\0");
    return { field, value: oldValue(text), score: Number(score) };
  });
}

export async function history(handle: Handle, target: string, options?: LimitOptions): Promise<OldValue[]> {
  const limit = readLimit(`${handle.baseKey}: history`, options, Infinity);
  if (limit === 0) return [];
  const format = adminFormatter();
  return (await historyEntries(handle, target, limit)).map(({ field, value, score }) => {
    return { field, value, _ts_raw: microsToUtcFloat(score), _ts_admin: format(score) };
  });
}
