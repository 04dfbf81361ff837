/** The words that programs write as a record's level. */

const wordsOf = (text: string): Set<string> => new Set(text.split(/\s+/));

const COMMON = wordsOf(`trace debug info information notice warn warning err error crit critical alert emerg emergency
  fatal panic dpanic severe fine finer finest trc dbg inf wrn ftl vrb crt dbug trce eror
  trace1 trace2 trace3 trace4 trace5 trace6 trace7 trace8`);

const CAPITALS = new Set([...COMMON].map((word) => word.toUpperCase()));

/** These are levels in winston, MySQL, NestJS, Loguru, Java or .NET, but more often just words. */
const RARE = wordsOf("verbose silly http log note system success config fail");

/** Whether a word is a level in most logs, in any case. */
export const isLevel = (word: string): boolean =>
  word.length <= 11 && (CAPITALS.has(word) || COMMON.has(word.toLowerCase()));

/** Whether a word is a level in a log that has one on every line. */
export const isRareLevel = (word: string): boolean => RARE.has(word.toLowerCase());
