import { LIMITS } from "../../lib/limits.ts";
import type { ColumnSurvey } from "../formats/column.ts";
import { DateSurvey } from "../formats/date_survey.ts";
import type { Expectations } from "./fields.ts";

/** What the files of one import share, so that a column has one type in all of them. */
export class Columns {
  /** Every field in the files' order, with those that a header or a format names but no row fills. */
  readonly order: string[] = [];
  /** The paths that the flags name and at which some row has a value. */
  readonly paths: Set<string> = new Set();
  readonly #placed = new Set<string>();
  /** Text that is to be typed and values that have their types are looked at apart. */
  readonly #surveys = { untyped: new Map<string, ColumnSurvey>(), typed: new Map<string, ColumnSurvey>() };
  readonly #times = new Map<string, DateSurvey>();

  constructor(readonly expected: Expectations) {}

  has(field: string): boolean {
    return this.#placed.has(field);
  }

  /** Puts new fields after the one that comes before them here. */
  place(fields: readonly (string | undefined)[]): void {
    let previous: string | undefined;
    for (const field of fields) {
      if (field === undefined) continue;
      if (!this.#placed.has(field)) {
        const isLast = previous === undefined || this.order.length > LIMITS.itemFields;
        this.order.splice(isLast ? this.order.length : this.order.lastIndexOf(previous!) + 1, 0, field);
        this.#placed.add(field);
      }
      previous = field;
    }
  }

  surveys(untyped: boolean): Map<string, ColumnSurvey> {
    return this.#surveys[untyped ? "untyped" : "typed"];
  }

  /** Whether an index can hold every value that the field has had. */
  canIndex(field: string): boolean {
    const kinds = this.#surveys.typed.get(field)?.kinds ?? [];
    return [...kinds].every((kind) => ["text", "number", "boolean"].includes(kind));
  }

  times(tsField: string): DateSurvey {
    if (!this.#times.has(tsField)) this.#times.set(tsField, new DateSurvey(tsField));
    return this.#times.get(tsField)!;
  }
}
