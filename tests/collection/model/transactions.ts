/** Transactions, whose steps must do what the single calls would do in turn, or else nothing. */
import { transaction } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { own } from "./oracle.ts";
import { newItem } from "./samples.ts";
import { CALLS, isMisdeclared, MOST_ITEMS, someTarget } from "./writes.ts";

function someCheck(world) {
  const [{ dice }, target] = [world, someTarget(world)];
  const found = world.model.find(target, world.model.layouts[0]);
  const values = dice.oneIn(found ? 10 : 2) ? null : { a: own(found?.data ?? {}, "a") ?? null };
  return [[target, values], (model) => {
    const item = model.find(target);
    return (values ? !item || model.differs(item, values) : item) ? "ConflictError" : undefined;
  }];
}

/** Each step is its method, its arguments, and what applies it to a model. Later ones often name a new item. */
function someSteps(world) {
  const { dice, model } = world;
  const grows = model.items.size <= MOST_ITEMS;
  const methods = ["update", "update", "increment", "delete", "check", ...grows ? ["add", "upsert"] : []];
  const drawn = (method, ...given) => [method, ...(method === "check" ? someCheck : CALLS[method])(world, ...given)];
  const steps = dice.many(1, 5, () => drawn(dice.of(methods)));
  if (grows && dice.oneIn(3)) {
    const data = newItem(world);
    steps.push(drawn("add", { data }), drawn(dice.of(["update", "increment", "delete"]), { target: data.u }));
  }
  return steps;
}

export async function commitSome(world) {
  const { dice, model } = world;
  // With shards, the model cannot tell which ids the steps of a failed transaction would have had.
  if (model.shards > 1) return;
  const [c, steps, tx] = [dice.of(world.writers), someSteps(world), transaction()];
  for (const [method, args] of steps) tx[method](c, ...args);
  world.calls++;
  world.note("transaction", ...steps.map(([method, args]) => [method, ...args]));
  await tx.commit().then((results) => {
    steps.forEach(([method, , apply], at) =>
      assert.equal(apply(model, results[at]), undefined, `step ${at}: ${method}`)
    );
  }, (error) => {
    if (isMisdeclared(world, c, error)) return;
    const trial = model.fork();
    const outcomes = steps.slice(0, error.step + 1).map(([, , apply], at) =>
      apply(trial, undefined, at === error.step ? error.name : undefined)
    );
    assert.deepEqual(outcomes, [...Array(error.step).fill(undefined), error.name], error);
  });
}
