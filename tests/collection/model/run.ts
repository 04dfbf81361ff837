/** Seeded runs of random calls. `RH_MODEL_CALLS` sets how many there are, and `RH_MODEL_SEED` the first run's seed. */
import { mock } from "node:test";
import { inspect } from "node:util";
import { tuned } from "../columns/setup.ts";
import { Dice } from "./dice.ts";
import { Mirror } from "./feed.ts";
import { checkNothingIsLeft, clear, JOBS } from "./jobs.ts";
import { QUERIES } from "./queries.ts";
import { commitSome } from "./transactions.ts";
import { World } from "./world.ts";
import { WRITES } from "./writes.ts";

const CALLS_A_RUN = 500;

/** What else happens to a collection. */
const EVENTS = {
  wait(world) {
    world.conductor.now += world.dice.of([10, 1000, 2000, 12_000]);
  },
  /** A program starts, perhaps with new indexes, whose builds go on beside the next calls. */
  async open(world) {
    world.writers[world.dice.below(3)] = await world.open(world.writing);
  },
  async evict({ call, dice, plan }) {
    // Which copies there are depends on timing, and must not change what is drawn later.
    const own = new Dice(dice.below(1e9));
    const keys = await call("KEYS", plan.evictsLists ? "{t:c*}:columns*" : "{t:c*}:columns:*");
    for (const key of keys.sort()) if (own.oneIn(2)) await call("DEL", key);
  },
  wipe: (world) => clear(world, world.released && world.dice.oneIn(2) ? world.released : world.dice.of(world.writers)),
  async openAsker(world) {
    world.askers[world.dice.below(2)] = await world.open(world.asking);
  },
  restart: (world) => world.restart(),
  readFeed: (world) => world.mirror?.catchUp(),
};

const ACTIONS = { ...WRITES, ...QUERIES, ...JOBS, ...EVENTS, transaction: commitSome };
const WRITING = { add: 80, update: 60, upsert: 25, increment: 20, delete: 25, transaction: 50 };
const MEANWHILE = { ...WRITING, wait: 12, open: 10, evict: 10, wipe: 1 };
const EVERYTHING = {
  ...MEANWHILE,
  ...{ find: 30, page: 8, scan: 10, random: 6, count: 15, countBy: 8, histogram: 4, aggregate: 30, census: 15 },
  ...{
    longCount: 12,
    get: 8,
    position: 3,
    tail: 3,
    deleteWhere: 8,
    updateWhere: 10,
    deleteTo: 2,
    reindex: 5,
    clear: 1,
    verify: 2,
  },
  ...{ addMany: 8, contestedIncrement: 3, openAsker: 8, restart: 3, declareUniqueIndex: 6, readFeed: 12 },
};

function somePlan(dice, { shards, release }) {
  // The release refuses `ttl`, and differs in what it does about the rest.
  const uses = (odds) => !release && dice.oneIn(odds);
  return {
    uniqueField: dice.of(["u", "u", undefined]),
    changesUnique: shards === 1 && uses(2),
    insertTs: dice.oneIn(2),
    retention: uses(3),
    ttl: uses(2),
    historyLimit: uses(2),
    pathIndex: uses(2),
    uniqueIndex: shards === 1 && uses(2),
    feed: uses(2),
    evictsLists: dice.oneIn(3),
    step: dice.of([2, 3, 7, 1e9]),
    tuning: {
      segmentItems: dice.of(shards === 1 ? [4, 8, 16] : [2, 4, 8]),
      budgetBytes: dice.of([30_000, 2 ** 28, 2 ** 28]),
      replyBytes: dice.of([60, 2 ** 22]),
      lookups: dice.of([2, 5000]),
      storeAgainAfterMs: 0,
      prefer: dice.of(["blocks", "blocks", "index", undefined]),
    },
  };
}

async function runOnce(setting, seed) {
  const dice = new Dice(seed);
  const plan = somePlan(dice, setting);
  await setting.call("FLUSHALL");
  using _ = tuned(plan.tuning);
  await using world = new World(setting, dice, plan);
  const act = async (weights) => {
    const name = dice.weighted(weights);
    if (name in EVENTS) world.note(name);
    await ACTIONS[name](world);
    world.check();
  };
  if (plan.feed) world.mirror = new Mirror(world);
  world.disturb = () => act(MEANWHILE);
  world.write = () => act(WRITING);
  const play = async () => {
    await world.start();
    while (world.calls < CALLS_A_RUN) await act(world.model.items.size < 10 && dice.oneIn(2) ? { add: 1 } : EVERYTHING);
    await world.mirror?.catchUp();
    await checkNothingIsLeft(world);
  };
  const timer = setTimeout(() => world.conductor.giveUp(new Error("a call is stuck")), 120_000);
  using _timer = { [Symbol.dispose]: () => clearTimeout(timer) };
  try {
    await Promise.race([play(), world.conductor.runaway]);
  } catch (cause) {
    const plain = inspect(plan, { breakLength: Infinity, compact: true });
    throw new Error(`RH_MODEL_SEED=${seed} fails, with ${plain}, after:\n${world.trace}`, { cause });
  }
  return world.calls;
}

/** `setting` has a test's `url` and `call`, the number of `shards`, and perhaps the `release`. */
export async function runModel(setting, usualCalls) {
  const wanted = Number(Deno.env.get("RH_MODEL_CALLS") ?? usualCalls);
  const first = Number(Deno.env.get("RH_MODEL_SEED") ?? 1);
  // Writers say when they change the retention.
  const warn = mock.method(console, "warn", () => {});
  let [calls, seed] = [0, first];
  try {
    while (calls < wanted) calls += await runOnce(setting, seed++), warn.mock.resetCalls();
  } finally {
    warn.mock.restore();
  }
  if (wanted !== usualCalls) console.log(`${calls} calls agree with the model, with the seeds ${first} to ${seed - 1}`);
}
