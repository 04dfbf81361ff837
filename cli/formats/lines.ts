import { LimitError } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";

/** No row that could be stored is longer, even with its quotes and escapes. */
export const LONGEST_ROW = 4 * LIMITS.itemBytes;

/** Whether a line has more than white space. */
export const hasText = (line: string): boolean => line.trim() !== "";

/** The error for a line that is longer than that. */
export function tooLong(line: number): LimitError {
  return new LimitError(`line ${line} is over 64 MiB long, and an item holds at most 16 MiB`);
}

/**
 * The lines of a text that comes in pieces, a batch for each piece. LF, CRLF and CR all end a line. A line that is too
 * long is an error, unless there is `onTooLong`, which hears of it while the line is given as an empty one.
 * `onUnended` is called before the last batch if that is a line without a line end.
 */
export async function* readLines(
  pieces: AsyncIterable<string>,
  onTooLong?: (error: LimitError) => void,
  onUnended?: () => void,
): AsyncGenerator<string[]> {
  let unfinished = "";
  let [afterReturn, dropping] = [false, false];
  let count = 0;
  for await (const piece of pieces) {
    const text = afterReturn && piece[0] === "\n" ? piece.slice(1) : piece;
    const lines = text.includes("\r") ? text.split(/\r\n|\n|\r/) : text.split("\n");
    if (piece !== "") afterReturn = piece.endsWith("\r");
    lines[0] = dropping ? "" : unfinished + lines[0];
    unfinished = lines.pop()!;
    count += lines.length;
    if (lines.length > 0) dropping = false;
    yield lines;
    if (unfinished.length <= LONGEST_ROW) continue;
    if (!onTooLong) throw tooLong(count + 1);
    onTooLong(tooLong(count + 1));
    [unfinished, dropping] = ["", true];
  }
  if (unfinished === "") return;
  if (hasText(unfinished)) onUnended?.();
  yield [unfinished];
}
