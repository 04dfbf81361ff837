/**
 * How a block's columns fit together. The root stands for whole items and has a child for each field. A field that
 * holds objects may have a child for each of their keys, and so on.
 *
 * Every node has a column. Where a row's object has been split, that column holds its *shape*: the keys in their order,
 * each with an empty text if the value is in a child's column, and else with the value itself.
 */
import { type Cells, textAt } from "./cells.ts";
import { joinMembers } from "./members.ts";

/** Comes before each key and each value of a shape. No name and no stored text has this character. */
export const SEPARATOR = "\x01";

/** Objects that are nested more deeply than this are not split. */
export const DEEPEST = 8;

/** What a node's column holds beside keys: nothing, values that no path leads into, or any values. */
export const ONLY_KEYS = 0, SCALARS = 1, ANYTHING = 2;

export interface Node {
  /** The number of its column. Parents come before their children, and the root has 0. */
  readonly column: number;
  readonly children: ReadonlyMap<string, Node>;
  readonly holds: number;
}

export interface Tree {
  readonly root: Node;
  /** The fields that have no column, because the block has too many. Their values are in the root's shapes. */
  readonly rareFields: ReadonlySet<string>;
}

/** Gives the column of a node. */
export type CellsOf = (node: Node) => Cells;

/** The node and all that are below it. */
export function nodesUnder(node: Node): Node[] {
  return [node, ...[...node.children.values()].flatMap(nodesUnder)];
}

/** The shape that each node last had, in pieces. Most rows have the same shape as the row before. */
const lastShapes = new WeakMap<Node, { shape: string; pieces: string[] }>();

function piecesOf(node: Node, shape: string): string[] {
  let last = lastShapes.get(node);
  if (last?.shape !== shape) lastShapes.set(node, last = { shape, pieces: shape.split(SEPARATOR) });
  return last.pieces;
}

/** The keys and values of the object that has this shape in this row, or only those that are `wanted`. */
export function membersAt(
  node: Node,
  shape: string,
  row: number,
  cellsOf: CellsOf,
  wanted?: ReadonlySet<string>,
): string[] {
  const pieces = piecesOf(node, shape);
  const members: string[] = [];
  for (let at = 1; at + 1 < pieces.length; at += 2) {
    const key = pieces[at];
    if (wanted && !wanted.has(key)) continue;
    members.push(key, pieces[at + 1] || wholeTextAt(node.children.get(key)!, row, cellsOf));
  }
  return members;
}

/** The stored text that a node other than the root has in a row, put together again if it was split. */
export function wholeTextAt(node: Node, row: number, cellsOf: CellsOf): string {
  const text = textAt(cellsOf(node), row);
  return text[0] === SEPARATOR ? joinMembers(membersAt(node, text, row, cellsOf)) : text;
}
