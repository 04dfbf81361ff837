/** How far a copy has come. It is stored with each step, so that a later run reports on the whole copy. */
import { counted } from "../output/words.ts";

/** A warning names a field, and there can be any number of fields, so the list needs a limit. */
const MOST_WARNINGS = 50;
const OVERFLOW = "there are more warnings than can be listed";

interface Warning {
  text: string;
  /** How many items it concerns, and the first of them. None if it concerns the definition. */
  count: number;
  first?: string;
}

export interface Progress {
  /** Tells this copy from an earlier one that was discarded. */
  attempt: string;
  noUnique: boolean;
  /** How many entries of Python's timeline are done. */
  position: number;
  items: number;
  skipped: number;
  warnings: Warning[];
}

export function started(noUnique: boolean, aboutDefinition: string[]): Progress {
  const warnings = aboutDefinition.map((text) => ({ text, count: 0 }));
  return { attempt: crypto.randomUUID(), noUnique, position: 0, items: 0, skipped: 0, warnings };
}

export function withWarnings(progress: Progress, more: [text: string, id: string][]): Progress {
  const warnings = new Map(progress.warnings.map((warning) => [warning.text, warning]));
  for (const [said, id] of more) {
    const text = warnings.has(said) || warnings.size < MOST_WARNINGS ? said : OVERFLOW;
    const { count = 0, first = id } = warnings.get(text) ?? {};
    warnings.set(text, { text, count: count + 1, first });
  }
  return { ...progress, warnings: [...warnings.values()] };
}

export function warningLines({ warnings }: Progress): string[] {
  return warnings.map(({ text, count, first }) =>
    count === 0 ? text : `${text} (${count === 1 ? first : `${counted(count, "item")}, such as ${first}`})`
  );
}
