import { ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { checkText, listOf, wrongArgument } from "./arguments.ts";
import { askUntilValid, spaced } from "./ask.ts";
import { type ChoiceKey, type Choices, type ChoiceValue, entriesOf, menuOf } from "./choices.ts";
import { foldCase } from "./formats.ts";

/** Options of `SubstringCompleter`. */
export interface CompleterOptions {
  /** How many characters must be typed before anything is suggested. Default 2. */
  minChars?: number;
}

/** Options of `userPrompt`. */
export interface UserPromptOptions {
  /** Return the value of the key that was typed, and refuse an answer that is not a key. */
  returnValue?: boolean;
}

/**
 * Finds the words that contain a text, in any case.
 *
 * ```ts
 * import { SubstringCompleter } from "@redis-helper/core/prompts";
 * new SubstringCompleter(["Iceland", "India", "Finland"]).getCompletions("LAN"); // ["Iceland", "Finland"]
 * ```
 */
export class SubstringCompleter {
  readonly #words: { word: string; folded: string }[];
  readonly #minChars: number;

  /** A completer over `words`. */
  constructor(words: Iterable<string>, options: CompleterOptions = {}) {
    const caller = "SubstringCompleter";
    checkOptions(caller, options, ["minChars"]);
    this.#minChars = options.minChars ?? 2;
    if (!Number.isInteger(this.#minChars)) throw wrongArgument(caller, "minChars to be a whole number", this.#minChars);
    this.#words = listOf(caller, "the words", words).map(String).map((word) => ({ word, folded: foldCase(word) }));
  }

  /** The words that contain `text`, in their given order; none while `text` is too short. */
  getCompletions(text: string): string[] {
    checkText("getCompletions", "the text", text);
    if ([...text.normalize()].length < this.#minChars) return [];
    const wanted = foldCase(text);
    return this.#words.filter(({ folded }) => folded.includes(wanted)).map(({ word }) => word);
  }
}

/**
 * Reads a line and, from two characters on, suggests the words of an array or the keys of an object or `Map`. Text
 * that is none of them is returned as typed.
 *
 * ```ts
 * import { userPrompt } from "@redis-helper/core/prompts";
 * const pickCountry = () => userPrompt("Country:", ["USA", "UK", "IN"]);
 * ```
 */
export function userPrompt<C extends Choices>(
  message: string,
  choices: C,
  options?: { returnValue?: false },
): Promise<string | (C extends readonly unknown[] ? ChoiceValue<C> : ChoiceKey<C>)>;
/** With `returnValue`: the value of the key that was typed. */
export function userPrompt<C extends Choices>(
  message: string,
  choices: C,
  options: { returnValue: true },
): Promise<ChoiceValue<C>>;
/** When `returnValue` is known only at run time. */
export function userPrompt(message: string, choices: Choices, options?: UserPromptOptions): Promise<unknown>;
export async function userPrompt(message: string, choices: Choices, options?: UserPromptOptions): Promise<unknown> {
  const caller = "userPrompt";
  checkText(caller, "the message", message);
  checkOptions(caller, options, ["returnValue"]);
  // A list of words from real data often has repeats. They are dropped, since two equal words give the same answer.
  const menu = Array.isArray(choices)
    ? new Map(choices.flatMap((word) => [...menuOf(caller, [{ key: word, value: word }])]))
    : menuOf(caller, entriesOf(caller, choices));
  if (options?.returnValue && menu.size === 0) {
    throw new ValidationError(`${caller}: returnValue needs one choice or more`);
  }
  const completer = new SubstringCompleter(menu.keys());
  const suggest = (text: string): string[] => completer.getCompletions(text.trim());
  return await askUntilValid({ prompt: spaced(message), suggest }, (answer) => {
    const entry = menu.get(answer.trim().normalize());
    if (!options?.returnValue) return entry ? entry.key : answer.trim();
    if (entry) return entry.value;
    const near = suggest(answer);
    throw new ValidationError(
      `Must be a choice, such as ${(near[0] ? near : [...menu.keys()]).slice(0, 5).join(", ")}`,
    );
  });
}
