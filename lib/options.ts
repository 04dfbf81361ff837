import { ValidationError } from "./errors.ts";

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** The candidate spelled most like `word`, ignoring case, `_` and `-`. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string => text.slice(0, 100).toLowerCase().replace(/[_-]/g, "");
  const target = fold(word);
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    // A shared beginning outweighs a difference in length: `index` means `indexFields`, not `insertTs`.
    const shared = folded.startsWith(target) || target.startsWith(folded);
    const distance = editDistance(target, folded) / (shared ? 10 : 1);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** Refuses an options argument that is not an object, or that has a key outside `valid`. */
export function checkOptions(
  caller: string,
  options: unknown,
  valid: readonly string[],
  Refusal: new (message: string) => Error = ValidationError,
): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    const found = options === null ? "null" : Array.isArray(options) ? "an array" : `a ${typeof options}`;
    throw new Refusal(`${caller}: expected an object of options, found ${found}`);
  }
  for (const key in options) {
    if (!valid.includes(key)) {
      throw new Refusal(`${caller}: unknown option ${JSON.stringify(key)}. Did you mean "${nearest(key, valid)}"?`);
    }
  }
}
