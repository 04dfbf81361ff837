/** Draws some items from each side, to learn which fields there are and what their values are like. */
import { isPlainObject } from "../../../input/paths.ts";
import type { Block } from "../../columns/block.ts";
import { EVERY_FIELD, valueAt } from "../../columns/column.ts";
import { elementsOf } from "../../columns/paths.ts";
import type { Both, Sides } from "./sides.ts";

/** A value that one in a hundred of the selection has is all but sure to be in a sample of this size. */
const SIZE = 600;
const DEEPEST = 8;
/** How many values of one item are looked at. */
const MOST_VALUES = 2000;

export interface SampledItem {
  /** In microseconds. */
  time: number;
  /** The values at each path. There are several where the path leads through an array, and none that is `null`. */
  values: Map<string, unknown[]>;
  /** The paths that lead to or through an array. */
  lists: Set<string>;
}

/** Spreads ids evenly over 32 bits. These are the last steps of MurmurHash3. */
function scramble(id: number): number {
  let hash = Math.imul(id ^ id >>> 16, 0x85ebca6b);
  hash = Math.imul(hash ^ hash >>> 13, 0xc2b2ae35);
  return (hash ^ hash >>> 16) >>> 0;
}

/**
 * Keeps the items whose scrambled ids are the lowest. That is as good as a random draw, and gives the same items however
 * they are stored and in whichever order they are read.
 */
class Draw {
  /** An item with a higher ticket cannot be among the lowest any more. */
  limit = Infinity;
  #drawn: { ticket: number; item: SampledItem }[] = [];

  add(ticket: number, item: SampledItem): void {
    if (this.#drawn.push({ ticket, item }) < 1.5 * SIZE) return;
    this.#trim();
    this.limit = this.#drawn.at(-1)!.ticket;
  }

  #trim(): void {
    this.#drawn = this.#drawn.sort((a, b) => a.ticket - b.ticket).slice(0, SIZE);
  }

  items(): SampledItem[] {
    this.#trim();
    return this.#drawn.map(({ item }) => item);
  }
}

function itemAt(block: Block, row: number, columns: readonly string[], timeColumn: string): SampledItem {
  const time = valueAt(block.columns.get(timeColumn)!, row) as number;
  const item: SampledItem = { time, values: new Map(), lists: new Set() };
  let room = MOST_VALUES;
  function note(path: string, value: unknown, depth: number, isList: boolean): void {
    if (value === null || value === undefined || depth > DEEPEST || room-- <= 0) return;
    if (Array.isArray(value)) elementsOf(value).forEach((each) => note(path, each, depth + 1, true));
    else if (isPlainObject(value)) {
      for (const key of Object.keys(value).sort()) note(path ? `${path}.${key}` : key, value[key], depth + 1, isList);
    } else {
      if (!item.values.get(path)?.push(value)) item.values.set(path, [value]);
      if (isList) item.lists.add(path);
    }
  }
  for (const column of columns) note(pathOfColumn(column), valueAt(block.columns.get(column)!, row), 0, false);
  return item;
}

/** A leaf may be the whole item, or have the mark with which `exactly` begins a name. */
function pathOfColumn(column: string): string {
  return column === EVERY_FIELD ? "" : column[0] === "\x01" ? column.slice(1) : column;
}

/** A sample of each side, with these fields or else with all. */
export async function sample(sides: Sides, fields?: readonly string[]): Promise<Both<SampledItem[]>> {
  const { timeColumn } = sides.query;
  const draws = [new Draw(), new Draw()];
  await sides.visit([timeColumn, ...fields ?? [EVERY_FIELD]], (block, rows, sideOf) => {
    const ids = block.unpackIds();
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const draw = draws[sideOf[row]];
      const ticket = scramble(ids[row]);
      if (ticket < draw.limit) draw.add(ticket, itemAt(block, row, fields ?? block.leaves!, timeColumn));
    }
  });
  return [draws[0].items(), draws[1].items()];
}
