import { PromptCancelledError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { checkText, isRecord } from "./arguments.ts";
import { ask } from "./ask.ts";
import { firstCharacter } from "./keyboard.ts";

/** Options of `userInput` and `userInputFancy`. */
export interface UserInputOptions {
  /** The prompt, when the options are the only argument. Default `"input"`. */
  promptString?: string;
  /** What follows the prompt. Default `"> "`. */
  ch?: string;
}

/** Options of `userInputUnbuffered`. */
export interface UserInputUnbufferedOptions extends UserInputOptions {
  /** Throw `PromptCancelledError` on Ctrl+C and at the end of the input, in place of returning `""`. */
  raiseInterrupt?: boolean;
}

async function read(
  caller: string,
  prompt: string | UserInputUnbufferedOptions | undefined,
  options: UserInputUnbufferedOptions | undefined,
  singleKey = false,
): Promise<string> {
  const valid = ["promptString", "ch", ...singleKey ? ["raiseInterrupt"] : []];
  const first = isRecord(prompt) ? prompt : { promptString: prompt };
  checkOptions(caller, first, valid);
  checkOptions(caller, options, valid);
  const { promptString = "input", ch = "> ", raiseInterrupt } = { ...first, ...options };
  checkText(caller, "the prompt", promptString);
  checkText(caller, "ch", ch);
  try {
    return await ask({ prompt: promptString + ch, singleKey });
  } catch (error) {
    if (error instanceof PromptCancelledError && !raiseInterrupt) return "";
    throw error;
  }
}

/**
 * Reads one line as it is typed. Ctrl+C and the end of the input give `""`.
 *
 * ```ts
 * import { userInput } from "@redis-helper/core/prompts";
 * const note = await userInput("note", { ch: ": " });
 * ```
 */
export function userInput(prompt?: string | UserInputOptions, options?: UserInputOptions): Promise<string> {
  return read("userInput", prompt, options);
}

/**
 * Reads one line and returns what `SpecialTextMultiMatcher` finds in it, with the line itself as `line_orig`.
 *
 * ```ts
 * import { userInputFancy } from "@redis-helper/core/prompts";
 * const { line_orig, tag_list = [] } = await userInputFancy("note");
 * ```
 */
export async function userInputFancy(
  prompt?: string | UserInputOptions,
  options?: UserInputOptions,
): Promise<FancyInput> {
  const line = await read("userInputFancy", prompt, options);
  const { SpecialTextMultiMatcher } = await import("../input/mod.ts");
  return { ...new SpecialTextMultiMatcher().match(line), line_orig: line };
}

/** A line and what was found in it. A key is absent when nothing of its kind was found. */
export interface FancyInput {
  /** The line as it was typed. */
  line_orig: string;
  /** The same line. */
  text?: string;
  /** The line without its URLs. */
  non_url_text?: string;
  /** A trailing comment. */
  line_comment?: string;
  /** The line without that comment. */
  non_comment?: string;
  /** `tag_list`, `mention_list`, `url_list` and the other matchers' lists. */
  [list: `${string}_list`]: string[] | undefined;
}

/**
 * Reads one key, with no Enter; from piped input, the first character of a line. Enter and Ctrl+C give `""`.
 *
 * ```ts
 * import { userInputUnbuffered } from "@redis-helper/core/prompts";
 * const key = await userInputUnbuffered("press a key");
 * ```
 */
export async function userInputUnbuffered(
  prompt?: string | UserInputUnbufferedOptions,
  options?: UserInputUnbufferedOptions,
): Promise<string> {
  return firstCharacter(await read("userInputUnbuffered", prompt, options, true));
}
