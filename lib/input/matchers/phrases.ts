/** Matchers for runs of words that start with a capital. Neither looks inside a URL. */
import { splitAtUrls } from "../urls.ts";
import { BOUNDARY, finding, Matcher, WORD } from "./matcher.ts";

const DOTTED = String.raw`\p{Lu}(?:\.\p{Lu})+(?!${WORD})\.?`;
const PROSE_WORD = new RegExp(
  String.raw`${BOUNDARY}(?<!${WORD}')(?:${DOTTED}|${WORD}+(?:(?:-|['’](?!s\b))${WORD}+)*)`,
  "gu",
);
const SPACES = /^[\p{Zs}\t]+$/u;
const LETTER = /^\p{Lu}\p{M}*$/u;

function anyOf(words: string): RegExp {
  return new RegExp(`^(?:${words.trim().split(/\s+/).join("|").replaceAll(".", "\\.")})(?:$|['’])`, "i");
}

// A full stop after a short word may or may not end the sentence. These lists decide, for English.
const TITLE = anyOf("Capt Col Dr Fr Ft Gen Gov Hon Lt Maj Mlle Mme Mr Mrs Ms Mt Mx Pres Prof Rep Rev Sen Sgt St");
const BEFORE_NO_NAME = anyOf("A.D. A.M. B.C. D.C. O.K. P.M. U.K. U.S.A.");
const TAKES_A_LETTER = anyOf(`an annex appendix block building class column drive exhibit figure gate grade group
  option part phase plan point room row section series size step table team type vitamin war`);
const OPENS_A_SENTENCE = anyOf(`A After All Also An And Are As At Because Before But By Can Did Do Does For From He Her
  Here His How However I If In Is It Its Later Let Maybe My Next No Not Now On Our Please She So Some Thanks That The
  Their Then There These They This Those To Today Tomorrow Was We What When Where Which While Who Why With Yes
  Yesterday You Your`);

interface Word {
  text: string;
  start: number;
  end: number;
  /** What stands between this word and the next, or the end. */
  gap: string;
}

const isAllCaps = (word: string): boolean => /^\p{Lu}/u.test(word) && !/[\p{Ll}\p{Lo}]/u.test(word);
const isCapitalized = (word: string): boolean => /^[\p{Lu}\p{Lt}]/u.test(word) && /\p{Ll}/u.test(word);
const isInitial = ({ text, gap }: Word): boolean => LETTER.test(text) && gap.startsWith(".");

function wordsOf(piece: string): Word[] {
  return [...piece.matchAll(PROSE_WORD)].map(({ 0: text, index: start }, i, all) => {
    const end = start + text.length;
    return { text, start, end, gap: piece.slice(end, all[i + 1]?.index) };
  });
}

/** Whether `next` goes on with the phrase: only spaces lie between them, after any full stop of a title or an initial. */
function leadsOn(before: Word | undefined, word: Word, next: Word): boolean {
  const dotted = word.text.endsWith(".");
  if (!dotted && !word.gap.startsWith(".")) return SPACES.test(word.gap);
  if (!SPACES.test(word.gap.slice(dotted ? 0 : 1))) return false;
  // "Dr. Who" and "Mr. T": a title that cannot also end an address is always followed by its name.
  if (/^(?:Mrs?|Ms|Prof)$/.test(word.text) || word.text === "Dr" && !isCapitalized(before?.text ?? "")) return true;
  if (OPENS_A_SENTENCE.test(next.text) && !isInitial(next)) return false;
  if (dotted) return !BEFORE_NO_NAME.test(word.text);
  if (!isInitial(word)) return TITLE.test(word.text);
  if (!before || !SPACES.test(before.gap)) return true;
  return !TAKES_A_LETTER.test(before.text) && (word.text !== "I" || isCapitalized(before.text));
}

/** The runs of words that pass the test and lead on to one another, each cut down by `trim`. */
function phrases(text: string, passes: (word: string) => boolean, trim: (run: Word[]) => Word[]): string[] {
  return splitAtUrls(text).flatMap((piece) => {
    const runs: Word[][] = [];
    const words = wordsOf(piece);
    for (const [i, word] of words.entries()) {
      if (!passes(word.text)) continue;
      if (i > 0 && passes(words[i - 1].text) && leadsOn(words[i - 2], words[i - 1], word)) runs.at(-1)!.push(word);
      else runs.push([word]);
    }
    return runs.map(trim).filter((run) => run.length > 0).map((run) => piece.slice(run[0].start, run.at(-1)!.end));
  });
}

function allCapsPhrases(text: string): string[] {
  // A lone "I" or "A" is ordinary prose.
  return phrases(text, isAllCaps, (run) => run.some((word) => /\p{Lu}\p{M}*\.?\p{Lu}/u.test(word.text)) ? run : []);
}

function capitalizedPhrases(text: string): string[] {
  // At the edge of a phrase, these are the pronoun and the article: "Yesterday I left", but "World War I."
  const isProse = (word: Word): boolean => /^[AI]$/.test(word.text) && SPACES.test(word.gap);
  return phrases(text, (word) => isCapitalized(word) || isAllCaps(word), (run) => {
    if (!run.some((word) => isCapitalized(word.text))) return [];
    const last = run.findLastIndex((word, i) => !isProse(word) || TAKES_A_LETTER.test(run[i - 1]?.text ?? ""));
    return run.slice(run.findIndex((word) => !isProse(word)), last + 1);
  });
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
 * Finds runs of capitalized words, with the titles, initials and words in capitals among them.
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
