/** What a line picks up on its way that is not part of the text. */

/** The codes that colour a terminal's text, move its cursor, or make a link. */
// deno-lint-ignore no-control-regex
const TERMINAL_CODE = /\x1b(?:\[[0-?]{0,64}[ -/]{0,4}[@-~]|\][^\x07\x1b]{0,2048}(?:\x07|\x1b\\)|\(B)/g;

/** The text without a terminal's codes. */
export function withoutColours(text: string): string {
  return text.includes("\x1b") ? text.replace(TERMINAL_CODE, "") : text;
}

/** Files that were joined bring their byte-order marks, and a writer that goes on after a truncation leaves NULs. */
export function withoutLeadingMarks(line: string): string {
  const first = line.charCodeAt(0);
  return first === 0xfeff || first === 0 ? line.replace(/^[\ufeff\0]+/, "") : line;
}
