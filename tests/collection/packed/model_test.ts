/**
 * The model test, on packed collections. The queries and their judges are those of ordinary collections. A packed write
 * takes several scripts, so here the model follows each script as it is answered, and others act between any two.
 */
import { inspect } from "node:util";
import { BlockReader, HEAD } from "../../../lib/collection/source/packed/block/mod.ts";
import { SCRIPTS } from "../../../lib/collection/storage/scripts.ts";
import { pairs } from "../../../lib/redis/pairs.ts";
import { Dice } from "../model/dice.ts";
import { clear, JOBS } from "../model/jobs.ts";
import { QUERIES } from "../model/queries.ts";
import { INDEXABLE, newItem, someTime } from "../model/samples.ts";
import { World } from "../model/world.ts";
import { test } from "../setup.ts";
import { assert, digitsOf, range, SHARDS, tuned } from "./setup.ts";

const serialIn = (parts) => Number(parts[parts.indexOf("serial") + 1]);

function serialsInBlock([json, ...flat]) {
  const [{ name, size }, parts] = [JSON.parse(json), new Map(pairs(flat))];
  const reader = new BlockReader("t:c", name, parts.get(HEAD));
  for (const part of reader.lacking({ fields: ["serial"] })) reader.add(part, parts.get(part));
  return reader.items(range(size), ["serial"]).map(serialIn);
}

function serialsInTail(args) {
  const flat = args.length === 1 && args[0][0] === "[" ? JSON.parse(args[0]) : args;
  return flat.flatMap((part, at) => part === "serial" ? Number(flat[at + 1]) : []);
}

class PackedWorld extends World {
  /** By its serial: each item that is to be added, and then its id. */
  drawn = new Map();
  /** The ids that scripts have deleted, for askers and for the others. */
  deletedBy = { true: [], false: [] };

  constructor(...args) {
    super(...args);
    const take = this.conductor.take.bind(this.conductor);
    this.conductor.take = (database, { stepped }) => {
      const plain = database.run.bind(database);
      take(database, { stepped });
      const run = database.run;
      // A reply of bytes cannot carry the layout, and this script reads only blocks, which never change.
      database.run = (script, prefix, args) =>
        script === SCRIPTS.probe ? plain(script, prefix, args) : run(script, prefix, args).then((reply) => {
          if (reply[0] === "ok") this.#apply(script, args.slice(0, -1), script.decode(reply), stepped);
          return reply;
        });
    };
  }

  #apply(script, args, result, stepped) {
    const add = (serial, id) => {
      const drawn = Object.assign(this.drawn.get(serial), { id });
      assert.equal(this.model.add(drawn.data, drawn, id), undefined);
    };
    if (script === SCRIPTS.addToTail) serialsInTail(args).forEach((serial, at) => add(serial, +result.results[at]));
    if (script === SCRIPTS.addBlock) {
      serialsInBlock(args).forEach((serial, at) => add(serial, result.firstId + at * SHARDS));
    }
    const deleted = script === SCRIPTS.replace ? JSON.parse(args[0]).deleted?.map(Number) ?? [] : [];
    this.deletedBy[stepped].push(...deleted);
    if (stepped && this.onStep) this.onStep(deleted);
    else for (const id of deleted) this.model.remove(this.model.items.get(id) ?? assert.fail(`${id} is deleted twice`));
  }

  open(connection) {
    const indexFields = this.dice.some(INDEXABLE, 0, 5);
    return super.open(connection, { packed: true, indexFields, shards: SHARDS > 1 ? SHARDS : undefined });
  }

  draw() {
    const fits = ([field, value]) => !(INDEXABLE.includes(field) && Array.isArray(value));
    const data = Object.fromEntries(Object.entries(newItem(this)).filter(fits));
    const drawn = { data, ts: this.dice.oneIn(2) ? someTime(this) : undefined };
    return this.drawn.set(data.serial, drawn), drawn;
  }
}

