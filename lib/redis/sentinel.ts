import { ConnectionError } from "../errors.ts";
import { unrefTimer } from "../runtime/mod.ts";
import { Setback } from "./failures.ts";
import { ConnectedServer } from "./connected_server.ts";
import { clearTimeout, setTimeout } from "./timers.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

const WATCH_EVERY_MS = 500;

/** The master that a group of Sentinels watches. */
export class SentinelWatch {
  /** Whether any Sentinel has ever named a master. */
  answered = false;
  readonly #target: Target;
  readonly #open: (address: Address) => Promise<ConnectedServer>;
  #sentinels: readonly Address[];
  #sentinel?: ConnectedServer;
  #master?: ConnectedServer;
  #asking?: Promise<Address>;
  #timer?: ReturnType<typeof setTimeout>;
  #closed = false;

  constructor(target: Target, open: (address: Address) => Promise<ConnectedServer>) {
    this.#target = { ...target, login: target.sentinelLogin, db: 0, replyTimeout: target.connectTimeout };
    this.#sentinels = target.addresses;
    this.#open = open;
  }

  /** The current master. */
  async master(): Promise<ConnectedServer> {
    if (this.#master?.socket.usable) return this.#master;
    const address = await this.#masterAddress();
    const server = await this.#open(address);
    if (server.role === "replica") {
      server.socket.retire();
      throw new Setback("READONLY", `the Sentinels name ${formatAddress(address)}, which is a replica`);
    }
    if (this.#timer === undefined) this.#watch();
    return this.#master = server;
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#sentinel?.socket.retire();
  }

  /**
   * Keeps asking the Sentinels who the master is. A master that was replaced but is still up goes on taking writes,
   * which are then lost, and only the Sentinels can tell us that.
   */
  #watch(): void {
    if (this.#closed) return;
    this.#timer = setTimeout(async () => {
      const named = await this.#masterAddress().catch(() => undefined);
      const socket = this.#master?.socket;
      if (named && socket && formatAddress(named) !== formatAddress(socket.address)) socket.retire();
      this.#watch();
    }, WATCH_EVERY_MS);
    unrefTimer(this.#timer);
  }

  #masterAddress(): Promise<Address> {
    return this.#asking ??= this.#askSentinels().finally(() => {
      this.#asking = undefined;
      if (this.#closed) this.close();
    });
  }

  async #askSentinels(): Promise<Address> {
    const { masterName = "", label } = this.#target;
    const failures: Error[] = [];
    for (const address of this.#sentinels) {
      try {
        if (!this.#sentinel?.socket.usable) this.#sentinel = await ConnectedServer.open(address, this.#target);
        const reply = await this.#sentinel.ask(["SENTINEL", "GET-MASTER-ADDR-BY-NAME", masterName]);
        if (!Array.isArray(reply)) throw new Error(`it watches no master named ${JSON.stringify(masterName)}`);
        this.answered = true;
        return { host: String(reply[0]), port: Number(reply[1]) };
      } catch (error) {
        failures.push(error as Error);
        this.#sentinel?.socket.retire();
        this.#sentinels = [...this.#sentinels.slice(1), address];
      }
    }
    throw failures.find((failure) => failure instanceof Setback && this.answered) ?? new ConnectionError(
      `No Sentinel of ${label} named a master: ${[...new Set(failures.map(({ message }) => message))].join("; ")}. ` +
        "Check the addresses and the master's name; the Sentinels' own password goes in ?sentinel_password=",
    );
  }
}
