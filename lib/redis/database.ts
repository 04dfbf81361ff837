import { Buffer } from "node:buffer";
import process from "node:process";
import { ConnectionError } from "../errors.ts";
import { type Call, OrderedCalls } from "./ordered_calls.ts";
import type { Argument, BytesReply, Reply } from "./reply.ts";
import { ServerFinder } from "./server_finder.ts";
import { slotOf } from "./slot.ts";
import { sleep } from "./timers.ts";
import { formatAddress, type Target } from "./url.ts";

export type { Argument, BytesReply, Reply };

/** A Lua script, called by its SHA-1. */
export interface Script {
  readonly source: string;
  /** A write is never sent again once it may have run. A read may be. */
  readonly writes: boolean;
  /** Whether the bulk strings of its reply are left as bytes. Every Lua string is a bulk string, `"ok"` included. */
  readonly bytes?: boolean;
  /**
   * Marks housekeeping that may be left undone. While a Cluster is down but allows reads, it fails at once. Waiting for
   * the Cluster, as other writes do, would hold up the reads behind it.
   */
  readonly optional?: boolean;
}

/** How to send a plain command. */
export interface CommandOptions {
  /** In a Cluster, the command goes to the server that has this key. */
  key?: Argument;
  /** A write is never sent again once it may have run. A read may be. */
  writes?: boolean;
  /** Whether the bulk strings of the reply are left as bytes. */
  bytes?: boolean;
}

const MAX_QUEUED_CHARACTERS = 512 * 1024 * 1024;
/** After `close()`, new calls are still taken for at most this long, so that operations in progress can finish. */
const CLOSING_GRACE_MS = 2000;
const MAX_REMEMBERED_KEYS = 32_768;

/** The databases that have something to flush. One listener serves them all. */
const flushAtExit = new Set<Database>();

function toLatin1(reply: BytesReply): Reply {
  if (Array.isArray(reply)) return reply.map(toLatin1);
  return reply instanceof Uint8Array ? Buffer.from(reply).toString("latin1") : reply;
}

function onBeforeExit(): void {
  for (const database of flushAtExit) database.flushIfUsed();
}

/**
 * Sends calls to one server, one Sentinel-watched master or one Cluster. It connects on first use, reconnects by
 * itself, and keeps the process alive only while a call is in flight. Calls for one key reach the server in the order
 * made.
 *
 * A call fails with `ConnectionError` (certainly not applied; refusals such as OOM, READONLY, NOPERM and WRONGPASS
 * too), with `OutcomeUnknownError` (a write that was sent and got no reply), or with a `RedisHelperError` that carries
 * any other error reply.
 */
export class Database {
  /** The URL without its password, for messages. */
  readonly label: string;
  readonly #finder: ServerFinder;
  readonly #bySlot = new Map<number, OrderedCalls>();
  /** The same queues by key, so that a script's key is not hashed at every call. */
  readonly #byKey = new Map<string, OrderedCalls>();
  readonly #flushes = new Set<() => Promise<void>>();
  #pending = 0;
  #pendingSize = 0;
  #usedSinceFlush = false;
  #onDrained?: () => void;
  #closed = false;
  #closing?: Promise<void>;

  /** Does no I/O. `startServer` is called if nothing listens at the first connect. */
  constructor(target: Target, startServer?: () => Promise<unknown>) {
    this.label = target.label;
    this.#finder = new ServerFinder(target, startServer);
  }

  /** Loads these scripts now, and on every server that is connected later. */
  preload(scripts: readonly Script[]): void {
    const { sources } = this.#finder;
    const known = sources.size;
    for (const { source } of scripts) sources.add(source);
    if (sources.size > known) this.#finder.preload();
  }

  /**
   * One `EVALSHA` with `key` as its only declared key. That key never exists, so a Cluster node answers `ASK` for as
   * long as the slot is migrating. `ASK` is waited out and never followed, which keeps a script from ever seeing half
   * of a collection.
   */
  run(script: Script & { bytes: true }, key: string, args: readonly Argument[]): Promise<BytesReply>;
  run(script: Script, key: string, args: readonly Argument[]): Promise<Reply>;
  run(script: Script, key: string, args: readonly Argument[]): Promise<BytesReply> {
    return this.#submit(this.#callsFor(key), ["EVALSHA", "", "1", key, ...args], script);
  }

  /** How many times the calls for `key` have moved to a new connection. A `SCAN` cursor may not survive such a move. */
  moves(key: string): number {
    return this.#callsFor(key).moves;
  }

  /** The `host:port` of the server that has `key`, or the path of its socket. */
  async nodeOf(key: string): Promise<string> {
    // A call makes us follow the slot if it has moved. The user may be denied `EXISTS`, and we still learn the address.
    const calls = this.#callsFor(key);
    const failure = await this.command(["EXISTS", key], { key }).then(() => undefined, (error: Error) => error);
    if (calls.address) return formatAddress(calls.address);
    if (failure) throw failure;
    return this.nodeOf(key);
  }

