/** Recognises the ids that happen to have no digit, which `route` and `pattern` would otherwise take for words. */

/** The English words of six letters or more that are also hexadecimal numbers. */
const HEX_WORDS = /^(?:acceded?|beaded|bedded|beefed|dabbed|decade|deeded|defaced?|effaced?|facade)$/i;

/** Whether the word is a hexadecimal number, or a long run of letters whose case changes as no name's does. */
export function looksRandom(word: string): boolean {
  if (word.length < 6) return false;
  if (/^(?:[a-f]+|[A-F]+)$/.test(word)) return !HEX_WORDS.test(word);
  if (word.length < 16 || !/^[\w-]+$/.test(word)) return false;
  // A name such as `getUserByEmailAddress` is mostly made of syllables, and `MAX_RETRY_COUNT` has no small letters.
  const inSyllables = word.length - word.replace(/[A-Z]?[a-z]{3,}/g, "").length;
  const changesOfCase = word.match(/[a-z][A-Z]/g)?.length ?? 0;
  return changesOfCase >= 3 && inSyllables < 0.6 * word.length;
}
