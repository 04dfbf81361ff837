/** Items as people read them. */
import stringWidth from "string-width";
import { getStringMaker } from "../../lib/input/format.ts";
import { display } from "../../lib/prompts/display.ts";
import { Temporal } from "../../lib/runtime/temporal.ts";
import { printTable } from "./results.ts";
import { lineWidth, note } from "./terminal.ts";

/** An item with its `_id` and `_ts`. */
export type Item = Record<string, unknown>;

/** Options that make `_ts` exact, which a utc_float is not: seconds since 1970, and microseconds. */
export const EXACT_TIME = { tsFmt: "%s %f" } as const;

/** The `_ts` of an item that was read with `EXACT_TIME`, to the millisecond. */
export function timeOf(ts: unknown): Date {
  const [seconds, micros] = String(ts).split(" ").map(Number);
  return new Date(seconds * 1000 + Math.floor(micros / 1000));
}

/** A column that would have to be narrower says nothing. */
const READABLE_WIDTH = 10;

/** `2024-03-14 09:30:00` on the clocks of `zone`: the form that `--start-ts` takes. */
export function clockTime(time: Date, zone: string): string {
  const local = Temporal.Instant.fromEpochMilliseconds(time.getTime()).toZonedDateTimeISO(zone).toPlainDateTime();
  return local.toString({ smallestUnit: "second" }).replace("T", " ");
}

/** The offset from UTC, such as ` +02:00`, if the clocks show this time twice because they are put back. */
function offsetIfRepeated(time: Date, zone: string): string {
  const zoned = Temporal.Instant.fromEpochMilliseconds(time.getTime()).toZonedDateTimeISO(zone);
  const [first, second] = (["earlier", "later"] as const)
    .map((disambiguation) => zoned.toPlainDateTime().toZonedDateTime(zone, { disambiguation }));
  return first.equals(second) ? "" : ` ${zoned.offset}`;
}

/** The starts of buckets as clock times, without the zeros that all of them end in. */
export function bucketLabels(starts: Date[], zone: string): string[] {
  const labels = starts.map((start) => clockTime(start, zone));
  const idle = [" 00:00:00", ":00"].find((zeros) => labels.every((label) => label.endsWith(zeros)));
  return labels.map((label, i) => (idle ? label.slice(0, -idle.length) : label) + offsetIfRepeated(starts[i], zone));
}

/** An item with `_id` and `_ts` first, and its dates on the clocks of `zone`. */
export function withClockTimes({ _id, _ts, _pos, ...fields }: Item, zone: string): Item {
  const entries = Object.entries({ _id, _ts, ...fields });
  const isTime = (value: unknown): value is Date => value instanceof Date && !Number.isNaN(value.getTime());
  return Object.fromEntries(entries.map(([name, value]) => [name, isTime(value) ? clockTime(value, zone) : value]));
}

/** As `withClockTimes`, for an item that was read with `EXACT_TIME`. */
export function readable(item: Item, zone: string): Item {
  return withClockTimes({ ...item, _ts: timeOf(item._ts) }, zone);
}

/** An item's own field, never one that every object inherits. */
export function fieldOf(item: Item, name: string): unknown {
  return Object.hasOwn(item, name) ? item[name] : undefined;
}

/** Prints items as a table with these columns, or as many of them as the terminal has room for. */
export async function printItems(items: Item[], columns: string[]): Promise<void> {
  const uncut = ["_id", "_ts"];
  let room = lineWidth() + 2;
  const shown = room === Infinity ? columns : columns.filter((name, i) => {
    const values = items.map((item) => fieldOf(item, name) ?? "");
    const width = values.reduce((widest: number, value) => Math.max(widest, stringWidth(display(value))), 0);
    const isWhole = uncut.includes(name) ||
      values.some((value) => typeof value === "number" || typeof value === "bigint");
    room -= 2 + Math.max(isWhole ? width : 0, Math.min(READABLE_WIDTH, Math.max(width, stringWidth(name))));
    return room >= 0 || i === 0;
  });
  await printTable(shown, items.map((item) => shown.map((name) => fieldOf(item, name))), uncut);
  if (shown.length < columns.length) {
    note(`No room for ${columns.slice(shown.length).join(", ")}. Choose with --fields, or use --json.`);
  }
}

/** A function that fills a template such as `{_ts} {uri}` from an item that was read with `EXACT_TIME`. */
export function itemTemplate(template: string, zone: string): (item: Item) => string {
  // The template's own line breaks and tabs are meant, and those in stored text are not.
  const parts = template.split(/([\n\t])/).map((part, i) => i % 2 === 1 || part === "" ? part : getStringMaker(part));
  return (item) => {
    const shown = { ...readable(item, zone), _pos: item._pos };
    return parts.map((part) => typeof part === "string" ? part : display(part(shown))).join("");
  };
}
