/** Which fields the table shows, unless the user has chosen. */
import type { Item, StoredDefinition } from "../../lib/internal.ts";
import { inOrder } from "../output/column_order.ts";
import { typeOf } from "./values.ts";

const MOST_COLUMNS = 12;
const MESSAGE_NAMES = ["message", "msg", "MESSAGE", "Message", "@m", "log"];
const LEVEL_NAMES = ["level", "severity", "log.level"];
const [SECOND, QUARTER_HOUR, DAY] = [1000, 900_000, 86_400_000];

/** An item of the table, with its time in milliseconds. */
export interface Dated {
  time: number;
  fields: Item;
}

/** The field that holds a log's words, if these are the fields of a log. */
export function messageAmong(names: string[]): string | undefined {
  return MESSAGE_NAMES.find((name) => names.includes(name));
}

/** The field that holds a log's level. */
export function levelAmong(names: string[]): string | undefined {
  return LEVEL_NAMES.find((name) => names.includes(name));
}

/** Whether a value is this time once more: as a date, as seconds or milliseconds since 1970, or as text. */
function isTime(value: unknown, time: number): boolean {
  if (typeof value === "number") return [value, value * SECOND].some((ms) => Math.abs(ms - time) <= SECOND);
  if (value instanceof Date) return Math.abs(value.getTime() - time) <= SECOND;
  if (typeof value !== "string" || value.length > 40 || !/\d:\d\d/.test(value)) return false;
  // Access logs and syslog have spellings that `Date.parse` cannot take as they are.
  const text = value.replace(/^(\d\d\/\w{3}\/\d{4}):/, "$1 ").replace(
    /^\w{3} +\d\d? (?=\d\d:)/,
    `$&${new Date(time).getUTCFullYear()} `,
  );
  // Text may not name its zone, and zones differ by whole quarters of an hour.
  const gap = Math.abs(Date.parse(text) - time);
  return gap < DAY && (gap + SECOND) % QUARTER_HOUR <= 2 * SECOND;
}

/** The names of these items' fields. Objects take much room and say little at a glance, so they come last. */
export function namesOf(items: Dated[], { uniqueField, indexFields = [], expectedFields }: StoredDefinition): string[] {
  const entries = items.flatMap(({ fields }) => Object.entries(fields));
  const objects = new Set(entries.filter(([, value]) => typeOf(value) === "object").map(([name]) => name));
  const names = entries.map(([name]) => name).sort().sort((a, b) => +objects.has(a) - +objects.has(b));
  return [...new Set([...uniqueField ? [uniqueField] : [], ...indexFields, ...inOrder(names, expectedFields)])];
}

/**
 * The first fields, without one that only repeats the time, and always with those that are `wanted`. A log starts with
 * its level, its message and the wanted fields, which would otherwise be out of sight to the right.
 */
export function usualColumns(items: Dated[], definition: StoredDefinition, wanted: string[]): string[] {
  // An item that was updated has a later time than its field, so not every one need agree.
  const repeatsTime = (name: string): boolean =>
    items.filter(({ time, fields }) => isTime(fields[name], time)).length > 0.8 * items.length;
  const names = namesOf(items, definition).filter((name) => !repeatsTime(name));
  const first = inOrder(names.slice(0, MOST_COLUMNS), definition.expectedFields);
  const message = messageAmong(names);
  if (!message) {
    return [...new Set([...first.slice(0, 1), ...wanted.filter((name) => !first.includes(name)), ...first])];
  }
  const leading = new Set([levelAmong(names) ?? message, message, ...wanted]);
  return [...new Set([...leading, ...first])].slice(0, Math.max(MOST_COLUMNS, leading.size));
}
