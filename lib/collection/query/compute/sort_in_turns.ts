import { Turn } from "../../columns/turn.ts";

/** How many entries are sorted, or merged, without a look at the time. */
export const RUN = 2000;

/** The first `limit` of a list in order. It sorts short runs and merges them, and lets the event loop have its turns. */
export async function sortInTurns<Entry>(
  list: readonly Entry[],
  compare: (a: Entry, b: Entry) => number,
  limit: number,
): Promise<Entry[]> {
  const turn = new Turn();
  const runs: Entry[][] = [];
  for (let from = 0; from < list.length; from += RUN) {
    runs.push(list.slice(from, from + RUN).sort(compare).slice(0, limit));
    if (turn.isOver) await turn.next();
  }
  while (runs.length > 1) {
    const [first, second] = runs.splice(0, 2);
    const merged: Entry[] = [];
    for (let a = 0, b = 0; merged.length < Math.min(limit, first.length + second.length);) {
      const takesFirst = b === second.length || (a < first.length && compare(first[a], second[b]) <= 0);
      if (merged.push(takesFirst ? first[a++] : second[b++]) % RUN === 0 && turn.isOver) await turn.next();
    }
    runs.push(merged);
  }
  return runs[0] ?? [];
}
