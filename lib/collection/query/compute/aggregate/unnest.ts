/**
 * Lets paths through the same array go element by element. In `sum(lines.qty)` by `lines.sku`, each quantity belongs
 * to the SKU of its own line. So an order with two lines is made into two rows, as `UNNEST` does in SQL.
 */
import { LimitError } from "../../../../errors.ts";
import { LIMITS } from "../../../../limits.ts";
import { Block } from "../../../columns/block.ts";
import { type Column, isTime, numberColumn, pack, valueAt } from "../../../columns/column.ts";
import { CodeTables, Vocabulary } from "../../../columns/dictionary.ts";
import { mapElements, shapeAt } from "../../../columns/paths.ts";
import { encodeValue } from "../../../item/values.ts";
import { pathsOfField } from "../../language/field.ts";
import type { Rows } from "../select.ts";
import type { Grouped } from "./numbering.ts";

/** Items are unnested until they make about this many rows, to bound the memory. */
const BATCH_ROWS = 8192;

/** A path at which items may have an array. The numbers are places in the list of the linked fields. */
interface SharedArray {
  /** The field that shows whether an item has an array there, and how long it is. */
  shape: number;
  /** The fields whose values come from its elements. */
  members: number[];
}

/** One unnested row. */
interface Element {
  /** The value of each linked field. */
  values: unknown[];
  /** Its position in each of the shared arrays. */
  positions: number[];
}

/** A number after the prefix names one element, as in `lines.0.sku`, and so does not go through the array. */
function goesThrough(path: string, prefix: string): boolean {
  return path === prefix || (path.startsWith(`${prefix}.`) && !/^\d+(?:\.|$)/.test(path.slice(prefix.length + 1)));
}

/** The longest start of two paths that both go through. */
function commonPrefix(path: string, other: string): string | undefined {
  const [parts, otherParts] = [path.split("."), other.split(".")];
  let shared = 0;
  while (shared < parts.length && parts[shared] === otherParts[shared]) shared++;
  while (shared > 0 && [parts, otherParts].some((all) => /^\d+$/.test(all[shared] ?? ""))) shared--;
  return shared > 0 ? parts.slice(0, shared).join(".") : undefined;
}

/** The paths that a key shares with another key or with a measured field, outer ones first. */
function sharedPrefixes(keys: readonly string[], measured: readonly string[]): string[] {
  const prefixes = new Set<string>();
  for (const [at, key] of keys.entries()) {
    for (const other of [...keys.slice(at + 1), ...measured]) {
      // `distinct(tags)` by `tags` asks about the whole arrays of the items that have each tag.
      if (other === key && !key.includes(".") && pathsOfField(key)[0] === key) continue;
      for (const path of pathsOfField(key)) {
        for (const otherPath of pathsOfField(other)) {
          const prefix = commonPrefix(path, otherPath);
          if (prefix !== undefined && !isTime(prefix)) prefixes.add(prefix);
        }
      }
    }
  }
  return [...prefixes].sort((a, b) => a.length - b.length);
}

/** The part of `value` for each element of `shape`. A value that is no array is the same for all of them. */
function partsByShape(shape: unknown, value: unknown, parts: unknown[] = []): unknown[] {
  if (!Array.isArray(shape)) parts.push(value ?? null);
  else shape.forEach((inner, at) => partsByShape(inner, Array.isArray(value) ? value[at] : value, parts));
  return parts;
}

function repeatRows(column: Column, rows: readonly number[]): Column {
  if (!column.dictionary) return numberColumn(new Float64Array(rows.map((row) => column.numbers[row])));
  return { dictionary: column.dictionary, codes: new Uint32Array(rows.map((row) => column.codes[row])) };
}

/** Some items as a block with a row for each element. */
export interface Unnested {
  block: Block;
  /**
   * Gives a function that drops repeats from this block's rows, so that a group gets each value of the field once.
   * Without a field, it gets each item once: an order with two lines of one SKU is still one order.
   */
  withoutRepeats(field?: string): (grouped: Grouped) => Grouped;
}

export class Unnester {
  /** The fields that come from the shared arrays, and those that show the arrays' shapes. */
  readonly linked: string[];
  readonly #arrays: SharedArray[];
  readonly #vocabularies: Vocabulary[];
  /** For each code: 1 if its value is no array, and 2 if it is one. */
  readonly #kinds = new CodeTables(Uint8Array);

