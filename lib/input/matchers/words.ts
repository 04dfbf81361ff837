/** Matchers for words and dates in prose. None of them looks inside a URL. */
import { splitAtUrls } from "../urls.ts";
import { finding, Matcher, WORD } from "./matcher.ts";

/** What may stand before a word of prose, as opposed to a part of a path, an address or a name. */
const BOUNDARY = String.raw`(?<![^\s\p{Ps}\p{Pi}"'${"`"},;:!?¿¡*—–。、，])`;
const PROSE_WORD = new RegExp(String.raw`${BOUNDARY}(?<!${WORD}')${WORD}+(?:(?:-|['’](?!s\b))${WORD}+)*`, "gu");
const MENTION = new RegExp(String.raw`${BOUNDARY}@(${WORD}+(?:[.-]${WORD}+)*)`, "gu");
const TAG = new RegExp(String.raw`${BOUNDARY}#(${WORD}+(?:-${WORD}+)*)`, "gu");
const TIME = String.raw`(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:\d\d)?`;
const DATETIME = new RegExp(
  String.raw`(?<!${WORD}|\d[.,:])([12]\d{3})(?:-(0[1-9]|1[0-2])(?:-(\d\d)(?:[ T]${TIME})?)?)?(?!${WORD}|[-.:]\d)`,
  "gu",
);

function outsideUrls(text: string, pattern: RegExp): RegExpExecArray[] {
  return splitAtUrls(text).flatMap((piece) => [...piece.matchAll(pattern)]);
}

function marked(pattern: RegExp): (text: string) => string[] {
  return (text) => outsideUrls(text, pattern).map((found) => found[1]);
}

/** The runs of words that pass the test and have only spaces between them. */
function phrases(text: string, passes: (word: string) => boolean): string[] {
  return splitAtUrls(text).flatMap((piece) => {
    const runs: { start: number; end: number }[] = [];
    let run: (typeof runs)[number] | undefined;
    for (const { 0: word, index } of piece.matchAll(PROSE_WORD)) {
      if (!passes(word)) run = undefined;
      else if (run && /^[\p{Zs}\t]+$/u.test(piece.slice(run.end, index))) run.end = index + word.length;
      else runs.push(run = { start: index, end: index + word.length });
    }
    return runs.map(({ start, end }) => piece.slice(start, end));
  });
}

function allCapsPhrases(text: string): string[] {
  const found = phrases(text, (word) => /^\p{Lu}/u.test(word) && !/[\p{Ll}\p{Lo}]/u.test(word));
  // A lone "I" or "A" is ordinary prose.
  return found.filter((phrase) => /\p{Lu}\p{M}*\p{Lu}/u.test(phrase));
}

function capitalizedPhrases(text: string): string[] {
  return phrases(text, (word) => /^[\p{Lu}\p{Lt}]/u.test(word) && /\p{Ll}/u.test(word));
}

function datetimes(text: string): string[] {
  return outsideUrls(text, DATETIME)
    .filter(([, year, month, day]) => !day || new Date(Date.UTC(+year, +month - 1, +day)).getUTCDate() === +day)
    .map(([whole]) => whole);
}

/**
 * Finds runs of words in capitals.
 *
 * ```ts
 * import { AllCapsPhraseMatcher } from "@redis-helper/core/input";
 * new AllCapsPhraseMatcher().match("a RED ALERT"); // { allcaps_phrase_list: ["RED ALERT"] }
 * ```
 */
export class AllCapsPhraseMatcher extends Matcher<{ allcaps_phrase_list?: string[] }> {
  /** Gives `allcaps_phrase_list`. */
  override match(text: string): { allcaps_phrase_list?: string[] } {
    return finding(this, text, "allcaps_phrase_list", allCapsPhrases);
  }
}

/**
 * Finds runs of capitalized words.
 *
 * ```ts
 * import { CapitalizedPhraseMatcher } from "@redis-helper/core/input";
 * new CapitalizedPhraseMatcher().match("by Émile Zola"); // { capitalized_phrase_list: ["Émile Zola"] }
 * ```
 */
export class CapitalizedPhraseMatcher extends Matcher<{ capitalized_phrase_list?: string[] }> {
  /** Gives `capitalized_phrase_list`. */
  override match(text: string): { capitalized_phrase_list?: string[] } {
    return finding(this, text, "capitalized_phrase_list", capitalizedPhrases);
  }
}

/**
 * Finds dates from `YYYY` to `YYYY-MM-DD HH:MM:SS.f`, in the years 1000 to 2999.
 *
 * ```ts
 * import { DatetimeMatcher } from "@redis-helper/core/input";
 * new DatetimeMatcher().match("due 2025-01"); // { datetime_list: ["2025-01"] }
 * ```
 */
export class DatetimeMatcher extends Matcher<{ datetime_list?: string[] }> {
  /** Gives `datetime_list`. */
  override match(text: string): { datetime_list?: string[] } {
    return finding(this, text, "datetime_list", datetimes);
  }
}

/**
 * Finds `@mentions`, but not e-mail addresses.
 *
 * ```ts
 * import { MentionMatcher } from "@redis-helper/core/input";
 * new MentionMatcher().match("ask @kim"); // { mention_list: ["kim"] }
 * ```
 */
export class MentionMatcher extends Matcher<{ mention_list?: string[] }> {
  /** Gives `mention_list`. */
  override match(text: string): { mention_list?: string[] } {
    return finding(this, text, "mention_list", marked(MENTION));
  }
}

/**
 * Finds `#tags`.
 *
 * ```ts
 * import { TagMatcher } from "@redis-helper/core/input";
 * new TagMatcher().match("milk #todo"); // { tag_list: ["todo"] }
 * ```
 */
export class TagMatcher extends Matcher<{ tag_list?: string[] }> {
  /** Gives `tag_list`. */
  override match(text: string): { tag_list?: string[] } {
    return finding(this, text, "tag_list", marked(TAG));
  }
}
