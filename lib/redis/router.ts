import { ConnectionError, RedisHelperError } from "../errors.ts";
import { ClusterMap } from "./cluster.ts";
import { Setback } from "./failures.ts";
import { SentinelWatch } from "./sentinel.ts";
import { infoField, Session } from "./session.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

const RESTART_PATIENCE_MS = 10_000;
/** With their default settings, a Cluster takes 15 s to see that a master is down and Sentinels take 30 s. */
const FAILOVER_PATIENCE_MS = 45_000;
const HURRIED_PATIENCE_MS = 500;

const warnedOfEviction = new Set<string>();

/** Our keys have no expiry, so only the `allkeys` policies can drop them. */
async function warnOfEviction(session: Session, label: string): Promise<void> {
  const policy = infoField(await session.ask(["INFO", "memory"]).catch(() => null), "maxmemory_policy");
  if (!policy?.startsWith("allkeys") || warnedOfEviction.has(label)) return;
  warnedOfEviction.add(label);
  console.warn(
    `redis-helper: Redis at ${label} has maxmemory-policy ${policy}, so when it is full it will evict items and ` +
      "indexes. Set the policy to noeviction.",
  );
}

/** Finds the server for a slot, whether the URL names one server, Sentinels or a Cluster, and keeps a session to each. */
export class Router {
  readonly target: Target;
  /** The source of every script to load on each server. */
  readonly sources: Set<string> = new Set();
  /** Set while only housekeeping is left to do, which is not worth waiting out an outage. */
  hurried = false;
  readonly #sessions = new Map<string, Session>();
  readonly #opening = new Map<string, Promise<Session>>();
  readonly #sentinels?: SentinelWatch;
  readonly #startServer?: () => Promise<unknown>;
  #cluster?: ClusterMap;
  #reached = false;
  #closed = false;

  /** `startServer` is called if nothing listens, and only until a server has been reached once. */
  constructor(target: Target, startServer?: () => Promise<unknown>) {
    this.target = target;
    this.#startServer = startServer;
    if (target.masterName !== undefined) this.#sentinels = new SentinelWatch(target, this.#sessionWith);
  }

  get cluster(): ClusterMap | undefined {
    return this.#cluster;
  }

  /** One attempt at a session with the scripts loaded. Fails with a `Setback` if another attempt may do better. */
  async sessionFor(slot: number): Promise<Session> {
    try {
      const session = await this.#find(slot);
      await session.load(this.sources);
      return session;
    } catch (error) {
      if (error instanceof RedisHelperError) throw error;
      // A server that was never there is a wrong URL more often than an outage, so that is reported at once.
      if (error instanceof Setback && (this.#reached || this.#sentinels?.answered)) throw error;
      throw new ConnectionError(
        `Cannot connect to Redis at ${this.target.label}: ${(error as Error).message}. ${this.#advice(error)}.`,
      );
    }
  }

  /** Takes note of what a server said, so that the next attempt goes to the right place. */
  learn(setback: Setback, session: Session): void {
    if (setback.code === "NOSCRIPT") session.forgetScripts();
    if (setback.code === "READONLY") session.wire.retire();
    if (setback.code === "MOVED") this.#cluster ??= new ClusterMap(session.wire.address, this.#sessionWith);
    this.#cluster?.learn(setback, session.wire.address);
  }

  /** How many milliseconds a call may wait for this setback to pass. */
  patience({ code }: Setback): number {
    if (this.hurried) return HURRIED_PATIENCE_MS;
    if (code === "ASK") return this.target.migrationTimeout;
    return this.target.retryTimeout ?? (this.#cluster || this.#sentinels ? FAILOVER_PATIENCE_MS : RESTART_PATIENCE_MS);
  }

  /** Loads new scripts on the servers that are connected. A failure is left for the call that needs the script. */
  preload(): void {
    for (const session of this.#sessions.values()) {
      if (session.wire.usable) session.load(this.sources).catch(() => {});
    }
  }

  close(): void {
    this.#closed = true;
    this.#sentinels?.close();
    for (const session of this.#sessions.values()) session.wire.retire();
  }

  #advice(error: unknown): string {
    const { name, message, code } = error as Setback;
    if (code === "EPERM" || message.includes("getaddrinfo EPERM")) return "Grant Deno --allow-net for that host";
    if (name === "NotCapable" || /Requires \w+ access/.test(message)) return "Grant Deno that permission";
    if (this.target.tls && code !== "ECONNREFUSED") {
      return "Check that the server speaks TLS; a private CA goes in the URL as ?ca=/path/to/ca.pem";
    }
    return code === "CLOSED" || code === "ECONNRESET"
      ? "Check that this is a Redis server, and use rediss:// if it needs TLS"
      : "Check the URL, and that the server is running";
  }

  async #find(slot: number): Promise<Session> {
    if (this.#sentinels) return this.#sentinels.session();
    if (!this.#cluster) {
      const session = await this.#sessionWith(this.target.addresses[0]);
      if (session.mode !== "cluster") return session;
      this.#cluster ??= new ClusterMap(session.wire.address, this.#sessionWith);
    }
    return this.#cluster.sessionFor(slot);
  }

  readonly #sessionWith = (address: Address): Promise<Session> => {
    const id = formatAddress(address);
    const session = this.#sessions.get(id);
    if (session?.wire.usable) return Promise.resolve(session);
    this.#sessions.delete(id);
    if (!this.#opening.has(id)) this.#opening.set(id, this.#open(address).finally(() => this.#opening.delete(id)));
    return this.#opening.get(id)!;
  };

  async #open(address: Address): Promise<Session> {
    const { label } = this.target;
    const session = await Session.open(address, this.target).catch(async (error) => {
      if (error.code === "BUSY" || error.code === "LOADING") this.#reached = true;
      if (error.code !== "ECONNREFUSED" || this.#reached || !this.#startServer) throw error;
      await this.#startServer();
      return Session.open(address, this.target);
    });
    if (session.mode === "sentinel") {
      session.wire.retire();
      throw new ConnectionError(`${label} is a Sentinel. Use redis+sentinel://${formatAddress(address)}/MASTER_NAME`);
    }
    this.#reached = true;
    await warnOfEviction(session, label);
    this.#sessions.set(formatAddress(address), session);
    if (this.#closed) session.wire.retire();
    return session;
  }
}