  constructor(readonly caller: string, keys: readonly string[], measured: readonly string[]) {
    const fields = [...new Set([...keys, ...measured])];
    const paths = fields.flatMap(pathsOfField);
    const prefixes = sharedPrefixes(keys, measured);
    // A path that is read anyway shows its own shape.
    const shapes = prefixes.map((prefix) => paths.includes(prefix) ? prefix : shapeAt(prefix));
    const isMember = (field: string, prefix: string): boolean =>
      pathsOfField(field).some((path) => goesThrough(path, prefix));
    this.linked = [...new Set([...shapes, ...fields.filter((field) => prefixes.some((one) => isMember(field, one)))])];
    this.#arrays = prefixes.map((prefix, at) => ({
      shape: this.linked.indexOf(shapes[at]),
      members: this.linked.flatMap((field, place) => isMember(field, prefix) ? place : []),
    }));
    this.#vocabularies = this.linked.map((field) => new Vocabulary(caller, field));
  }

  /** Whether any of the rows has one of the shared arrays. Most often the shared paths are only objects. */
  isNeeded(block: Block, rows: Rows): boolean {
    return this.#arrays.some(({ shape }) => {
      const column = block.columns.get(this.linked[shape])!;
      if (!column.dictionary) return false;
      const kinds = this.#kinds.of(column.dictionary);
      for (let at = 0; at < rows.length; at++) {
        const code = column.codes[rows[at]];
        if ((kinds[code] ||= Array.isArray(column.dictionary.value(code)) ? 2 : 1) === 2) return true;
      }
      return false;
    });
  }

  /** One element for each of those of the array. An item without that array, or with an empty one, stays one row. */
  #split({ values, positions }: Element, { shape, members }: SharedArray): Element[] {
    const nesting = mapElements(values[shape], () => null);
    const parts = members.map((member) => partsByShape(nesting, values[member]));
    if (parts[0].length === 0) return [{ values, positions: [...positions, 0] }];
    return parts[0].map((_, position) => {
      const own = values.slice();
      members.forEach((member, at) => own[member] = parts[at][position]);
      return { values: own, positions: [...positions, position] };
    });
  }

  #elementsOf(values: unknown[]): Element[] {
    let elements: Element[] = [{ values, positions: [] }];
    for (const array of this.#arrays) {
      const outer = elements;
      elements = [];
      for (const element of outer) {
        for (const inner of this.#split(element, array)) elements.push(inner);
        if (elements.length > LIMITS.groups) {
          throw new LimitError(
            `${this.caller}: the arrays of one item make over ${LIMITS.groups} combinations. Group by fewer arrays`,
          );
        }
      }
    }
    return elements;
  }

  /** `items` has the row in `source` of each element. */
  #unnested(
    source: Block,
    fields: readonly string[],
    items: readonly number[],
    elements: readonly Element[],
  ): Unnested {
    const block = new Block(items.length, "");
    for (const field of new Set(fields)) {
      const at = this.linked.indexOf(field);
      const texts = (): string[] => elements.map(({ values }) => encodeValue(values[at]));
      block.columns.set(
        field,
        at < 0 ? repeatRows(source.columns.get(field)!, items) : pack(texts(), this.#vocabularies[at]),
      );
    }
    const withoutRepeats = (field?: string): (grouped: Grouped) => Grouped => {
      const member = this.linked.indexOf(field!);
      const arrays = this.#arrays.flatMap(({ members }, at) => members.includes(member) ? at : []);
      if (arrays.length === this.#arrays.length) return (grouped) => grouped;
      // Two rows of an item repeat a value if they have the same positions in the arrays that the field comes from.
      let [item, seen] = [-1, new Set<number | string>()];
      const isFirst = (row: number, group: number): boolean => {
        if (items[row] !== item) [item, seen] = [items[row], new Set()];
        const key = arrays.length === 0 ? group : `${group} ${arrays.map((at) => elements[row].positions[at])}`;
        return seen.size < seen.add(key).size;
      };
      return (grouped) => keepWhere(grouped, isFirst);
    };
    return { block, withoutRepeats };
  }

  /** The rows as blocks of elements, each with a column for each of the `fields`. */
  *unnest(block: Block, rows: Rows, fields: readonly string[]): Generator<Unnested> {
    const columns = this.linked.map((field) => block.columns.get(field)!);
    let [items, elements]: [number[], Element[]] = [[], []];
    for (const [at, row] of rows.slice().entries()) {
      for (const element of this.#elementsOf(columns.map((column) => valueAt(column, row)))) {
        items.push(row);
        elements.push(element);
      }
      if (items.length < BATCH_ROWS && at < rows.length - 1) continue;
      yield this.#unnested(block, fields, items, elements);
      [items, elements] = [[], []];
    }
  }
}

/** A copy with only the rows, each with its group, that `keeps` holds of. */
export function keepWhere({ rows, groups }: Grouped, keeps: (row: number, group: number) => boolean): Grouped {
  const kept = { rows: new Int32Array(rows.length), groups: new Int32Array(rows.length) };
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    kept.rows[count] = rows[at];
    kept.groups[count] = groups[at];
    count += +keeps(rows[at], groups[at]);
  }
  return { rows: kept.rows.subarray(0, count), groups: kept.groups.subarray(0, count) };
}
