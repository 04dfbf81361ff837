import { Setback } from "./failures.ts";
import type { Reply } from "./reply.ts";
import type { ConnectedServer } from "./connected_server.ts";
import { slotOf, SLOTS } from "./slot.ts";
import { type Address, formatAddress } from "./url.ts";

/** The address that a node announced. A node that does not know its own host gives none, so we use the one we asked. */
function announced(host: Reply, port: Reply, asked: Address): Address {
  return { host: host && host !== "?" ? String(host) : asked.host, port: Number(port) };
}

/** Which master of a Cluster serves each slot. */
export class ClusterMap {
  readonly #seed: Address;
  readonly #open: (address: Address) => Promise<ConnectedServer>;
  readonly #owners: (Address | undefined)[] = new Array(SLOTS);
  #nodes: Address[];
  #stale = true;
  #refreshing?: Promise<void>;

  constructor(seed: Address, open: (address: Address) => Promise<ConnectedServer>) {
    this.#seed = seed;
    this.#nodes = [seed];
    this.#open = open;
  }

  /** The slot's master. */
  async serverFor(slot: number): Promise<ConnectedServer> {
    if (this.#stale) await this.#refresh();
    try {
      const owner = this.#owners[slot];
      if (!owner) throw new Setback("CLUSTERDOWN", `no node of the Cluster serves slot ${slot}`);
      return await this.#open(owner);
    } catch (error) {
      this.#stale = true;
      throw error;
    }
  }

  /** Updates the map after a `MOVED`, and marks it as stale after a sign of a failover. */
  learn({ code, message }: Setback, from: Address): void {
    const moved = /^MOVED (\d+) \[?(.*?)\]?:(\d+)$/.exec(message);
    if (moved) this.#owners[Number(moved[1])] = announced(moved[2], moved[3], from);
    else if (code === "CLUSTERDOWN" || code === "TIMEOUT") this.#stale = true;
  }

  /** For each master, a key that it serves. */
  async masterKeys(): Promise<string[]> {
    await this.#refresh();
    const masters = new Set(this.#owners.flatMap((owner) => owner ? [formatAddress(owner)] : []));
    const keys: string[] = [];
    for (let n = 0; masters.size > 0; n++) {
      const owner = this.#owners[slotOf(`{${n}}`)];
      if (owner && masters.delete(formatAddress(owner))) keys.push(`{${n}}`);
    }
    return keys;
  }

  #refresh(): Promise<void> {
    return this.#refreshing ??= this.#askNodes().finally(() => this.#refreshing = undefined);
  }

  async #askNodes(): Promise<void> {
    let failure: unknown;
    for (const node of this.#nodes) {
      try {
        return this.#adopt(await (await this.#open(node)).ask(["CLUSTER", "SLOTS"]) as Reply[][], node);
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  #adopt(ranges: Reply[][], asked: Address): void {
    const nodes = new Map([...ranges.length ? [] : this.#nodes, this.#seed].map((n) => [formatAddress(n), n]));
    this.#owners.fill(undefined);
    for (const [first, last, ...servers] of ranges) {
      const addresses = (servers as Reply[][]).map(([host, port]) => announced(host, port, asked));
      this.#owners.fill(addresses[0], Number(first), Number(last) + 1);
      for (const address of addresses) nodes.set(formatAddress(address), address);
    }
    // Ask a random node first next time. A node that is cut off from the others would keep giving us its old view.
    const known = [...nodes.values()];
    const start = Math.floor(Math.random() * known.length);
    this.#nodes = [...known.slice(start), ...known.slice(0, start)];
    this.#stale = false;
  }
}
