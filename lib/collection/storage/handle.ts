import type { Argument } from "../../redis/database.ts";
import { ConnectionError } from "../../errors.ts";
import { type Connection, databaseOf } from "../../redis/connection.ts";
import { type CollectionOptions, type Declaration, declare, indexedFields } from "../definition/declaration.ts";
import { declarationOf, isBuilding, type Layout } from "../definition/layout.ts";
import { Rules, type Schema } from "../definition/rules.ts";
import { build } from "./build.ts";
import { propagate } from "./define.ts";
import { freeExpiredSoon } from "./expiry.ts";
import { type Access, Gate } from "./gate.ts";
import { open, type Opened } from "./open.ts";
import { Placement } from "./placement.ts";
import { Recorder } from "./recorder.ts";
import { Refusal, Resharded } from "./refusals.ts";
import { ignoreRefusal } from "./registry.ts";
import { type OwnScript, PRELOADED_FOR_PACKED, SCRIPTS, type Summary, type Written } from "./scripts.ts";
import { Shard } from "./shard.ts";
import { batchArguments, type Write, WriteQueue } from "./write_queue.ts";

/** How often a call is repeated after the collection was cleared or redefined under it. */
const ATTEMPTS = 10;

/** What one `Collection` object knows between calls, and the way by which its calls reach the shards in order. */
export class Handle {
  readonly declared?: Declaration;
  readonly schema?: Schema;
  readonly connection?: Connection;
  /** Whether copies of columns may be stored. */
  readonly cache: boolean;
  readonly recorder?: Recorder;
  readonly writes: WriteQueue = new WriteQueue(this);
  /** The declared definition or, if none was declared, the stored one as of the last opening. */
  definition: Declaration;
  rules: Rules;
  /** As of the last opening. */
  placement: Placement = new Placement([]);
  /** How many items the retention has removed in this object's writes. */
  retired = 0;
  /** For a packed collection: how full this object's last writes left each tail, until someone has looked. */
  readonly tails: Map<Shard, NonNullable<Written["tail"]>> = new Map();
  /** For a packed collection: ends when the deletes that this object has started are done. */
  deleting?: Promise<void>;

  readonly #gate = new Gate((access) => this.isOpen(access), (access) => this.#open(access));
  readonly #builds = new Map<Shard, Promise<Refusal | undefined>>();
  #root?: Shard;
  /** What the last opening found. It is dropped when a reply shows that the collection has changed since. */
  #opened?: Opened;
  /** Whether the collection has existed on this database. */
  #seen = false;

  constructor(readonly baseKey: string, options: CollectionOptions) {
    this.declared = declare(baseKey, options);
    this.definition = this.declared ?? {};
    this.rules = new Rules(baseKey, this.definition);
    this.schema = options.schema;
    this.connection = options.connection;
    this.cache = options.cache !== false;
    this.recorder = options.stats === false ? undefined : new Recorder();
  }

  /**
   * The first shard, open or not. If the default connection has been replaced, the collection is opened anew on that
   * one.
   */
  get root(): Shard {
    const database = databaseOf(this.connection);
    if (this.#root?.database !== database) [this.#root, this.#seen] = [new Shard(database, this.baseKey), false];
    return this.#root;
  }

  /** `shards` and `layout` are known only once the collection is open, so use them in work that `when` has started. */
  get shards(): readonly Shard[] {
    return this.placement.shards;
  }

  get layout(): Layout | undefined {
    return this.placement.layout;
  }

  isOpen(access: Access): boolean {
    const opened = this.#opened;
    return opened?.stored !== undefined && opened.root === this.root && (access === "read" || opened.writable);
  }

  /** Has the next call open the collection again. */
  close(): void {
    this.#opened = undefined;
  }

  async #open(access: Access): Promise<void> {
    const { root, declared } = this;
    const opened = await open(root, { access, declared, seen: this.#seen ? this.definition : undefined });
    const { stored } = this.#opened = opened;
    const [before, layout] = [this.layout, stored?.layout];
    const shardingOf = (layout?: Layout): string => layout?.shards ? layout.epoch : layout?.packed ? "packed" : "1";
    if (this.shards[0]?.database !== root.database || shardingOf(before) !== shardingOf(layout)) {
      this.placement = new Placement(root.siblings(layout?.shards, shardingOf(layout)));
    }
    this.placement.layout = layout;
    if (!stored) return;
    if (layout!.packed) root.preload(PRELOADED_FOR_PACKED);
    this.#seen = root === this.root;
    if (!declared) this.rules = new Rules(this.baseKey, this.definition = declarationOf(stored));
    // A failure here costs nothing: the next query that needs the index goes on with the build, and reports it.
    if (isBuilding(stored.layout)) this.shards.forEach((shard) => this.build(shard).catch(() => {}));
  }

  /**
   * Starts `work` once the collection is open, and after the calls made before it. What it sends before its first
   * `await` keeps that order. It starts again if the collection turns out to have other shards.
   */
  when<Result>(access: Access, work: () => Promise<Result>, attempt = 1): Promise<Result> {
    return this.#gate.pass(access, work, attempt > 1).catch((error) => {
      if (!(error instanceof Resharded) || attempt >= ATTEMPTS) throw error;
      if (error.isNews) this.close();
      return this.when(access, work, attempt + 1);
    });
  }

