/** The order of `sortBy`. */
import { QueryError } from "../../../errors.ts";
import { namesIn } from "./lists.ts";

export interface SortKey {
  field: string;
  desc: boolean;
}

export function parseSortBy(sortBy: unknown, caller: string): SortKey[] {
  const form = '"city, -age"';
  return namesIn(sortBy, `${caller}: sortBy`, form).map((name) => {
    const field = name.replace(/^[-+]\s*/, "");
    if (field === "" || /[\s:](asc|desc)$/i.test(field)) {
      throw new QueryError(
        `${caller}: sortBy cannot read ${JSON.stringify(name)}. A - in front is descending, as in ${form}`,
      );
    }
    return { field, desc: name[0] === "-" };
  });
}

const LAST = 4;
let collate: ((a: string, b: string) => number) | undefined;

function rankOf(value: unknown): number {
  switch (typeof value) {
    case "number":
      return isNaN(value) ? LAST : 0;
    case "bigint":
      return 0;
    case "boolean":
      return 2;
    case "string":
      return 3;
    default:
      return value instanceof Date && !isNaN(value.getTime()) ? 1 : LAST;
  }
}

/** `null` for a value that has no order, such as an array. */
export function sortable(value: unknown): unknown {
  return rankOf(value) === LAST ? null : value;
}

/** Numbers, dates, booleans, text. Whatever else comes last in both directions. */
export function compareValues(a: unknown, b: unknown, desc: boolean): number {
  const [rankA, rankB] = [rankOf(a), rankOf(b)];
  if (rankA === LAST || rankB === LAST) return rankA - rankB;
  if (a === b) return 0;
  let order = rankA - rankB;
  // English is the root collation unchanged. Asking for "und" would give the machine's own language.
  if (order === 0 && rankA === 3) order = (collate ??= new Intl.Collator("en").compare)(a as string, b as string);
  else if (order === 0) order = (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
  return desc ? -order : order;
}

/** An item's place in an order: its values for the sort keys, then its time and id. */
export interface Place {
  values: readonly unknown[];
  score: number;
  id: number;
}

export class Order {
  /** `desc` is for time, which breaks ties. */
  constructor(readonly keys: readonly SortKey[], readonly desc: boolean) {}

  readonly compare = (a: Place, b: Place): number => {
    for (let at = 0; at < this.keys.length; at++) {
      const order = compareValues(a.values[at], b.values[at], this.keys[at].desc);
      if (order !== 0) return order;
    }
    const order = a.score - b.score || a.id - b.id;
    return this.desc ? -order : order;
  };
}
