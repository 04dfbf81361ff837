/** Reads lists of fields and measures, such as `"route=route(path), bin(ms, 100)"`. */
import { QueryError } from "../../../errors.ts";
import { toNames } from "../../../input/split.ts";
import { inspect } from "../../../runtime/mod.ts";
import { firstOutside } from "./brackets.ts";

/** Splits text on `,` `;` and `|`, but not inside brackets or quotes. */
export function splitList(text: string): string[] {
  const entries: string[] = [];
  for (let from = 0; from < text.length;) {
    const end = firstOutside(text, ",;|", from);
    // A bracket that is never closed may be part of a stored field's name, so it protects nothing.
    if (end < 0) return [...entries, ...toNames(text.slice(from))];
    const entry = text.slice(from, end).trim();
    if (entry !== "") entries.push(entry);
    from = end + 1;
  }
  return entries;
}

/** The entries of a list that is an array or one string. `form` shows what is expected. */
export function namesIn(given: unknown, where: string, form: string): string[] {
  if (given === undefined || given === null) return [];
  if (typeof given === "string") return splitList(given);
  if (Array.isArray(given) && given.every((name) => typeof name === "string")) return [...given];
  throw new QueryError(`${where} is text or an array of names, as in ${form}, found ${inspect(given, { depth: 0 })}`);
}

/** Parts `errors=share(status:500)` into its name and the rest. An entry without a name is named by its own text. */
export function splitName(entry: string): [name: string, text: string] {
  const equals = entry.search(/[=("]/);
  if (entry[equals] !== "=") return [entry, entry];
  const [name, text] = [entry.slice(0, equals).trim(), entry.slice(equals + 1).trim()];
  return name && text ? [name, text] : [entry, entry];
}
