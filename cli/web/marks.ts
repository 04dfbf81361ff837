/** Shows values with the places that a search has found in them. */
import { parseSearch, searchMarker } from "../../lib/internal.ts";
import { abridged, brief, type Shown, whole } from "./values.ts";

/** A cell shows its text from a little before its first match, if that lies further in than this. */
const FAR = 50;
const LEAD = 24;

export class Marker {
  readonly #placesIn: ReturnType<typeof searchMarker>;

  constructor(search: string) {
    this.#placesIn = searchMarker(parseSearch(search));
  }

  /** An object is marked in the text that stands for it. */
  #marked(shown: Shown, value: unknown, field: string): Shown {
    const marks = this.#placesIn(shown.type === "string" || shown.type === "object" ? shown.text : value, field);
    return marks.length > 0 ? { ...shown, marks } : shown;
  }

  /** The value for the sheet. */
  whole(value: unknown, field: string): Shown {
    return this.#marked(whole(value), value, field);
  }

  /** The value for a cell of the table. */
  brief(value: unknown, field: string): Shown {
    const long = typeof value === "string" ? whole(value) : abridged(value);
    const first = this.#marked(long, value, field).marks?.[0][0] ?? 0;
    const shown = first > FAR
      ? { ...brief(`…${long.text.slice(first - LEAD).toWellFormed()}`), type: long.type }
      : brief(value);
    return this.#marked(shown, value, field);
  }
}
