/** Fits text to a width in terminal cells. A wide character takes two cells, and no grapheme is ever split. */
import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";

/** Even a row of joined emoji has fewer UTF-16 code units than this for each cell. */
const UNITS_PER_CELL = 8;

/** `text` as lines of at most `width` cells, broken at spaces, or between characters where a word is too long. */
export function wrapText(text: string, width: number): string[] {
  return stringWidth(text) <= width ? [text] : wrapAnsi(text, width, { hard: true }).split("\n");
}

/** `text` cut to at most `width` cells, ending in `…` if anything was lost. */
export function truncate(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  // The result is the first of the wrapped lines, so only the start of a long text needs wrapping. The library
  // cli-truncate is no alternative: it measures Thai and Devanagari otherwise than string-width, and overshoots.
  const start = text.slice(0, width * UNITS_PER_CELL);
  const [line] = wrapAnsi(start, width - 1, { hard: true, wordWrap: false, trim: false }).split("\n", 1);
  return stringWidth(line) < width ? `${line}…` : "…";
}
