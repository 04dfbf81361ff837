/** The fields in what a server's own format adds after the agent. */
import { distinctNames, sharedNames } from "../../row.ts";
import { type LogRecord, typedValue, unlessDash } from "../format.ts";
import { isAddress } from "./client.ts";
import { QUOTED, unescaped } from "./request.ts";

const MOST_WORDS = 200;
/** Perhaps a key, and then a text in quotes or brackets, or a word. nginx lists several tries as `0.1, 0.2`. */
const WORD = new RegExp(
  String.raw`[ \t]*(?:([A-Za-z_][\w.-]{0,63})=)?(?:${QUOTED}|(\[[^\]]{0,256}\]|(?:[\d.:-]{1,64}, ){0,20}\S*))`,
  "sy",
);

/** Adds the `key=value` pairs in `extra` to a record, and its bare numbers as `extra1`, `extra2` and so on. */
export function withExtras(record: LogRecord, extra: string): LogRecord {
  const [names, values] = [[...record.names], [...record.values]];
  let [position, count] = [0, 0];
  for (WORD.lastIndex = 0; WORD.lastIndex < extra.length && count < MOST_WORDS; count++) {
    const [, key, inQuotes, bare] = WORD.exec(extra)!;
    const value = typedValue(inQuotes === undefined ? unlessDash(bare) : unescaped(inQuotes));
    if (key === undefined) {
      // What may stand in a number's place is counted too, so that the numbers after it keep their names.
      if (inQuotes !== undefined || !(/^[-\d., ]+$/.test(bare) || isAddress(bare))) continue;
      position++;
      if (typeof value !== "number") continue;
    }
    names.push(key ?? `extra${position}`);
    values.push(value);
  }
  if (names.length === record.names.length) return record;
  const shared = sharedNames(names);
  if (!distinct.has(shared)) distinct.set(shared, distinctNames(shared, new Set()));
  return { names: distinct.get(shared)!, values, time: record.time };
}

/** A key such as `status` that the line has already becomes `status_2`. */
const distinct = new WeakMap<readonly string[], string[]>();
