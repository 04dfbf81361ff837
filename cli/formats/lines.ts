import { LimitError } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";

/** No row that could be stored is longer, even with its quotes and escapes. */
export const LONGEST_ROW = 4 * LIMITS.itemBytes;

/** The lines of a text that comes in pieces, a batch at a time. LF, CRLF and CR all end a line. */
export async function* readLines(pieces: AsyncIterable<string>): AsyncGenerator<string[]> {
  let unfinished = "";
  let afterReturn = false;
  let count = 0;
  for await (const piece of pieces) {
    if (piece === "") continue;
    const lines = (afterReturn && piece[0] === "\n" ? piece.slice(1) : piece).split(/\r\n|\n|\r/);
    afterReturn = piece.endsWith("\r");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    count += lines.length;
    if (lines.length > 0) yield lines;
    if (unfinished.length > LONGEST_ROW) {
      throw new LimitError(`line ${count + 1} is over 64 MiB long, and an item holds at most 16 MiB`);
    }
  }
  if (unfinished !== "") yield [unfinished];
}
