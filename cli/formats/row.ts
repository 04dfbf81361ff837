/** What every reader gives. */
import { quoted } from "../output/words.ts";

/** One row. An empty cell is `undefined`. A row with a `problem` could not be read and has no values. */
export interface Row {
  line: number;
  names: readonly string[];
  values: readonly unknown[];
  problem?: string;
  /** The time of a log's record: as text, or in milliseconds since 1970. */
  time?: string | number;
  /** Whether that time is borrowed from a neighbour, because the record has none. */
  isUndated?: boolean;
  /** Whether its values are all text, if that can differ among the rows of a file. */
  untyped?: boolean;
  /** Whether an earlier row has lines below this row's first, as when two containers write traces at once. */
  isInterleaved?: boolean;
}

/** Turns lines into rows as they come. */
export interface LineReader {
  /** The rows that these lines complete. The first is line number `first`. With `isCut`, the last has no line end. */
  push(lines: readonly string[], first: number, isCut?: boolean): Row[];
  /** The rows that were waiting to see whether more lines belong to them. */
  flush(): Row[];
  /** The line on which the first waiting row starts. */
  readonly waitingFrom?: number;
  /** How many records a log has had so far, and the lines in it that were not in its format. */
  readonly census?: Census;
}

/** The rows of a text that has just these lines. */
export function rowsOf(reader: LineReader, lines: readonly string[]): Row[] {
  return [...reader.push(lines, 1), ...reader.flush()];
}

/** How well the lines of a log fit its format. */
export interface Census {
  records: number;
  /** The lines that are in another format, or in none. */
  misfits: number;
  /** Those of them that count against the file: they are in no format, below the first record, and have no wrapper. */
  unreadable: number;
  firstMisfit?: { line: number; text: string };
}

/** What reading a file brings to light besides its rows. */
export interface Findings {
  /** What was left out, changed or guessed, for the summary. */
  notes: Set<string>;
  /** The fields seen to hold a `Map`, a `Set` or another value that only `pickleFields` take. */
  pickled: Set<string>;
}

/** A row that could not be read. */
export function badRow(line: number, problem: string): Row {
  return { line, names: [], values: [], problem };
}

/** The problem of a row whose text is not well formed, which is how `decodeLeniently` marks stray bytes. */
export const STRAY_BYTES = "it has bytes that do not fit the file's encoding (--encoding names another)";

const MOST_SHAPES = 1000;
const shapes = new Map<string, readonly string[]>();
let lastShape: readonly string[] = [];

const areSame = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, i) => name === b[i]);

/**
 * The same array for the same names, as far as a small cache allows. Later steps work out what to do with each array of
 * names once, and not for every row.
 */
export function sharedNames(names: readonly string[]): readonly string[] {
  if (areSame(names, lastShape)) return lastShape;
  const key = names.join();
  const known = shapes.get(key);
  if (known && areSame(names, known)) return lastShape = known;
  if (shapes.size === MOST_SHAPES) shapes.clear();
  if (key.length < 10_000) shapes.set(key, names);
  return lastShape = names;
}

/** A name for every column, each different. */
export function distinctNames(header: readonly string[], notes: Set<string>): string[] {
  const taken = new Set(header);
  const used = new Set<string>();
  const lastNumber = new Map<string, number>();
  return header.map((name, i) => {
    let free = name || `column_${i + 1}`;
    while (used.has(free) || (free !== name && taken.has(free))) {
      lastNumber.set(name, (lastNumber.get(name) ?? 1) + 1);
      free = `${name || "column"}_${lastNumber.get(name)}`;
    }
    if (name && free !== name) notes.add(`Another column named ${quoted(name)} is stored as ${quoted(free)}.`);
    used.add(free);
    return free;
  });
}
