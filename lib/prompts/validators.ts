import { ValidationError } from "../errors.ts";
import { stringToList } from "../input/split.ts";
import { checkText, listOf, wrongArgument } from "./arguments.ts";
import { date, foldCase, futureDate, isEmail, isLanguage, isTime, isUrl, phone, requiring, slug } from "./formats.ts";
import { type Bound, checkBounds, decimal, float, int } from "./numbers.ts";

/** What validators are told, beside the text. */
export interface ValidatorOptions {
  /** For `custom`: the answers to accept, case-sensitive. An array, or one string split on `,` `;` `|`. */
  expectedInputs?: string | readonly (string | number)[];
  /** For `not_in`: the answers to refuse, in any case. */
  notIn?: string | readonly (string | number)[];
  /** For `int`, `float` and `decimal`: the least value, included. */
  minimum?: Bound | null;
  /** For `int`, `float` and `decimal`: the greatest value, included. */
  maximum?: Bound | null;
  /** For `custom_chars`: the characters to accept, each taken literally. */
  allowedChars?: string;
  /** For `regex`: the pattern. Anchor it with `^` and `$` to cover the whole answer. */
  allowedRegex?: string | RegExp;
}

/** Returns the value that `text` stands for, or throws an error whose message tells the person what is wrong. */
export type Validator = (text: string, options: ValidatorOptions) => unknown;

/** The built-in validation types, and what each returns. */
export interface ValidationTypes {
  /** Anything but a blank. */
  required: string;
  /** Anything; a blank is `null`. */
  none_if_blank: string | null;
  /** `y` or `n`, in either case. */
  yes_no: "y" | "n";
  /** A whole number. */
  int: number;
  /** A finite number. */
  float: number;
  /** A decimal number, as its exact digits. */
  decimal: string;
  /** Letters of any script. */
  alpha: string;
  /** Letters and digits of any script. */
  alphanum: string;
  /** `YYYY-MM-DD` or `YYYY-MM-DD HH:MM:SS`. */
  date: string;
  /** A `date` that is today or later. */
  future_date: string;
  /** `HH:MM:SS`. */
  time: string;
  /** An email address. */
  email: string;
  /** Digits with an optional `+`; spaces and dashes are removed. */
  phone: string;
  /** A host with an optional scheme, port, path and query. */
  url: string;
  /** Words, returned in lower case and joined by single dashes. */
  slug: string;
  /** An ISO 639 code or an English name. */
  language: string;
  /** One of `expectedInputs`. */
  custom: string;
  /** None of `notIn`. */
  not_in: string;
  /** Only characters of `allowedChars`. */
  custom_chars: string;
  /** A match for `allowedRegex`. */
  regex: string;
}

/** The names of the fields of `ValidatorOptions`. */
export const VALIDATOR_OPTIONS: readonly string[] = [
  "expectedInputs",
  "notIn",
  "minimum",
  "maximum",
  "allowedChars",
  "allowedRegex",
];

function texts(caller: string, name: string, list: ValidatorOptions["notIn"]): string[] {
  return typeof list === "string" ? stringToList(list) : listOf(caller, name, list ?? []).map(String);
}

function pattern(caller: string, source: unknown): RegExp {
  if (source instanceof RegExp) return source;
  if (typeof source !== "string") throw wrongArgument(caller, "allowedRegex to be a RegExp or a string", source);
  // Unicode mode gives `\p{L}` its meaning, but refuses harmless escapes such as `\-`.
  let failure: unknown;
  for (const flags of ["u", ""]) {
    try {
      return new RegExp(source, flags);
    } catch (error) {
      failure = error;
    }
  }
  throw new ValidationError(`${caller}: allowedRegex cannot be used. ${(failure as Error).message}`);
}

/** The validators that the registry starts with. */
export const BUILT_IN: {
  readonly [Type in keyof ValidationTypes]: (text: string, options?: ValidatorOptions) => ValidationTypes[Type];
} = {
  required: requiring((text) => text !== "", "Must not be blank"),
  none_if_blank: (text) => text.trim() || null,
  yes_no(text) {
    const answer = text.trim().toLowerCase();
    if (answer === "y" || answer === "n") return answer;
    throw new ValidationError("Must be y or n");
  },
  int,
  float,
  decimal,
  alpha: requiring((text) => /^\p{L}[\p{L}\p{M}]*$/u.test(text), "Must be letters only"),
  alphanum: requiring((text) => /^[\p{L}\p{N}][\p{L}\p{M}\p{N}]*$/u.test(text), "Must be letters and digits only"),
  date,
  future_date: futureDate,
  time: requiring(isTime, "Must be a time of day as HH:MM:SS"),
  email: requiring(isEmail, "Must be an email address, such as name@example.com"),
  phone,
  url: requiring(isUrl, "Must be a web address, such as example.com/page"),
  slug,
  language: requiring(isLanguage, "Must be an ISO 639 language code or name, such as fr, fra or French"),
  custom(text, options) {
    const expected = texts("custom", "expectedInputs", options?.expectedInputs);
    const found = expected.find((input) => input === text) ??
      expected.find((input) => input.normalize() === text.trim().normalize());
    if (found === undefined) throw new ValidationError(`Must be one of: ${expected.join(", ")}`);
    return found;
  },
  not_in(text, options) {
    const typed = foldCase(text.trim());
    const taken = texts("not_in", "notIn", options?.notIn).find((input) => foldCase(input.trim()) === typed);
    if (taken !== undefined) throw new ValidationError(`Must not be "${taken}"`);
    return text.trim();
  },
  custom_chars(text, { allowedChars = "" } = {}) {
    const allowed = new Set(allowedChars.normalize());
    if (text !== "" && [...text.normalize()].every((character) => allowed.has(character))) return text;
    throw new ValidationError(`Must be made of these characters: ${allowedChars}`);
  },
  regex(text, options) {
    // `search` ignores `lastIndex`, which a pattern with the `g` flag would carry from one answer to the next.
    if (text.search(pattern("regex", options?.allowedRegex)) >= 0) return text;
    throw new ValidationError(`Must match ${options?.allowedRegex}`);
  },
};

/** Refuses options that `validator` cannot work with, so that nobody is asked a question with no valid answer. */
export function checkValidatorOptions(caller: string, validator: Validator, options: ValidatorOptions): void {
  const [type] = Object.entries(BUILT_IN).find(([, builtIn]) => builtIn === validator) ?? [];
  if (type === undefined) return;
  const needs = (what: string): ValidationError => new ValidationError(`${caller}: the type "${type}" needs ${what}`);
  if (type === "int" || type === "float" || type === "decimal") checkBounds(caller, options);
  else if (options.minimum != null || options.maximum != null) {
    throw new ValidationError(`${caller}: minimum and maximum apply to int, float and decimal, not to "${type}"`);
  }
  if (type === "custom" && texts(caller, "expectedInputs", options.expectedInputs).length === 0) {
    throw needs("expectedInputs, a list of the answers to accept");
  }
  if (type === "not_in") {
    if (options.notIn == null) throw needs("notIn, a list of the answers to refuse");
    texts(caller, "notIn", options.notIn);
  }
  if (type === "custom_chars") {
    if (!options.allowedChars) throw needs("allowedChars, a string of the characters to accept");
    checkText(caller, "allowedChars", options.allowedChars);
  }
  if (type === "regex") {
    if (options.allowedRegex == null) throw needs("allowedRegex, the pattern to match");
    pattern(caller, options.allowedRegex);
  }
}