  /** `when`, for work on every shard at once. */
  each<Result>(work: (shard: Shard) => Promise<Result>): Promise<Result[]> {
    return this.when("read", () => Promise.all(this.shards.map(work)));
  }

  /** `when`, for work that gives its results bit by bit. */
  async *stream<Part>(work: () => AsyncGenerator<Part>): AsyncGenerator<Part> {
    let parts!: AsyncGenerator<Part>;
    const first = await this.when("read", () => (parts = work()).next());
    if (first.done) return;
    yield first.value;
    yield* parts;
  }

  /** The shards, once the collection is open and the writes made so far are on their way. */
  ready(): Promise<readonly Shard[]> {
    return this.when("read", () => (this.writes.flush(), Promise.resolve(this.shards)));
  }

  /** What is stored of each shard, after the writes made so far. Empty if there is no such collection. */
  async summaries(): Promise<Summary[]> {
    const summaries = await this.each(async (shard) => {
      if (this.deleting) await this.deleting;
      return await this.call(shard, SCRIPTS.summary);
    });
    return summaries[0] ? summaries.filter((summary) => summary !== undefined) : [];
  }

  /** Finishes whatever is being built. Gives the refusal if an item ruled out a new unique field. */
  build(shard: Shard): Promise<Refusal | undefined> {
    if (!this.#builds.has(shard)) this.#builds.set(shard, build(shard).finally(() => this.#builds.delete(shard)));
    return this.#builds.get(shard)!;
  }

  /** Call this before sending anything to a shard. It sends the queued writes first, so that calls keep their order. */
  prepare(shard: Shard, reads: boolean): void {
    if (!this.shards.includes(shard)) throw new Resharded(this.baseKey);
    this.writes.flush();
    if (reads && this.layout?.ttl) freeExpiredSoon(shard);
  }

  /** Sends writes at once, as one script. Deletes give nothing if there is no such collection; other writes make it. */
  async write(
    shard: Shard,
    script: OwnScript<Written>,
    writes: readonly Write[],
    mode?: object,
  ): Promise<Written | undefined> {
    const access = script === SCRIPTS.delete ? "read" : "write";
    const written = shard.accept(await this.send(shard, script, batchArguments(writes, mode), access));
    return written && this.note(shard, written);
  }

  /** Keeps what a write's reply says about the collection. */
  note<Reply extends Pick<Written, "retired" | "tail">>(shard: Shard, written: Reply): Reply {
    this.retired += written.retired;
    if (written.tail) this.tails.set(shard, written.tail);
    return written;
  }

  /** Calls a script, after the writes made before it. Gives nothing if there is no such collection. */
  async call<Result>(
    shard: Shard,
    script: OwnScript<Result>,
    args: readonly string[] = [],
  ): Promise<Result | undefined> {
    return shard.accept(await this.send(shard, script, args, "read"));
  }

  /**
   * As `call`, but gives a refusal rather than throwing it. Where opening again or finishing a build helps, it does
   * that and repeats.
   */
  async send<Result>(
    shard: Shard,
    script: OwnScript<Result>,
    args: readonly Argument[],
    access: Access,
  ): Promise<Result | Refusal> {
    for (let attempt = 1;; attempt++) {
      let opened: Opened | undefined;
      const reply = await this.#gate.pass(access, () => {
        opened = this.#opened;
        this.prepare(shard, !script.changes);
        return shard.send(script, args);
      }, attempt > 1);
      if (!(reply instanceof Refusal)) return reply;
      if (reply.code !== "building" && !this.#needsOpening(reply, access, attempt)) {
        if (this.shards.length === 1 || attempt > 1 || !reply.lacksDefinition) return reply;
        // Another client may have left a change in only some shards. Opening again would also bring back a dropped index.
        await propagate(this.root, this.layout!).catch(ignoreRefusal);
        continue;
      }
      if (attempt > ATTEMPTS) throw reply.toError(this.baseKey);
      if (reply.code === "building") await this.build(shard);
      else if (opened === this.#opened) this.close();
    }
  }

  #needsOpening(refusal: Refusal, access: Access, attempt: number): boolean {
    const { code, details: [field, layoutText] } = refusal;
    if (code === "resharded" || code === "unique_building" || (refusal.isGone && access === "write")) return true;
    if (!refusal.lacksDefinition) return false;
    // The query may need a part of the declaration that the server refused to store. It is worth trying that again.
    const { declared = {} } = this;
    const isFeed = code === "no_feed";
    const isDeclared = code === "unindexed"
      ? indexedFields(declared).includes(field)
      : isFeed
      ? declared.feed
      : declared.insertTs;
    const unstored = isDeclared && this.#opened?.refusal;
    if (unstored && attempt > 1) {
      throw new ConnectionError(
        `${this.baseKey}: the query needs a new ${isFeed ? "feed" : "index"}. ${unstored.message}`,
      );
    }
    // Another client may have made the collection again without this one's indexes.
    const replaced = code === "unindexed" && JSON.parse(layoutText).epoch !== this.layout?.epoch;
    return Boolean(unstored) || replaced;
  }
}