/** Each takes the object to write with. */
const WRITES = {
  async add(world, c) {
    const drawn = world.dice.many(1, 4, () => world.draw());
    const ids = await Promise.all(drawn.map(({ data, ts }) => world.ask(c, "add", data, { ts })));
    assert.deepEqual(ids.map(digitsOf), drawn.map(({ id }) => id));
  },
  async addMany(world, c) {
    const drawn = world.dice.many(1, world.dice.of([3, 20]), () => world.draw());
    const ts = ({ serial }) => world.drawn.get(serial).ts;
    const ids = await world.ask(c, "addMany", drawn.map(({ data }) => data), { ts });
    assert.deepEqual(ids.map(digitsOf), drawn.map(({ id }) => id));
  },
  async deleteMany(world, c) {
    const { dice, model, upsets } = world;
    const ids = dice.many(1, model.items.size > 80 ? 40 : 4, () => dice.of([...model.items.keys(), 1]));
    const own = world.deletedBy[world.askers.includes(c)] = [];
    assert.equal(await world.ask(c, "deleteMany", ids.map((id) => `t:c:${id}`)), own.length);
    assert.deepEqual(own.filter((id) => !ids.includes(id)), []);
    if (world.upsets === upsets) assert.deepEqual(ids.filter((id) => id > 1 && model.items.has(id)), []);
  },
};

const WRITING = { add: 10, addMany: 4, deleteMany: 8 };
const someWrite = (world, c) =>
  WRITES[world.model.items.size > 80 ? "deleteMany" : world.dice.weighted(WRITING)](world, c);

const ACTIONS = {
  ...QUERIES,
  ...JOBS,
  write: (world) => someWrite(world, world.dice.of(world.writers)),
  steppedWrite: (world) =>
    world.stepped("write", () => someWrite(world, world.dice.of(world.askers))).catch((error) => {
      if (!/cleared and made again/.test(error.message)) throw error;
    }),
  query: (world) => world.ask(world.dice.of(world.writers), "aggregate", "count, sum(m)", "", { by: "a" }),
  wipe: (world) => clear(world, world.dice.of(world.writers)),
  reindex: (world) => world.stepped("reindex", () => world.ask(world.dice.of(world.askers), "reindex")),
  restart: (world) => world.restart(),
};
const MEANWHILE = { write: 200, query: 10, wipe: 1 };
const EVERYTHING = {
  ...{ write: 80, steppedWrite: 60, find: 30, page: 8, scan: 10, random: 6, count: 15, countBy: 8, histogram: 4 },
  ...{ aggregate: 30, census: 25, get: 8, position: 3, tail: 3, deleteWhere: 8, deleteTo: 2, reindex: 1, verify: 2 },
  // A new process has read no block yet, so it can find blocks gone.
  restart: 30,
};

async function runOnce(setting, seed) {
  const dice = new Dice(seed);
  const tuning = { blockItems: dice.of([8, 16, 32]), budgetBytes: dice.of([10_000, 2 ** 28]) };
  await setting.call("FLUSHALL");
  using _ = tuned(tuning);
  await using world = new PackedWorld(setting, dice, { step: 1e9 });
  const act = async (weights) => {
    await ACTIONS[dice.weighted(weights)](world);
    world.check();
  };
  world.disturb = () => act(MEANWHILE);
  // `tail` may or may not give an item that is deleted before it looks, so its rounds only add.
  world.write = () => WRITES[dice.of(["add", "addMany"])](world, dice.of(world.writers));
  try {
    await world.start();
    while (world.calls < 400) await Promise.race([act(EVERYTHING), world.conductor.runaway]);
    const [c] = world.writers;
    await WRITES.add(world, c);
    assert.deepEqual(await c.verify(), []);
    const left = [...world.model.items.keys()].map((id) => `t:c:${id}`);
    assert.equal(await c.deleteMany(left), left.length);
    assert.deepEqual((await world.call("KEYS", "{t:c*")).filter((key) => /:(block:.*|blocks|tail)$/.test(key)), []);
  } catch (cause) {
    throw new Error(`RH_MODEL_SEED=${seed} fails, with ${inspect(tuning)}, after:\n${world.trace}`, { cause });
  }
  return world.calls;
}

test("random calls on a packed collection, with others between their steps, agree with a plain model", async (context) => {
  let seed = Number(Deno.env.get("RH_MODEL_SEED") ?? 1);
  const wanted = Number(Deno.env.get("RH_MODEL_CALLS") ?? (SHARDS === 1 ? 4000 : 1600));
  for (let calls = 0; calls < wanted;) calls += await runOnce({ ...context, shards: SHARDS }, seed++);
});
