import { checkOptions } from "../options.ts";
import { stringToList } from "./split.ts";

/** What text can be converted to. */
export type Scalar = string | number | boolean | null;

/** Options of the functions that convert text. */
export interface ConvertOptions {
  /** Leaves numbers as text, so that the version `3.10` does not become 3.1. */
  keepNumAsString?: boolean;
}

const WORDS = new Map<string, Scalar>([["true", true], ["false", false], ["none", null]]);
const DECIMAL = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

function significantDigits(decimal: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(decimal.split(/e/i)[0].replace(".", ""))?.[0] ?? "";
}

/** The number that the text spells, unless it has a leading zero or more digits than a number can hold. */
export function exactNumber(text: string): number | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  if (!/[.e]/i.test(text)) return Number.isSafeInteger(number) ? number + 0 : undefined;
  return Number.isFinite(number) && significantDigits(text) === significantDigits(String(number)) ? number : undefined;
}

/**
 * Converts `true`, `false` and `none` (in any case) and decimal numbers. Other text stays as it is, and so does a number
 * that would lose a leading zero or a digit. A value that is not a string is returned untouched.
 *
 * ```ts
 * import { fromString } from "@redis-helper/core/input";
 * fromString("2.50"); // 2.5
 * fromString("007"); // "007"
 * ```
 */
export function fromString<T>(value: T, options: ConvertOptions = {}): Scalar | Exclude<T, string> {
  checkOptions("fromString", options, ["keepNumAsString"]);
  if (typeof value !== "string") return value as Exclude<T, string>;
  const text = value.trim();
  const word = WORDS.get(text.toLowerCase());
  if (word !== undefined) return word;
  return options.keepNumAsString ? value : exactNumber(text) ?? value;
}

/**
 * Splits text as `stringToList` does and converts each part with `fromString`.
 *
 * ```ts
 * import { stringToConvertedList } from "@redis-helper/core/input";
 * stringToConvertedList("owl, 02, 5, none"); // ["owl", "02", 5, null]
 * ```
 */
export function stringToConvertedList(text: string | readonly Scalar[], options: ConvertOptions = {}): Scalar[] {
  checkOptions("stringToConvertedList", options, ["keepNumAsString"]);
  return stringToList(text).map((part) => fromString(part, options));
}
