/** Text in double quotes, as access logs and logfmt both write it. */
import { Buffer, isUtf8 } from "node:buffer";

/** Part of a regular expression. It captures what stands between two quotes, where a backslash escapes a quote. */
export const INSIDE_QUOTES = String.raw`([^"\\]*(?:\\.[^"\\]*){0,65536})`;

/** The text that a run of escapes such as `\xc3\xa9` spells. Bytes that are not UTF-8 stay as they are written. */
export function decodeHexEscapes(escapes: string): string {
  const bytes = Buffer.from(escapes.replaceAll("\\x", ""), "hex");
  return isUtf8(bytes) ? bytes.toString() : escapes;
}
