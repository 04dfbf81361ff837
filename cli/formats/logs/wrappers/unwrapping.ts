/** Takes the wrappers off a line, and puts what they say into its record. */
import { distinctNames } from "../../row.ts";
import { withoutColours } from "../cleaning.ts";
import type { LogRecord } from "../format.ts";
import type { Unwrapped, Wrapper } from "./wrapper.ts";

/** Where each value of an inner record goes among the outer one's. */
interface Merge {
  names: readonly string[];
  places: number[];
}

/** Joins the fields of two records. It works out each pair of shapes once. */
export class Merger {
  readonly #merges = new WeakMap<readonly string[], WeakMap<readonly string[], Merge>>();

  /** An inner field replaces an outer one of its name, unless that is among `keeps`: then `time` becomes `time_2`. */
  constructor(private readonly keeps: readonly string[] = []) {}

  merge(outer: LogRecord, inner: LogRecord): Pick<LogRecord, "names" | "values"> {
    if (!this.#merges.has(outer.names)) this.#merges.set(outer.names, new WeakMap());
    const merges = this.#merges.get(outer.names)!;
    if (!merges.has(inner.names)) merges.set(inner.names, this.#plan(outer.names, inner.names));
    const { names, places } = merges.get(inner.names)!;
    const values = outer.values.slice();
    for (let i = 0; i < places.length; i++) {
      if (inner.values[i] !== undefined || places[i] === values.length) values[places[i]] = inner.values[i];
    }
    return { names, values };
  }

  #plan(outer: readonly string[], inner: readonly string[]): Merge {
    const names = [...outer];
    const places = inner.map((name) =>
      outer.includes(name) && !this.keeps.includes(name) ? outer.indexOf(name) : names.push(name) - 1
    );
    return { names: distinctNames(names, new Set()).map((name, i) => names[i] === "" ? "" : name), places };
  }
}

/** Several wrappers as one, outermost first, which also takes the colours off the line inside. */
export function nested(wrappers: readonly Wrapper[]): Wrapper {
  const merger = new Merger();
  return {
    keeps: wrappers.flatMap(({ keeps }) => keeps ?? []),
    format: wrappers[0].format,
    textField: wrappers[0].textField,
    unwrap(line) {
      let outer = wrappers[0].unwrap(line);
      if (!outer) return outer;
      outer.text = withoutColours(outer.text);
      for (let i = 1; i < wrappers.length; i++) {
        const inner = wrappers[i].unwrap(outer.text);
        if (!inner) break;
        outer = {
          ...merger.merge(outer, inner),
          time: inner.time ?? outer.time,
          text: inner.text,
          source: outer.source + inner.source,
          program: outer.program && outer.program + inner.source,
          isPartial: outer.isPartial || inner.isPartial,
        } satisfies Unwrapped;
      }
      return outer;
    },
  };
}

/** A line that the runtime split, from its parts. It has the time of the first. */
export function joinParts(parts: Unwrapped[], { textField }: Wrapper): Unwrapped {
  const [first] = parts;
  const at = first.names.indexOf(textField ?? "");
  const values = at < 0 ? first.values : first.values.with(at, parts.map(({ values }) => values[at]).join(""));
  return { ...first, values, text: withoutColours(parts.map(({ text }) => text).join("")), isPartial: false };
}
