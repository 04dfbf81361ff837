/** Finds the values of a field or a path in a block's tree, with as few of its columns as possible. */
import { EVERY_FIELD } from "../../../columns/column.ts";
import { Vocabulary } from "../../../columns/dictionary.ts";
import { exactly, sourcesOf, textsAtPath, valueIn } from "../../../columns/paths.ts";
import { decodeItem, nameFault } from "../../../item/item.ts";
import { decodeValue, encodeValue } from "../../../item/values.ts";
import { type Cells, cellsOfTexts, mapCells, textAt } from "./cells.ts";
import { ANYTHING, type CellsOf, membersAt, type Node, nodesUnder, ONLY_KEYS, type Tree, wholeTextAt } from "./tree.ts";

/** Finding a field that has no column takes a pass over every shape, so many of them are quicker read as whole items. */
const MOST_RARE_LEAVES = 16;

export type Route =
  /** The values are the whole items. */
  | { to: "items" }
  /** No row has a value there. */
  | { to: "nothing" }
  /** The values are those of the node, or are found in them by the `rest` of the path. */
  | { to: "node"; node: Node; rest?: string }
  /** The values may be in any of these fields, or the field has no column. */
  | { to: "fields"; fields: string[] };

/** Follows the path from a child with this key, for as long as only one child can have the value. */
function descend(node: Node, key: string, path: string): Route {
  if (path === key) return { to: "node", node };
  const rest = path.slice(key.length + 1);
  if (node.holds === ANYTHING) return { to: "node", node, rest };
  const keys = [...node.children.keys()].filter((key) => rest === key || rest.startsWith(key + "."));
  if (keys.length === 0) return { to: "nothing" };
  return keys.length === 1 ? descend(node.children.get(keys[0])!, keys[0], rest) : { to: "node", node, rest };
}

/** `path` is a field's name, a path, what `exactly` gives, or `EVERY_FIELD`. */
export function routeTo({ root, rareFields }: Tree, path: string): Route {
  if (path === EVERY_FIELD) return { to: "items" };
  const fields = sourcesOf(path).filter((field) => root.children.has(field) || rareFields.has(field));
  if (fields.length === 0) return { to: "nothing" };
  const [field] = fields;
  if (fields.length > 1 || rareFields.has(field)) return { to: "fields", fields };
  return descend(root.children.get(field)!, field, path === exactly(field) ? field : path);
}

/** The node whose column is, as it stands, what the route leads to. */
export function leafOf(route: Route): Node | undefined {
  return route.to === "node" && route.rest === undefined && route.node.children.size === 0 ? route.node : undefined;
}

/** The nodes that hold the values of these fields. */
export function nodesOfFields({ root, rareFields }: Tree, fields: readonly string[]): Node[] {
  return fields.flatMap((field) => {
    const child = root.children.get(field);
    return child ? nodesUnder(child) : rareFields.has(field) ? [root] : [];
  });
}

/** The nodes whose columns `cellsAt` reads. */
export function nodesAlong(tree: Tree, route: Route): Node[] {
  if (route.to === "nothing") return [];
  if (route.to === "items") return nodesUnder(tree.root);
  return route.to === "node" ? nodesUnder(route.node) : nodesOfFields(tree, route.fields);
}

function wholeTexts(node: Node, rows: number, cellsOf: CellsOf): string[] {
  return Array.from({ length: rows }, (_, row) => wholeTextAt(node, row, cellsOf));
}

function itemTexts({ root }: Tree, rows: number, cellsOf: CellsOf): string[] {
  const partsAt = (row: number): string[] => membersAt(root, textAt(cellsOf(root), row), row, cellsOf);
  return Array.from({ length: rows }, (_, row) => encodeValue(decodeItem("A block", partsAt(row))));
}

function textsOfField({ root, rareFields }: Tree, field: string, rows: number, cellsOf: CellsOf): string[] {
  const child = root.children.get(field);
  if (child) return wholeTexts(child, rows, cellsOf);
  if (!rareFields.has(field)) return new Array<string>(rows).fill("");
  const shapes = cellsOf(root), wanted = new Set([field]);
  return Array.from({ length: rows }, (_, row) => membersAt(root, textAt(shapes, row), row, cellsOf, wanted)[1] ?? "");
}

/** Follows the path into each distinct value once. */
function cellsInside(cells: Cells, path: string): Cells {
  const { values } = cells;
  const inside = (at: number): string => encodeValue(valueIn({ node: decodeValue(values.text(at)) }, `node.${path}`));
  return mapCells(cells, ["", ...Array.from({ length: values.count }, (_, at) => inside(at))]);
}

/** The values at a path in each row. Where a path leads to nothing, a row has either no value or `null`. */
export function cellsAt(tree: Tree, path: string, rows: number, cellsOf: CellsOf): Cells {
  const route = routeTo(tree, path);
  if (route.to === "nothing") return { ...cellsOfTexts([]), codes: new Uint32Array(rows) };
  if (route.to === "items") return cellsOfTexts(itemTexts(tree, rows, cellsOf));
  if (route.to === "fields") {
    const stored = new Map(sourcesOf(path).map((field) => [field, textsOfField(tree, field, rows, cellsOf)]));
    return cellsOfTexts(textsAtPath(new Vocabulary("A block", path), stored));
  }
  const { node, rest } = route;
  const whole = node.children.size === 0 ? cellsOf(node) : cellsOfTexts(wholeTexts(node, rows, cellsOf));
  return rest === undefined ? whole : cellsInside(whole, rest);
}

/** Names of columns that between them hold every value: the leaves, or a parent where a leaf has no name of its own. */
export function leafNames(tree: Tree): string[] {
  if (tree.rareFields.size > MOST_RARE_LEAVES) return [EVERY_FIELD];
  const leadsTo = (path: string, node: Node): boolean => {
    const route = routeTo(tree, path);
    return !nameFault(path) && route.to === "node" && route.node === node && route.rest === undefined;
  };
  const namesUnder = (node: Node, path: string, name: string): string[] => {
    const children = Array.from(node.children, ([key, child]) => ({ child, inner: `${path}.${key}` }));
    if (node.holds !== ONLY_KEYS || !children.every(({ child, inner }) => leadsTo(inner, child))) return [name];
    return children.flatMap(({ child, inner }) => namesUnder(child, inner, inner));
  };
  const { root, rareFields } = tree;
  return [...root.children.keys(), ...rareFields].filter((field) => !nameFault(field)).flatMap((field) => {
    const child = root.children.get(field);
    return child ? namesUnder(child, field, exactly(field)) : [exactly(field)];
  });
}
