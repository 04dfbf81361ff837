/** Splits rows into the tree of columns that `tree.ts` describes. */
import { type Cells, cellsOfTexts, type DistinctTexts, mapCells } from "./cells.ts";
import { membersOf } from "./members.ts";
import { ANYTHING, DEEPEST, type Node, ONLY_KEYS, SCALARS, SEPARATOR, type Tree } from "./tree.ts";

/** Each column costs time for every row and some room in Redis, so keys that are ids must not get one each. */
const MOST_COLUMNS = 512, MOST_CHILDREN = 256;
/** When there are too many keys, one gets a column only if at least this share of the objects have it. */
const COMMON = 1 / 64;
/** Objects that repeat often are smaller whole, as one code a row. They are split if more than this share differ. */
const VARIED = 1 / 32;

/** An object's keys and values in turn, or the stored text of anything else. */
type Entry = readonly string[] | string;

/** The objects that have the same keys in the same order. */
interface KeyList {
  keys: string[];
  uses: number;
}

function hasKeys(members: readonly string[], keys: readonly string[]): boolean {
  if (members.length !== 2 * keys.length) return false;
  for (let at = 0; at < keys.length; at++) if (members[2 * at] !== keys[at]) return false;
  return true;
}

/** The list of keys of each entry that is an object. */
function keyListsOf(entries: readonly Entry[]): (KeyList | undefined)[] {
  const known = new Map<string, KeyList>();
  let last: KeyList | undefined;
  return entries.map((entry) => {
    if (typeof entry === "string") return undefined;
    if (!last || !hasKeys(entry, last.keys)) {
      const keys = entry.filter((_, at) => at % 2 === 0);
      const name = keys.length + SEPARATOR + keys.join(SEPARATOR);
      last = known.get(name);
      if (!last) known.set(name, last = { keys, uses: 0 });
    }
    last.uses++;
    return last;
  });
}

/** How many objects have each key. */
function countKeys(lists: Iterable<KeyList>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { keys, uses } of lists) for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + uses);
  return counts;
}

function emptyTexts(length: number): string[] {
  return new Array<string>(length).fill("");
}

/** One level of some entries. Each list has a text for each entry. */
interface Level {
  own: string[];
  children: Map<string, string[]>;
  holds: number;
  keysLeft: string[];
}

/** Moves the values of the keys that `choose` picks into columns of their own. */
function splitLevel(entries: readonly Entry[], choose: (counts: Map<string, number>) => string[]): Level {
  const lists = keyListsOf(entries);
  const distinct = [...new Set(lists)].filter((list) => list !== undefined);
  const counts = countKeys(distinct);
  const children = new Map(choose(counts).map((key) => [key, emptyTexts(entries.length)]));
  const plans = new Map(distinct.map((list) => {
    const targets = list.keys.map((key) => children.get(key));
    const shape = list.keys.map((key) => SEPARATOR + key + SEPARATOR).join("");
    return [list, { targets, shape: targets.includes(undefined) ? undefined : shape }];
  }));
  const keysLeft = [...counts.keys()].filter((key) => !children.has(key));
  const own = emptyTexts(entries.length);
  let holds = keysLeft.length > 0 ? ANYTHING : ONLY_KEYS;
  entries.forEach((entry, row) => {
    if (typeof entry === "string") {
      if (entry !== "") holds = Math.max(holds, /^[[{~]/.test(entry) && entry !== "{}" ? ANYTHING : SCALARS);
      own[row] = entry;
      return;
    }
    const { targets, shape } = plans.get(lists[row]!)!;
    for (let at = 0; at < targets.length; at++) {
      const target = targets[at];
      if (target) target[row] = entry[2 * at + 1];
    }
    own[row] = shape ??
      entry.map((piece, at) => at % 2 === 1 && targets[at >> 1] ? SEPARATOR : SEPARATOR + piece).join("");
  });
  return { own, children, holds, keysLeft };
}

/** The tree of some rows, and its columns by their numbers. */
export class SplitRows implements Tree {
  readonly columns: Cells<DistinctTexts>[] = [];
  readonly root: Node;
  readonly rareFields: ReadonlySet<string>;
  #columnsLeft = MOST_COLUMNS;

  /** Each row is its names and stored texts in turn. */
  constructor(rows: readonly (readonly string[])[]) {
    const level = splitLevel(rows, (counts) => this.#choose([...counts], rows.length));
    this.root = this.#addLevel(level, 0, cellsOfTexts);
    this.rareFields = new Set(level.keysLeft);
  }

  /** The keys that get a column, given how many of the `objects` have each. */
  #choose(counts: [key: string, count: number][], objects: number): string[] {
    const room = Math.min(MOST_CHILDREN, this.#columnsLeft);
    if (counts.length > room) {
      counts = counts.filter(([, count]) => count > 1 && count >= COMMON * objects);
      counts = counts.sort((a, b) => b[1] - a[1]).slice(0, room);
    }
    this.#columnsLeft -= counts.length;
    return counts.map(([key]) => key);
  }

  #addLevel(level: Level, depth: number, byRow: (texts: string[]) => Cells<DistinctTexts>): Node {
    const column = this.columns.push(byRow(level.own)) - 1;
    const children = new Map<string, Node>();
    for (const [key, texts] of level.children) children.set(key, this.#add(byRow(texts), depth + 1));
    return { column, children, holds: level.holds };
  }

  #add(cells: Cells<DistinctTexts>, depth: number): Node {
    const { codes, values: { texts } } = cells;
    const objects = texts.reduce((count, text) => text[0] === "{" ? count + 1 : count, 0);
    if (depth < DEEPEST && objects > Math.max(1, VARIED * codes.length)) {
      // Each distinct text is split once. The entry at 0 stands for the rows that have no value.
      const entries = ["", ...texts].map((text) => membersOf(text) ?? text);
      // A key with an escape in it is not spelled as a path would spell it, so it stays in the shape.
      const level = splitLevel(
        entries,
        (counts) => this.#choose([...counts].filter(([key]) => !key.includes("\\")), objects),
      );
      if (level.children.size > 0) {
        return this.#addLevel(level, depth, (byEntry) => mapCells(cells, byEntry));
      }
    }
    return { column: this.columns.push(cells) - 1, children: new Map(), holds: ANYTHING };
  }
}
