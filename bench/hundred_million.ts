/** Months of requests in a packed collection, beside one day of them. It is meant for 100 million items. */
import { availableParallelism } from "node:os";
import { startRedis } from "../tests/support/server.ts";
import { runProgram } from "./child.ts";
import { agree, costOf, redisMemory, withLongest } from "./measure.ts";
import { A_DAY, type Log, type Outcome, QUESTIONS } from "./months.ts";
import { bytesEach, duration, megabytes, printTable, whole } from "./report.ts";
import type { Stage } from "./stage.ts";

/** Loads a log on a server of its own, and asks each question in a new process. Gives the figures by their titles. */
async function measure(log: Log): Promise<Map<string, string>> {
  await using server = await startRedis();
  const run = (program: string, ...args: number[]): ReturnType<typeof runProgram> =>
    runProgram(`programs/${program}.ts`, [log.size, log.end, ...args].map(String), server.url);
  const [empty, loaders] = [await redisMemory(server), availableParallelism()];
  const loading = await costOf(() =>
    Promise.all(Array.from({ length: loaders }, (_, loader) => run("load_months", loader, loaders)))
  );
  const bytes = await redisMemory(server) - empty;
  const figures = new Map([
    [`Loading, with ${loaders} processes`, duration(loading.ms)],
    ["Redis's memory", `${megabytes(bytes)}, or ${bytesEach(bytes / log.size)} an item`],
  ]);
  const { longest } = await withLongest(server, async () => {
    for (const [number, { title, expected }] of QUESTIONS.entries()) {
      const { stdout, peak } = await run("ask_months", number);
      const outcome: Outcome = JSON.parse(stdout);
      if ("limit" in outcome) console.error(outcome.limit);
      else agree(title, outcome.answer, expected(log));
      const times = "limit" in outcome ? "`LimitError`" : `${duration(outcome.first)}, then ${duration(outcome.again)}`;
      figures.set(title, `${times}; ${megabytes(peak)}`);
    }
  });
  return figures.set("The longest script of a question", duration(longest));
}

export async function run({ size, end }: Stage): Promise<void> {
  const small = Math.min(A_DAY, size / 10);
  const [few, many] = [await measure({ size: small, end }), await measure({ size, end })];
  printTable(
    "Months of requests: each question in a new process, then again, and the most memory that the process held",
    ["", `${whole(small)} items`, `${whole(size)} items`],
    Array.from(few, ([title, figure]) => [title, figure, many.get(title)!]),
  );
}
