import { createInterface, type Interface } from "node:readline";
import { withKeyboard } from "../keyboard.ts";
import { show } from "../screen.ts";
import { complete } from "./complete.ts";
import type { Scope } from "./evaluate.ts";
import { type History, HISTORY_SIZE } from "./history.ts";
import { viKeys } from "./vi.ts";

/** What `editLine` returns for Ctrl+C. */
export const ABANDONED: unique symbol = Symbol("abandoned");

/**
 * Reads one line from the terminal; `null` for Ctrl+D. The editor lasts for that line only, which leaves the keyboard
 * free for any prompt that the line's own code starts.
 */
export async function editLine(
  prompt: string,
  scope: Scope,
  history: History,
  vi: boolean,
): Promise<string | null | typeof ABANDONED> {
  let editor: Interface;
  const translate = vi ? viKeys() : (keys: string): string => keys;
  const line = await withKeyboard<string | null | typeof ABANDONED>(
    (streams) =>
      new Promise((resolve) => {
        editor = createInterface({
          ...streams,
          prompt,
          terminal: true,
          history: [...history.lines],
          historySize: HISTORY_SIZE,
          completer: (text: string) => complete(text, scope),
        });
        const finish = (result: string | typeof ABANDONED): void => {
          resolve(result);
          editor.close();
        };
        editor.on("line", finish).on("SIGINT", () => finish(ABANDONED)).on("close", () => resolve(null));
        editor.prompt();
      }),
    // A tab at the start of a line is the indentation of pasted code.
    (keys) => keys === "\t" && editor.line.trim() === "" ? "  " : translate(keys),
  );
  if (typeof line === "string") history.add(line);
  else show("\n");
  return line;
}
