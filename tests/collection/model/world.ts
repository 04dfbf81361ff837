/** One run: a collection, its model, and clients with different declarations that act between each other's steps. */
import { inspect } from "node:util";
import { SCRIPTS } from "../../../lib/collection/storage/scripts.ts";
import { shardTags } from "../../../lib/collection/storage/sharding.ts";
import { databaseOf } from "../../../lib/redis/connection.ts";
import { Collection, connect } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { Conductor } from "./conductor.ts";
import { Model, uniqueOf } from "./model.ts";
import { someDeclaration } from "./samples.ts";

const optionsIn = ({ maxItems, maxAge, historyLimit, ttl }) => ({ maxItems, maxAge, historyLimit, ttl });

const ANYTHING = { "~standard": { validate: (value) => ({ value }) } };

export class World {
  /** How many calls have been made. */
  calls = 0;
  /** The kinds of work that are under way, which alone may do what they do. */
  doing = { read: 0, write: 0, reindex: 0, unique: 0, clear: 0 };
  /** How often a shard has been cleared, or lost an index or its unique field. */
  upsets = 0;
  /** The objects whose calls have others between their steps, and those that make these others. */
  askers = [];
  writers = [];
  /** Hears the ids that each step of `deleteWhere` or `updateWhere` has changed. */
  onStep;
  /** Is called between steps. */
  disturb;
  #serial = 0;
  #connections = [];
  #texts = [];
  #trace = [];
  #failure;

  /** `plan` says what this run uses. `release` is the released code, if it is to write too. */
  constructor({ url, call, shards, release }, dice, plan) {
    Object.assign(this, { url, call, release, dice, plan, model: new Model(shards) });
    this.prefixes = shardTags("t:c", shards).map((tag) => `{${tag}}:`);
    this.conductor = new Conductor(plan.step, (heard) => this.#guarded(() => this.#hear(heard)));
  }

  get now() {
    return this.conductor.now;
  }

  /** A number that no other write has. */
  get serial() {
    return ++this.#serial;
  }

  /** The model, as of now. */
  settled() {
    this.model.at(this.now);
    return this.model;
  }

  /** A failure inside the library's calls could be swallowed, so it is kept for `check`. */
  async #guarded(work) {
    try {
      await work();
    } catch (error) {
      this.#failure ??= error;
    }
  }

  check() {
    if (this.#failure) throw this.#failure;
  }

  note(...line) {
    if (this.#trace.push([this.now % 1e6, ...line]) > 200) this.#trace.splice(0, 100);
  }

  get trace() {
    const show = (part) => inspect(part, { depth: 5, breakLength: Infinity, compact: true });
    return this.#trace.slice(-40).map((line) => line.map(show).join(" ")).join("\n");
  }

  /** Calls a method of a `Collection`. */
  ask(c, method, ...args) {
    this.calls++;
    this.note(method, ...args);
    return c[method](...args);
  }

  #hear({ script, prefix, reply, layout: text, time, stepped }) {
    const { model } = this;
    const shard = this.prefixes.indexOf(prefix);
    if (text !== this.#texts[shard]) {
      model.at(time);
      this.#follow(shard, text?.[0] === "{" ? JSON.parse(text) : undefined, stepped);
      this.#texts[shard] = text;
    }
    const written = [SCRIPTS.add, SCRIPTS.update, SCRIPTS.delete].includes(script) && reply[0] === "ok" &&
      script.decode(reply);
    const committed = script === SCRIPTS.transaction && reply[0] === "ok" && script.decode(reply).shards?.[0];
    model.at(time, shard, (written || committed)?.retired > 0);
    if (written && stepped) this.onStep?.(written.results.filter((id) => typeof id === "string" && id).map(Number));
  }

  #follow(shard, layout, stepped) {
    const { model, doing } = this;
    const before = model.layouts[shard];
    model.layouts[shard] = layout;
    this.note("layout", shard, layout);
    if (!before) return;
    if (layout?.epoch !== before.epoch) {
      assert.ok(doing.clear, "the collection went, and nobody cleared it");
      this.upsets++;
      return model.clear(shard);
    }
    const has = (index) => layout.indexes.some(({ field }) => field === index.field);
    if (!before.indexes.every(has) || uniqueOf(before) !== uniqueOf(layout)) {
      assert.ok(doing.reindex || before.candidates, "only reindex drops an index or changes the unique field");
      assert.ok(!uniqueOf(layout) || model.isUnique(uniqueOf(layout)), "items share a value of the unique field");
      this.upsets++;
    }
    for (const { field, unique } of layout.indexes) {
      assert.ok(!unique || !model.hasShared(field), "items share a value of a unique index");
    }
    if (stepped && doing.read && shard === 0) assert.deepEqual(optionsIn(layout), optionsIn(before), "a read did this");
    assert.ok(layout.ttl || !before.ttl, "ttl stays on");
  }

  async #connect(library, stepped) {
    const connection = await library.connect(this.url);
    this.conductor.take(library.databaseOf(connection), { stepped });
    this.#connections.push(connection);
    return connection;
  }

  /** Replaces the askers as a new process would, which knows no columns. */
  async restart() {
    this.asking = await this.#connect({ connect, databaseOf }, true);
    this.askers = [await this.open(this.asking), await this.open(this.asking)];
  }

  async start() {
    this.writing = await this.#connect({ connect, databaseOf }, false);
    for (let i = 0; i < 3; i++) this.writers.push(await this.open(this.writing));
    await this.writers[0].size();
    if (this.release) {
      const connection = await this.#connect(this.release, false);
      this.released = new this.release.Collection("t", "c", { connection, stats: false });
      await this.released.size();
    }
    await this.restart();
  }

  /** An object with a declaration of its own, or with none. */
  async open(connection, declared = someDeclaration(this)) {
    const local = { connection, stats: this.dice.oneIn(8), cache: !this.dice.oneIn(6) };
    // With a schema, a change reads its item first.
    if (connection === this.asking && this.dice.oneIn(3)) local.schema = ANYTHING;
    if (arguments.length === 1 && this.model.layouts[0] && !this.doing.clear && this.dice.oneIn(3)) {
      const opened = new Collection("t", "c", local);
      return await opened.size(), opened;
    }
    return Object.assign(new Collection("t", "c", { ...declared, ...local }), { declared });
  }

  /** Does `work`, which uses an asker. Unless it is left `alone`, up to `most` other calls come between its steps. */
  async stepped(kind, work, { alone = this.dice.oneIn(2), most = 8 } = {}) {
    const odds = this.dice.of([1, 2, 4]) * this.dice.of([1, this.model.shards]);
    this.conductor.meanwhile = () =>
      !alone && this.dice.oneIn(odds) && most-- > 0 && !this.#failure && this.#guarded(this.disturb);
    this.doing[kind]++;
    try {
      return await work();
    } finally {
      await this.conductor.rest();
      this.doing[kind]--;
      this.check();
    }
  }

  async [Symbol.asyncDispose]() {
    this.conductor.meanwhile = undefined;
    for (const connection of this.#connections) await connection.close();
  }
}
