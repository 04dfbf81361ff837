/** A log of a million requests a day, each with an id of its own, and the questions that are asked of it. */
import { type Collection, LimitError } from "../mod.ts";
import { INDEXES, type Request, request } from "./data.ts";

export type Traced = Request & { requestId: string };

export const A_DAY = 1_000_000;
export const DEFINITION = { packed: true, indexFields: [...INDEXES, "requestId"], jsonFields: "headers" } as const;

const HOUR = 3_600_000;

/** Eight hex digits that look random. Every step can be undone, so no two requests have the same. */
export function requestIdOf(n: number): string {
  let x = Math.imul(n ^ n >>> 16, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return ((x ^ x >>> 16) >>> 0).toString(16).padStart(8, "0");
}

export function traced(n: number): Traced {
  return Object.assign(request(n), { requestId: requestIdOf(n) });
}

/** A log with `size` requests, of which the last has the time `end`. */
export interface Log {
  size: number;
  end: number;
}

export function timeOf({ size, end }: Log, n: number): number {
  return Math.round(end - (size - n) * 24 * HOUR / A_DAY);
}

interface Question {
  title: string;
  /** Gives a number that shows whether the answer is whole. */
  ask(requests: Collection<Traced>, log: Log): Promise<number>;
  expected(log: Log): number;
}

const total = (groups: { n: number }[]): number => groups.reduce((sum, { n }) => sum + n, 0);
const all = ({ size }: Log): number => size;

export const QUESTIONS: Question[] = [
  {
    title: "The newest 20 items",
    ask: async (requests) => (await requests.find())[0].ms,
    expected: ({ size }) => request(size).ms,
  },
  {
    title: "p95 by URI, the last hour",
    ask: async (requests, { end }) =>
      total(await requests.aggregate({ p95: "p95(ms)", n: "count" }, "", { by: "uri", start: new Date(end - HOUR) })),
    expected: ({ size }) => Math.min(size, Math.floor(A_DAY / 24) + 1),
  },
  {
    title: "One of the oldest requests, by its indexed id",
    ask: async (requests) => (await requests.find({ requestId: requestIdOf(1234) }))[0].ms,
    expected: () => request(1234).ms,
  },
  {
    title: "The mean by URI, of everything",
    ask: async (requests) => total(await requests.aggregate({ mean: "avg(ms)", n: "count" }, "", { by: "uri" })),
    expected: all,
  },
  {
    title: "p95 by URI, of everything",
    ask: async (requests) => total(await requests.aggregate({ p95: "p95(ms)", n: "count" }, "", { by: "uri" })),
    expected: all,
  },
];

/** What became of a question: its times, first and again, or the limit that it met. */
export type Outcome = { first: number; again: number; answer: number } | { limit: string };

export async function askTwice(requests: Collection<Traced>, log: Log, { ask }: Question): Promise<Outcome> {
  try {
    const start = performance.now();
    const answer = await ask(requests, log);
    const middle = performance.now();
    await ask(requests, log);
    return { first: middle - start, again: performance.now() - middle, answer };
  } catch (error) {
    if (error instanceof LimitError) return { limit: error.message };
    throw error;
  }
}