  /** Sends one plain command. */
  command(args: readonly Argument[], options: CommandOptions & { bytes: true }): Promise<BytesReply>;
  command(args: readonly Argument[], options?: CommandOptions): Promise<Reply>;
  command(args: readonly Argument[], { key, writes = false, bytes = false }: CommandOptions = {}): Promise<BytesReply> {
    const calls = key === undefined ? this.#callsIn(0) : this.#callsIn(slotOf(key));
    const submit = (): Promise<BytesReply> => this.#submit(calls, [...args], { writes, bytes });
    if (!this.#finder.cluster || key === undefined || !/^(SCAN|KEYS|DBSIZE)$/i.test(String(args[0]))) return submit();
    // These commands name no key, so a node that has lost the slot would still answer them. `EXISTS` finds that out.
    return this.#submit(calls, ["EXISTS", key], {}).then(submit);
  }

  /** A read of keys that may not be UTF-8. In its arguments and in its reply, each character stands for one byte. */
  async commandBytes(args: readonly string[], { key }: { key?: string } = {}): Promise<Reply> {
    const toBytes = (text: string): Uint8Array => Buffer.from(text, "latin1");
    return toLatin1(await this.command(args.map(toBytes), { key: key && toBytes(key), bytes: true }));
  }

  /** For each master, a `key` that routes a command (`SCAN`, `DBSIZE`) to it. Outside a Cluster, `[undefined]`. */
  async masterKeys(): Promise<(string | undefined)[]> {
    await this.command(["PING"]);
    return await this.#finder.cluster?.masterKeys().catch((error) => {
      throw new ConnectionError(`Cannot list the nodes of ${this.label}: ${error.message}`);
    }) ?? [undefined];
  }

  /** How many keys there are, over all the masters of a Cluster. */
  async size(): Promise<number> {
    const sizes = await Promise.all((await this.masterKeys()).map((key) => this.command(["DBSIZE"], { key })));
    return sizes.reduce((sum: number, size) => sum + Number(size), 0);
  }

  /** Runs `flush` before the database closes, and before the process ends by itself. Call the result to undo this. */
  beforeClose(flush: () => Promise<void>): () => void {
    if (flushAtExit.size === 0) process.on("beforeExit", onBeforeExit);
    flushAtExit.add(this);
    this.#flushes.add(flush);
    this.#usedSinceFlush = true;
    return () => {
      this.#flushes.delete(flush);
      if (this.#flushes.size === 0) this.#leaveExitList();
    };
  }

  /**
   * Flushes as the process ends, if there were calls since the last flush. A flush gives the process work, so
   * `beforeExit` fires again after it. Without the condition, the process would never end.
   */
  flushIfUsed(): void {
    if (this.#usedSinceFlush) this.#flush();
  }

  /** Flushes, calls `onClosed` as it stops taking calls, waits for those already made, and closes the sockets. */
  close(onClosed?: () => void): Promise<void> {
    return this.#closing ??= (async () => {
      await this.#quiet();
      await this.#flush();
      this.#closed = true;
      onClosed?.();
      this.#leaveExitList();
      if (this.#pending > 0) await new Promise<void>((resolve) => this.#onDrained = resolve);
      this.#finder.close();
    })();
  }

  /** Waits until no call is pending. An operation that was not awaited may still have several calls to make in turn. */
  async #quiet(): Promise<void> {
    const deadline = performance.now() + CLOSING_GRACE_MS;
    do await sleep(1); while (this.#pending > 0 && performance.now() < deadline);
  }

  async #flush(): Promise<void> {
    this.#finder.hurried = this.#pending === 0;
    await Promise.allSettled([...this.#flushes].map(async (flush) => await flush()));
    this.#finder.hurried = this.#usedSinceFlush = false;
  }

  #leaveExitList(): void {
    if (flushAtExit.delete(this) && flushAtExit.size === 0) process.off("beforeExit", onBeforeExit);
  }

  #callsFor(key: string): OrderedCalls {
    let calls = this.#byKey.get(key);
    if (calls) return calls;
    if (this.#byKey.size >= MAX_REMEMBERED_KEYS) this.#byKey.clear();
    this.#byKey.set(key, calls = this.#callsIn(slotOf(key)));
    return calls;
  }

  #callsIn(slot: number): OrderedCalls {
    let calls = this.#bySlot.get(slot);
    if (!calls) this.#bySlot.set(slot, calls = new OrderedCalls(slot, this.#finder, this.#onSettled));
    return calls;
  }

  #submit(
    calls: OrderedCalls,
    args: Argument[],
    { source, writes = false, bytes = false, optional = false }: Partial<Script>,
  ): Promise<BytesReply> {
    let size = 0;
    for (let i = 0; i < args.length; i++) size += args[i]?.length || 0;
    if (this.#closed) {
      return Promise.reject(new ConnectionError(`The connection to ${this.label} is closed. Open one with connect().`));
    }
    if (this.#pending >= this.#finder.target.maxQueue || this.#pendingSize + size > MAX_QUEUED_CHARACTERS) {
      const queued = `${this.#pending} calls (${Math.round(this.#pendingSize / 2 ** 20)} MiB)`;
      const advice = "Await some before you make more, or use addMany";
      return Promise.reject(new ConnectionError(`${queued} are already waiting for ${this.label}. ${advice}.`));
    }
    this.#pending++;
    this.#pendingSize += size;
    this.#usedSinceFlush = true;
    return new Promise((resolve, reject) => {
      calls.submit({ args, source, writes, bytes, optional, size, resolve, reject, madeAt: 0, next: undefined });
    });
  }

  readonly #onSettled = (call: Call): void => {
    this.#pendingSize -= call.size;
    if (--this.#pending === 0) this.#onDrained?.();
  };
}
