import { keep, markUsed, nextQuery, QueryMemory, release } from "../../../lib/collection/columns/memory.ts";
import { assert, range, tuned } from "./setup.ts";

Deno.test("a query's own memory pushes out the columns that have gone longest unused", () => {
  const forgotten = [];
  const owner = { forget: (name) => forgotten.push(name) };
  const columns = range(4).map(() => ({ bytes: 1e9 }));
  using _ = tuned({ budgetBytes: 5e9, queryBytes: 100 });
  columns.forEach((column, at) => keep(owner, `c${at}`, column, 0, nextQuery()));
  markUsed(columns[0], nextQuery());
  const memory = new QueryMemory("t:c");
  memory.reserve(50, "the groups");
  assert.deepEqual(forgotten, ["c1", "c2"]);
  assert.throws(() => memory.reserve(51, "the groups"), { name: "LimitError", message: /the groups would take more/ });
  columns.forEach(release);
});
