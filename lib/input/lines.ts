import { expectText } from "./arguments.ts";

/**
 * The lines of a text, empty ones included. A line ends at LF, CRLF or CR, and a final line end adds no line.
 *
 * ```ts
 * import { splitlines } from "@redis-helper/core/input";
 * splitlines("a\r\n\nb\n"); // ["a", "", "b"]
 * ```
 */
export function splitlines(text: string): string[] {
  expectText("splitlines", text);
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

/**
 * The lines of a text, trimmed, without the blank ones.
 *
 * ```ts
 * import { splitlinesAndStrip } from "@redis-helper/core/input";
 * splitlinesAndStrip("  a \n\n b"); // ["a", "b"]
 * ```
 */
export function splitlinesAndStrip(text: string): string[] {
  expectText("splitlinesAndStrip", text);
  return splitlines(text).map((line) => line.trim()).filter((line) => line !== "");
}
