/** Finds the ends of quotes and brackets, so that the text inside them can be passed over. */

/** The position after the quote that closes the one at `open`, or -1. A backslash escapes the next character. */
export function endOfQuote(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at += text[at] === "\\" ? 2 : 1) {
    if (text[at] === '"') return at + 1;
  }
  return -1;
}

/** The text between two quotes, with `\"` and `\\` read as the characters that they stand for. */
export function unescaped(inside: string): string {
  return inside.replace(/\\(["\\])/g, "$1");
}

/** A quote opens only at the start of a name or a value. The one in `5" disk` means inches. */
function opensQuote(text: string, at: number): boolean {
  return text[at] === '"' && (at === 0 || /[\s,;|(:=!<>+-]/.test(text[at - 1]));
}

/**
 * The position of the first of the characters `stops` that is outside all brackets and quotes, from `from` on. It is
 * the length of the text if there is none, and -1 if a bracket or a quote is never closed.
 */
export function firstOutside(text: string, stops: string, from = 0): number {
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    if (depth === 0 && stops.includes(text[at])) return at;
    if (text[at] === "(") depth++;
    else if (text[at] === ")" && depth > 0) depth--;
    else if (opensQuote(text, at)) {
      at = endOfQuote(text, at) - 1;
      if (at < 0) return -1;
    }
  }
  return depth === 0 ? text.length : -1;
}
