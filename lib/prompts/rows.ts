import { ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { screenWidth } from "../runtime/stdio.ts";
import { checkText, isRecord, listOf } from "./arguments.ts";
import { menuOf, pick } from "./choices.ts";
import { printableLines } from "./printable.ts";
import { isInteractive } from "./screen.ts";
import { renderTable } from "./table.ts";

/** Options of `chooseFromDb`. */
export interface ChooseFromDbOptions {
  /** The question under the table. */
  inputMsg?: string;
  /** A title above the table. */
  tableDesc?: string;
  /** Also accept `xq`, which returns `["xq", "quit"]`. */
  xq?: boolean;
}

function rowsWith(caller: string, rows: Iterable<unknown>, field: string): Record<string, unknown>[] {
  return listOf(caller, "the rows", rows).map((row, i) => {
    if (isRecord(row) && row[field] !== undefined) return row;
    throw new ValidationError(`${caller}: row ${i} has no "${field}". Every row must be an object with that field`);
  });
}

/**
 * Shows rows as a table, asks for an `id` that is in it, and returns `[id, row]`.
 *
 * ```ts
 * import { chooseFromDb } from "@redis-helper/core/prompts";
 * const cities = [{ id: 7, name: "東京" }, { id: 12, name: "Oslo" }];
 * const pickCity = () => chooseFromDb(cities, { tableDesc: "Cities" }); // 12 gives [12, { id: 12, name: "Oslo" }]
 * ```
 */
export function chooseFromDb<Row extends { id: unknown }>(
  rows: Iterable<Row>,
  options?: ChooseFromDbOptions & { xq?: false },
): Promise<[Row["id"], Row]>;
/** With `xq`, quitting gives `["xq", "quit"]`. */
export function chooseFromDb<Row extends { id: unknown }>(
  rows: Iterable<Row>,
  options: ChooseFromDbOptions,
): Promise<[Row["id"], Row] | ["xq", "quit"]>;
export async function chooseFromDb(
  rows: Iterable<unknown>,
  options: ChooseFromDbOptions = {},
): Promise<[unknown, unknown]> {
  const caller = "chooseFromDb";
  checkOptions(caller, options, ["inputMsg", "tableDesc", "xq"]);
  const { inputMsg = "Choose an id:", tableDesc = "", xq = false } = options;
  checkText(caller, "inputMsg", inputMsg);
  checkText(caller, "tableDesc", tableDesc);
  const list = rowsWith(caller, rows, "id");
  const entries = list.map((row) => ({ key: row.id, value: row }));
  const menu = menuOf(caller, xq ? [...entries, { key: "xq", value: "quit" }] : entries);
  const fields = [...new Set(["id", ...list.flatMap((row) => Object.keys(row))])];
  const cells = list.map((row) => fields.map((field) => field === "id" ? row.id : ownValue(row, field)));
  const table = renderTable(fields, cells, { maxWidth: isInteractive() ? screenWidth() : Infinity, uncut: ["id"] });
  const above = tableDesc ? `${printableLines(tableDesc)}\n${table}` : table;
  const { key, value } = await pick(caller, xq ? `${inputMsg.trimEnd()} (xq: quit)` : inputMsg, menu, { above });
  return [key, value];
}

function ownValue(row: Record<string, unknown>, field: string): unknown {
  return Object.hasOwn(row, field) ? row[field] : undefined;
}

/**
 * Shows one field of each object as a numbered menu, and returns the object picked by its number or its name.
 *
 * ```ts
 * import { chooseDictFromListOfDicts } from "@redis-helper/core/prompts";
 * const fruits = [{ name: "Apple", color: "red" }, { name: "Banana", color: "yellow" }];
 * const pickFruit = () => chooseDictFromListOfDicts(fruits, "name");
 * ```
 */
export async function chooseDictFromListOfDicts<Row extends object>(
  rows: Iterable<Row>,
  field: keyof Row & string,
): Promise<Row> {
  const caller = "chooseDictFromListOfDicts";
  checkText(caller, "the field", field);
  const list = rowsWith(caller, rows, field);
  const menu = menuOf(caller, list.map((row, key) => ({ key, value: row[field] })));
  const { key } = await pick(caller, `Choose ${field}:`, menu, { byLabel: true });
  return list[key as number] as Row;
}
