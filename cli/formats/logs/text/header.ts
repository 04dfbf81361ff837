/**
 * The general reader of what stands around a line's time: a level, a process, a thread and a logger, in any order. It
 * goes word by word up to the level, and after that for as long as the words have the shape of one of these.
 */
import { isLevel, isRareLevel } from "./levels.ts";
import { type Parts, partsOf } from "./parts.ts";

/** What nearly all the lines of a log have. One line cannot show whether `error` or `db:` begins its message. */
export interface Habits {
  levels: boolean;
  loggers: boolean;
}

/** One word of a header, and the mark after it. */
interface Word {
  text: string;
  isBracketed: boolean;
  /** `:`, `-`, `|`, a tab or the like; or `""` for spaces alone. */
  mark: string;
  /** Where the next word begins. */
  end: number;
}

const MOST_WORDS = 6;
const MARK = String.raw`\]? {0,80}(-{1,3}(?=\s|$)|[:|](?=\s|$)|\t)?[ \t]{0,80}`;
const WORD = new RegExp(
  String.raw`(?:\[((?:[^[\]]|\[[^[\]]{0,80}\]){0,200})\]|[(<]([^()<>]{1,80})[)>](?=[\s:])|` +
    String.raw`([^\s[\]]{0,199}[^\s[\]:])(?=:?(?:[\s[\]]|$)))${MARK}`,
  "y",
);
const MARK_AFTER_TIME = new RegExp(String.raw`(?:,(?= [A-Za-z]))?${MARK}`, "y");
/** A level with its logger before it, as in Apache's `core:error` and Monolog's `app.INFO`, or Celery's process after. */
const JOINED_LEVEL = /^(?:([\w.-]*)[.:])?(\w+)(?:\/([\w-]+))?$/;
const PROCESS = /^(?:#|pid:? ?)?(\d{1,10})(?:(?:#|:tid |:)(\d{1,20}))?$/;
/** A class, a module or a place in a source file. */
const QUALIFIED_NAME = /^[A-Za-z_][\w$/-]*(?:(?:\.|::?)[\w$<>/-]+)+$/;
const NAME = /^[A-Za-z_][\w$/-]*$/;

function wordAt(line: string, at: number): Word | undefined {
  WORD.lastIndex = at;
  const match = WORD.exec(line);
  if (!match) return undefined;
  const text = (match[1] ?? match[2] ?? match[3]).trim();
  return { text, isBracketed: match[3] === undefined, mark: match[4] ?? "", end: WORD.lastIndex };
}

/** Takes a word as the level if it is one. After a plain word, which may be part of a sentence, it must stand out. */
function takeLevel(parts: Parts, word: Word, line: string, habits: Habits, isAfterWord: boolean): boolean {
  const joined = isLevel(word.text) ? undefined : JOINED_LEVEL.exec(word.text);
  if (joined === null) return false;
  const level = joined?.[2] ?? word.text;
  const isCapitals = level === level.toUpperCase();
  if (joined && !isLevel(level)) {
    const isOnlyLevel = (): boolean => !isLevel(wordAt(line, word.end)?.text ?? "");
    if (!isRareLevel(level) || !habits.levels || isAfterWord || level !== word.text || !isOnlyLevel()) return false;
  }
  const isSetOff = word.isBracketed || isCapitals || (word.mark !== "" && !isAfterWord && level === word.text);
  if (!isSetOff && (!habits.levels || isAfterWord || level !== word.text)) return false;
  parts.level = level;
  parts.logger = joined?.[1] || undefined;
  parts.thread = joined?.[3];
  return true;
}

/** Takes a number as the process or the thread, or a word in brackets as the thread or the logger, if that is free. */
function takeDetail(parts: Parts, { text, isBracketed }: Word): boolean {
  const process = PROCESS.exec(text);
  if (process && parts.pid === undefined) {
    parts.pid = process[1];
    parts.thread ??= process[2];
    return true;
  }
  const field = isBracketed && QUALIFIED_NAME.test(text) && parts.logger === undefined ? "logger" : "thread";
  if (!(isBracketed || process) || parts[field] !== undefined) return false;
  parts[field] = text;
  return true;
}

/** Gives the words that stand before the level to the parts, so that none is lost. */
function takeAll(parts: Parts, words: Word[]): void {
  for (const word of words) {
    if (word.text === "" || takeDetail(parts, word)) continue;
    if (parts.logger === undefined && !/[\s@=]/.test(word.text)) parts.logger = word.text;
    else parts.context = parts.context === undefined ? word.text : `${parts.context} ${word.text}`;
  }
}

/** Takes the details and the logger that follow the level, and gives the place where the message begins. */
function takeAfterLevel(parts: Parts, line: string, last: Word, habits: Habits): number {
  for (let word; last.mark !== ":" && (word = wordAt(line, last.end)); last = word) {
    // Apache's `[client 192.0.2.1]` is part of the message.
    if ((word.end === line.length && word.mark === "") || word.text.startsWith("client ")) break;
    if (word.isBracketed || (PROCESS.test(word.text) && /#|\t/.test(word.text + word.mark))) {
      // A dash sets the message off, unless more of the header follows it.
      if ((last.mark[0] === "-" && word.mark === "") || !takeDetail(parts, word)) break;
      continue;
    }
    const isQualified = QUALIFIED_NAME.test(word.text);
    const isLogger = word.mark === ""
      ? habits.loggers && isQualified
      : (isQualified && last.mark[0] !== "-") || (habits.loggers && (isQualified || NAME.test(word.text)));
    if (!isLogger || parts.logger !== undefined) break;
    parts.logger = word.text;
    return word.end;
  }
  return last.end;
}

const isPlainWord = (word: Word): boolean => !word.isBracketed && !PROCESS.test(word.text);

/** Whether plain words are a header's: each has a mark after it, or there is one and it does not begin a sentence. */
function areHeaderWords(words: Word[], level: Word): boolean {
  if (words.length === 0) return true;
  const loose = words.filter((word) => isPlainWord(word) && word.mark === "");
  return loose.length === 0 || (loose.length === 1 && (level.mark !== "" || !/^[A-Z][a-z]*$/.test(loose[0].text)));
}

/** Reads the words before the time. They are all part of the header, or else the line is no record. */
function readPrefix(parts: Parts, prefix: string, habits: Habits): Word[] | undefined {
  const words: Word[] = [];
  for (let at = 0; at < prefix.length;) {
    const word = wordAt(prefix, at);
    if (!word || words.length === MOST_WORDS || (!word.isBracketed && /[,;"]/.test(word.text))) return undefined;
    if (parts.level !== undefined || !takeLevel(parts, word, prefix, habits, words.some(isPlainWord))) words.push(word);
    at = word.end;
  }
  return words.filter(isPlainWord).length > 1 ? undefined : words;
}

/**
 * Reads a line whose time lies from `start` to `end`. Without a time both are 0, and the line must begin with a level.
 */
export function readHeader(line: string, start: number, end: number, habits: Habits): Parts | undefined {
  const parts = partsOf({ time: line.slice(start, end) || undefined });
  const isInBrackets = start > 0 && "[(<".includes(line[start - 1]);
  const prefix = readPrefix(parts, line.slice(0, isInBrackets ? start - 1 : start), habits);
  if (!prefix) return undefined;
  MARK_AFTER_TIME.lastIndex = isInBrackets && (line[end] === ")" || line[end] === ">") ? end + 1 : end;
  const mark = MARK_AFTER_TIME.exec(line)![1] ?? "";
  const afterTime: Word = { text: "", isBracketed: false, mark, end: MARK_AFTER_TIME.lastIndex };
  if (end > 0 && afterTime.end === end && line[end] !== "[") return undefined;

  let last = afterTime;
  const before: Word[] = [];
  for (let word; parts.level === undefined && before.length < MOST_WORDS && (word = wordAt(line, last.end));) {
    if (!areHeaderWords(before, word) || !takeLevel(parts, word, line, habits, before.some(isPlainWord))) {
      if (end === 0) return undefined;
      before.push(word);
    }
    last = word;
  }
  if (parts.level !== undefined) {
    takeAll(parts, prefix);
    takeAll(parts, before);
    parts.message = line.slice(takeAfterLevel(parts, line, last, habits));
    return parts;
  }
  // Without a level, a time and then a tab or a bar is a table's row, and a word and then a time is a sentence.
  if (end === 0 || (start === 0 && /[\t|]/.test(mark)) || prefix.some(isPlainWord)) return undefined;
  const process = before[0]?.isBracketed && PROCESS.test(before[0].text) ? [before[0]] : [];
  takeAll(parts, [...prefix, ...process]);
  parts.message = line.slice((process[0] ?? afterTime).end);
  return /^[,;]/.test(parts.message) ? undefined : parts;
}
