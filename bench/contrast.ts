/** `contrast` beside what it replaces: one grouped count for each field. */
import type { Collection } from "../mod.ts";
import type { Request } from "./data.ts";
import { agree, costOf, oneByOne, race } from "./measure.ts";
import { beside, duration, printTable } from "./report.ts";
import type { Stage } from "./stage.ts";

const FIELDS = ["status", "host", "uri", "method", "user", "ms", "headers.agent", "headers.accept"] as const;

async function countEach(requests: Collection<Request>): Promise<void> {
  for (const field of FIELDS) await requests.aggregate("count", "", { by: field, limit: 10 });
}

export async function run(stage: Stage): Promise<void> {
  const requests = await stage.requests();
  const selections = {
    "The slowest tenth": { filter: "ms:>4500" },
    "The failed ones": { filter: "status:500" },
    "The last 5% in time": { start: new Date(stage.timeOf(stage.size * 0.95)) },
  };
  // The fields of the requests have nothing to do with each other, so a row is found only for a field that is named.
  const first = await costOf(() => requests.contrast(selections["The failed ones"]));
  const [named] = await requests.contrast(selections["The failed ones"], "", { fields: "status" });
  agree("the failed requests", named.count, await requests.count("status:500"));

  const contenders = Object.entries(selections).map((
    [name, selection],
  ) => [name, oneByOne(() => requests.contrast(selection))]);
  const { counts, ...costs } = await race<string>(
    { counts: oneByOne(() => countEach(requests)), ...Object.fromEntries(contenders) },
    { rounds: 3, calls: 1 },
  );
  printTable(
    `Contrast, warm. The first one took ${duration(first.ms)}`,
    ["Selection", "contrast", `A grouped count for each of the ${FIELDS.length} fields`],
    Object.entries(costs).map(([name, cost]) => [name, duration(cost.ms), beside(cost, counts)]),
  );
}
