import { ConnectionError } from "../../errors.ts";
import type { Argument, Database, Reply, Script } from "../../redis/database.ts";
import { RIGHTS } from "../../redis/failures.ts";
import { Refusal } from "./refusals.ts";
import { type OwnScript, PRELOADED, SCRIPTS, type Summary } from "./scripts.ts";
import { shardTags } from "./sharding.ts";

/** How often a pass over the keys starts again before it gives up. */
const RESTARTS = 20;

/** The lists of scripts that each database has been given. */
const preloaded = new WeakMap<Database, Set<readonly Script[]>>();

/**
 * The keys under one hash tag: a whole small collection, on which every script is atomic. Most collections are one
 * shard. The constructor gives the first, which has the collection's own name for its tag and leads to the others.
 */
export class Shard {
  /** What every key starts with. The braces keep them in one Cluster slot. The scripts build the rest. */
  readonly prefix: string;
  /** The commands that the server denied at the last check. The shards of one collection share it. */
  #rights: { denied?: string[] } = {};
  #sharding = "?";

  constructor(readonly database: Database, readonly baseKey: string, tag: string = baseKey) {
    this.prefix = `{${tag}}:`;
    this.preload(PRELOADED);
  }

  /** Has the database load these scripts with each connection, unless it does already. */
  preload(scripts: readonly Script[]): void {
    const lists = preloaded.get(this.database) ?? new Set();
    if (!lists.has(scripts)) this.database.preload(scripts);
    preloaded.set(this.database, lists.add(scripts));
  }

  /** All the shards of a collection that has `count`. With `sharding`, they refuse calls once it has other shards. */
  siblings(count = 1, sharding = "?"): Shard[] {
    return shardTags(this.baseKey, count).map((tag) => {
      const shard = new Shard(this.database, this.baseKey, tag);
      [shard.#rights, shard.#sharding] = [this.#rights, sharding];
      return shard;
    });
  }

  /** All the shards that the stored collection has, without opening it. A damaged one counts as a single shard. */
  async storedShards(): Promise<Shard[]> {
    const stored = await this.summary().catch((error) =>
      error instanceof ConnectionError ? Promise.reject(error) : undefined
    );
    return this.siblings(stored?.layout.shards);
  }

  /** The script's reply, or its refusal. */
  send<Result>(script: OwnScript<Result>, args: readonly Argument[] = []): Promise<Result | Refusal> {
    return this.lacksRights(script)
      ? this.requireRights(script).then(() => this.#run(script, args))
      : this.#run(script, args);
  }

  /** The script's reply, or nothing if there is no such collection. Other refusals are thrown. */
  async call<Result>(script: OwnScript<Result>, args?: readonly string[]): Promise<Result | undefined> {
    return this.accept(await this.send(script, args));
  }

  accept<Result>(reply: Result | Refusal): Result | undefined {
    if (!(reply instanceof Refusal)) return reply;
    if (!reply.isGone) throw reply.toError(this.baseKey);
  }

  summary(): Promise<Summary | undefined> {
    return this.call(SCRIPTS.summary);
  }

  /** A script that ACL stops half way is not rolled back, so from now on a user who lacks any right changes nothing. */
  async checkRights(): Promise<void> {
    const denied = (await this.call(SCRIPTS.rights))!;
    this.#rights.denied = denied.length > 0 ? denied : undefined;
  }

  /** Whether the user lacked a right that the script needs, at the last check. */
  lacksRights(script: OwnScript<unknown>): boolean {
    return Boolean(this.#lacking(script));
  }

  /** Checks the rights again, since they may have been granted meanwhile. It throws if the script still lacks any. */
  async requireRights(script: OwnScript<unknown>): Promise<void> {
    await this.checkRights();
    if (!this.lacksRights(script)) return;
    throw new ConnectionError(
      `${this.baseKey}: the user of ${this.database.label} may not run ${this.#lacking(script)} on ${this.prefix}*, ` +
        `so nothing was written. ${RIGHTS}.`,
    );
  }

  /** Which shards the caller believes the collection to have (see `lua/lib/state.lua`). */
  get sharding(): string {
    return this.#sharding;
  }

  /** Whether the server lets scripts ask for the time. */
  get tellsTime(): boolean {
    return !this.#rights.denied?.includes("TIME");
  }

  /**
   * Takes `step`s of a scan, each giving the next cursor, until the end. A cursor means nothing after a restart, a
   * failover or a slot migration, so the scan then starts again and may meet a key twice.
   */
  async pass(step: (cursor: string) => Promise<string>): Promise<void> {
    for (let restarts = 0; restarts <= RESTARTS; restarts++) {
      const moves = this.database.moves(this.prefix);
      for (let cursor = await step("0"); moves === this.database.moves(this.prefix); cursor = await step(cursor)) {
        if (cursor === "0") return;
      }
    }
    throw new ConnectionError(`${this.baseKey}: the connection keeps breaking before all keys are scanned. Try again`);
  }

  #run<Result>(script: OwnScript<Result>, args: readonly Argument[]): Promise<Result | Refusal> {
    const caller = this.tellsTime ? this.#sharding : `${this.#sharding} ${Date.now()}000`;
    const all = script.verb ? [script.verb, ...args, caller] : [...args, caller];
    return (this.database.run(script, this.prefix, all) as Promise<Reply[]>)
      .then((reply) => reply[0] === "ok" ? script.decode(reply) : new Refusal(reply));
  }

  /** The denied commands that stand in the script's way, if any. `TIME` never does, as the caller can tell the time. */
  #lacking({ changes, scans }: OwnScript<unknown>): string | undefined {
    return this.#rights.denied?.filter((name) => name === "SCAN" ? scans : changes && name !== "TIME").join(", ");
  }
}
