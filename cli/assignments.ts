import { setOwn } from "../lib/input/paths.ts";
import { splitPair, UsageError } from "./command.ts";
import { parseJson } from "./formats/json_reader.ts";
import { quoted } from "./output/words.ts";

/** How values are written, for `--help`. */
export const VALUES_HELP = 'A value that is JSON (200, true, null, [1,2], {"a":1}) has that type, and any other is ' +
  "text, as are 007 and 1e5. For digits as text, quote them twice: code='\"200\"'.";

function valueOf(text: string): unknown {
  // More often a code or the start of a hash than a number.
  if (/^\d+e\d+$/i.test(text) || text !== text.trim()) return text;
  try {
    const value = parseJson(text);
    return typeof value === "bigint" ? text : value;
  } catch {
    return text;
  }
}

/** The fields in arguments such as `status=200 host=a.example`. */
export function parseAssignments(pairs: string[]): Record<string, unknown> {
  const data: Record<string, unknown> = {};
  for (const pair of pairs) {
    const [field, text] = splitPair(pair, "field=value");
    if (Object.hasOwn(data, field)) throw new UsageError(`the field ${quoted(field)} was given twice`);
    setOwn(data, field, valueOf(text));
  }
  return data;
}
