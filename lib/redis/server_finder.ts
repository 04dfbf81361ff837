import { ConnectionError, RedisHelperError } from "../errors.ts";
import { ClusterMap } from "./cluster.ts";
import { checkVersion, Setback } from "./failures.ts";
import { SentinelWatch } from "./sentinel.ts";
import { ConnectedServer } from "./connected_server.ts";
import { infoField } from "./reply.ts";
import { now } from "./timers.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

const RESTART_PATIENCE_MS = 10_000;
/** With their default settings, a Cluster takes 15 s to see that a master is down and Sentinels take 30 s. */
const FAILOVER_PATIENCE_MS = 45_000;
const HURRIED_PATIENCE_MS = 500;
const LOOK_FOR_MASTER_EVERY_MS = 1000;

const warnedOfEviction = new Set<string>();

/** Warns if the server may evict items. Their keys have no expiry, so only the `allkeys` policies can do that. */
async function warnOfEviction(server: ConnectedServer, label: string): Promise<void> {
  const policy = infoField(await server.ask(["INFO", "memory"]).catch(() => null), "maxmemory_policy");
  if (!policy?.startsWith("allkeys") || warnedOfEviction.has(label)) return;
  warnedOfEviction.add(label);
  console.warn(
    `redis-helper: Redis at ${label} has maxmemory-policy ${policy}, so when it is full it will evict items and ` +
      "indexes. Set the policy to noeviction.",
  );
}

/** `HELLO` came with Redis 6.0, so only a server that lacks it is asked for its version. */
async function refuseOldServer(server: ConnectedServer, label: string): Promise<void> {
  if (server.mode !== undefined) return;
  try {
    checkVersion(infoField(await server.ask(["INFO", "server"]).catch(() => null), "redis_version"), label);
  } catch (error) {
    server.socket.retire();
    throw error;
  }
}

/**
 * Finds the server for a slot, whether the URL names one server, Sentinels or a Cluster, and stays connected to each.
 */
export class ServerFinder {
  readonly target: Target;
  /** The source of every script to load on each server. */
  readonly sources: Set<string> = new Set();
  /**
   * Set while the only calls left are the last flush of statistics. Those do not wait long for a server that is away.
   */
  hurried = false;
  readonly #servers = new Map<string, ConnectedServer>();
  readonly #opening = new Map<string, Promise<ConnectedServer>>();
  readonly #sentinels?: SentinelWatch;
  readonly #startServer?: () => Promise<unknown>;
  #cluster?: ClusterMap;
  /** Whether any server has ever answered. */
  #reached = false;
  /**
   * Until this time, a `READONLY` reply is taken for a failover in progress. It is 0 if we have never reached a master,
   * `Infinity` while we are on one, and a deadline once that master has refused a write.
   */
  #failoverEnds = 0;
  #lookedForMasterAt = 0;
  #closed = false;

  /** `startServer` is called if nothing listens, and only until a server has been reached once. */
  constructor(target: Target, startServer?: () => Promise<unknown>) {
    this.target = target;
    this.#startServer = startServer;
    if (target.masterName !== undefined) this.#sentinels = new SentinelWatch(target, this.#serverAt);
  }

  get cluster(): ClusterMap | undefined {
    return this.#cluster;
  }

