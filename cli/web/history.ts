/**
 * An item's earlier values. The history keeps each with the time that the item had before it was replaced, and keeps
 * nothing of a write that was made without history. So a value's successor and the time of the change are known only as
 * "the next that was recorded", and the page must claim no more.
 */
import type { HistoryEntry, Item } from "../../lib/internal.ts";
import { type Shown, typeOf, whole } from "./values.ts";

/** A longer value is shown from a little before the place where it differs from its successor. */
const LONGEST = 10_000;
const LEAD = 200;

/** A value, with the start and the end of the part of its text that the other side lacks. */
export type Side = Shown & { differs: [start: number, end: number] };

/** A field's earlier value. Times are milliseconds. */
export interface Change {
  field: string;
  was: Side;
  /** The next value that is known. */
  became: Side;
  /** When the item had this value. */
  asOf: number;
  /** The next change that is known. The value was replaced then, or earlier if a write without history came between. */
  until: number;
}

/** How many characters two texts share at their start, and how many of the rest at their end. */
function sharedEnds(a: string, b: string): [head: number, tail: number] {
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (tail < shorter - head && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  // Neither place may part the two halves of a character.
  return [
    head - Number(/[\ud800-\udbff]/.test(a[head - 1])),
    tail - Number(tail > 0 && /[\udc00-\udfff]/.test(a.at(-tail)!)),
  ];
}

function sides(was: unknown, became: unknown): [Side, Side] {
  const [a, b] = [was, became].map((value) => typeof value === "string" ? value : whole(value).text);
  const [head, tail] = sharedEnds(a, b);
  const side = (value: unknown, text: string): Side => {
    const [type, end] = [typeOf(value), text.length - tail];
    if (text.length <= LONGEST) return { type, text, differs: [head, end] };
    const start = head > LEAD ? head - LEAD : 0;
    const lead = start > 0 ? "…" : "";
    const part = lead + text.slice(start, start + LONGEST).toWellFormed();
    const place = (at: number): number => Math.min(part.length, at - start + lead.length);
    return { type, text: part, differs: [place(head), place(end)], ...start + LONGEST < text.length && { cut: true } };
  };
  return [side(was, a), side(became, b)];
}

/** The entries of `history`, newest first. `fields` are the item's present ones, which it has had since `changed`. */
export function changesOf(history: HistoryEntry[], fields: Item, changed: number): Change[] {
  const later = new Map(Object.entries(fields));
  let [asOf, until] = [changed, changed];
  let write: number | undefined;
  return history.toReversed().map(({ field, value, score }) => {
    // The entries of one write share their score.
    if (score !== write) [write, until, asOf] = [score, asOf, Math.floor(score / 1000)];
    const [was, became] = sides(value, later.get(field) ?? null);
    later.set(field, value);
    return { field, was, became, asOf, until };
  });
}
