// C0, DEL and C1; the line and paragraph separators; the bidirectional embeddings, overrides and isolates.
const CONTROL = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function spelled(character: string): string {
  const code = character.charCodeAt(0);
  const hex = code.toString(16);
  return NAMED[character] ?? (code > 0xff ? `\\u${hex}` : `\\x${hex.padStart(2, "0")}`);
}

/** `text` on one line, with each character that could drive a terminal spelled out: `\n`, `\x1b`, `\u202e`. */
export function printable(text: string): string {
  return text.replace(CONTROL, spelled);
}

/** As `printable`, for text whose line breaks are meant. */
export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join("\n");
}