  /** Tries once to reach the slot's server and load the scripts. Fails with a `Setback` if a later try may succeed. */
  async serverFor(slot: number, writes: boolean): Promise<ConnectedServer> {
    try {
      const server = await this.#find(slot);
      if (server.needsCheck(writes)) await server.check();
      if (server.socket.usable) await server.load(this.sources);
      return server;
    } catch (error) {
      if (error instanceof RedisHelperError) throw error;
      // If no server has ever answered, a wrong URL is more likely than an outage, so we report it at once.
      if (error instanceof Setback && (this.#reached || this.#sentinels?.answered)) throw error;
      throw new ConnectionError(
        `Cannot connect to Redis at ${this.target.label}: ${(error as Error).message}. ${this.#advice(error)}.`,
      );
    }
  }

  /**
   * Whether a write that `server` refused as `READONLY` should wait. If our master has become a replica, there was a
   * failover, and the host name may take a while to lead to the new master, so the write waits. If the URL has always
   * led to a replica, the write fails at once, but we look now and then whether the name has moved to a master.
   */
  awaitsFailover(server: ConnectedServer): boolean {
    if (this.#failoverEnds === Infinity) {
      this.#failoverEnds = now() + (this.target.retryTimeout ?? FAILOVER_PATIENCE_MS);
    }
    if (server.role === "master" || now() < this.#failoverEnds) return true;
    this.#lookForMaster(server);
    return false;
  }

  /** Drops the connection only if the address now leads to a master, because a new one makes every scan start again. */
  async #lookForMaster({ socket }: ConnectedServer): Promise<void> {
    if (Math.abs(now() - this.#lookedForMasterAt) < LOOK_FOR_MASTER_EVERY_MS) return;
    this.#lookedForMasterAt = now();
    const other = await ConnectedServer.open(socket.address, this.target).catch(() => undefined);
    other?.socket.retire();
    if (other && other.role !== "replica") socket.retire();
  }

  /** Takes note of what a server said, so that the next attempt goes to the right place. */
  learn(setback: Setback, server: ConnectedServer): void {
    if (setback.code === "NOSCRIPT") server.forgetScripts();
    if (setback.code === "READONLY") server.socket.retire();
    if (setback.code === "MOVED") this.#cluster ??= new ClusterMap(server.socket.address, this.#serverAt);
    this.#cluster?.learn(setback, server.socket.address);
  }

  /** How many milliseconds a call may wait for this setback to pass. */
  patience({ code }: Setback): number {
    if (this.hurried) return HURRIED_PATIENCE_MS;
    if (code === "ASK") return this.target.migrationTimeout;
    const failsOver = this.#cluster || this.#sentinels || code === "READONLY";
    return this.target.retryTimeout ?? (failsOver ? FAILOVER_PATIENCE_MS : RESTART_PATIENCE_MS);
  }

  /** Loads new scripts on the servers that are connected. A failure is left for the call that needs the script. */
  preload(): void {
    for (const server of this.#servers.values()) {
      if (server.socket.usable) server.load(this.sources).catch(() => {});
    }
  }

  close(): void {
    this.#closed = true;
    this.#sentinels?.close();
    for (const server of this.#servers.values()) server.socket.retire();
  }

  #advice(error: unknown): string {
    const { name, message, code } = error as Setback;
    if (code === "EPERM" || message.includes("getaddrinfo EPERM")) return "Grant Deno --allow-net for that host";
    if (name === "NotCapable" || /Requires \w+ access/.test(message)) return "Grant Deno that permission";
    if (this.target.tls && code !== "ECONNREFUSED") {
      return "Check that the server speaks TLS, and whether it wants a client certificate (?cert= and ?key=)";
    }
    return code === "CLOSED" || code === "ECONNRESET"
      ? "Check that this is a Redis server, and use rediss:// if it needs TLS"
      : "Check the URL, and that the server is running";
  }

  async #find(slot: number): Promise<ConnectedServer> {
    if (this.#sentinels) return this.#sentinels.master();
    if (!this.#cluster) {
      const server = await this.#serverAt(this.target.addresses[0]);
      if (server.mode !== "cluster") return server;
      this.#cluster ??= new ClusterMap(server.socket.address, this.#serverAt);
    }
    return this.#cluster.serverFor(slot);
  }

  readonly #serverAt = (address: Address): Promise<ConnectedServer> => {
    const id = formatAddress(address);
    const server = this.#servers.get(id);
    if (server?.socket.usable) return Promise.resolve(server);
    this.#servers.delete(id);
    if (!this.#opening.has(id)) this.#opening.set(id, this.#open(address).finally(() => this.#opening.delete(id)));
    return this.#opening.get(id)!;
  };

  async #open(address: Address): Promise<ConnectedServer> {
    const { label } = this.target;
    const server = await ConnectedServer.open(address, this.target).catch(async (error) => {
      if (error.code === "BUSY" || error.code === "LOADING") this.#reached = true;
      if (error.code !== "ECONNREFUSED" || this.#reached || !this.#startServer) throw error;
      await this.#startServer();
      return ConnectedServer.open(address, this.target);
    });
    if (server.mode === "sentinel") {
      server.socket.retire();
      throw new ConnectionError(`${label} is a Sentinel. Use redis+sentinel://${formatAddress(address)}/MASTER_NAME`);
    }
    await refuseOldServer(server, label);
    this.#reached = true;
    if (server.role === "master") this.#failoverEnds = Infinity;
    await warnOfEviction(server, label);
    this.#servers.set(formatAddress(address), server);
    if (this.#closed) server.socket.retire();
    return server;
  }
}
