import { checkOptions } from "../../options.ts";
import { checkText, isRecord, wrongArgument } from "../arguments.ts";

/** Options of `startRepl`. */
export interface ReplOptions {
  /** The text before the cursor. Default `"> "`. */
  prompt?: string;
  /** What a terminal shows first. The default lists the loaded names; `""` shows nothing. */
  banner?: string;
  /** Colour the results on a terminal, unless `NO_COLOR` is set. Default `true`. */
  colors?: boolean;
  /** Take vi commands after Escape. Default `false`. */
  vi?: boolean;
  /** Ask before leaving a terminal. Default `false`. */
  confirmExit?: boolean;
  /** Where lines are kept between runs; `null` for nowhere. Default: `redis-helper/repl_history` in the data folder. */
  historyFile?: string | null;
  /** Say so when the history file cannot be used. Default `true`. */
  warn?: boolean;
}

/**
 * Starts a JavaScript REPL with `values` as its variables, and resolves when it is left. It has top-level `await`, and
 * shows a promise by its result.
 *
 * ```ts
 * import { startRepl } from "@redis-helper/core/prompts";
 * await startRepl({ ports: [80, 443] });
 * ```
 */
export async function startRepl(values: object = {}, options: ReplOptions = {}): Promise<void> {
  if (!isRecord(values)) throw wrongArgument("startRepl", "an object of values by name", values);
  checkOptions("startRepl", options, ["prompt", "banner", "colors", "vi", "confirmExit", "historyFile", "warn"]);
  for (const name of ["prompt", "banner", "historyFile"] as const) checkText("startRepl", name, options[name] ?? "");
  const { runSession } = await import("./session.ts");
  await runSession(values, options);
}
