/** Does `calls` operations, and is timed as a whole. */
export type Work = (calls: number) => Promise<unknown>;

/** Work in which `width` callers each wait for their call before making the next. */
export function inFlight(width: number, call: () => Promise<unknown>): Work {
  return (calls) =>
    Promise.all(Array.from({ length: width }, async () => {
      while (calls-- > 0) await call();
    }));
}

export function oneByOne(call: () => Promise<unknown>): Work {
  return inFlight(1, call);
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * The median milliseconds per call of each contender, given as its work and its calls per round. They take turns, so
 * that a slow moment of the machine hits all alike. The first round warms up and does not count.
 */
export async function race<Name extends string>(
  rounds: number,
  contenders: Record<Name, [work: Work, calls: number]>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<[Work, number]>(contenders);
  const samples = entries.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, [, [work, calls]]] of entries.entries()) {
      const start = performance.now();
      await work(calls);
      if (round > 0) samples[i].push((performance.now() - start) / calls);
    }
  }
  return Object.fromEntries(entries.map(([name], i) => [name, median(samples[i])])) as Record<Name, number>;
}

/** Ends the run if the contenders did not do the same thing. */
export function agree(what: string, ...answers: unknown[]): void {
  const texts = answers.map((answer) => JSON.stringify(answer));
  if (new Set(texts).size > 1) throw new Error(`The contenders disagree on ${what}:\n${texts.join("\n")}`);
}
