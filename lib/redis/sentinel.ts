import { ConnectionError } from "../errors.ts";
import { Setback } from "./failures.ts";
import { Session } from "./session.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

const WATCH_EVERY_MS = 500;

/** The master that a group of Sentinels watches. */
export class SentinelWatch {
  /** Whether any Sentinel has ever named a master. */
  answered = false;
  readonly #target: Target;
  readonly #open: (address: Address) => Promise<Session>;
  #sentinels: readonly Address[];
  #sentinel?: Session;
  #master?: Session;
  #asking?: Promise<Address>;
  #timer?: ReturnType<typeof setTimeout>;
  #closed = false;

  constructor(target: Target, open: (address: Address) => Promise<Session>) {
    this.#target = { ...target, login: target.sentinelLogin, db: 0, replyTimeout: target.connectTimeout };
    this.#sentinels = target.addresses;
    this.#open = open;
  }

  /** A session with the current master. */
  async session(): Promise<Session> {
    if (this.#master?.wire.usable) return this.#master;
    const address = await this.#masterAddress();
    const session = await this.#open(address);
    if (session.role === "replica") {
      session.wire.retire();
      throw new Setback("READONLY", `the Sentinels name ${formatAddress(address)}, which is a replica`);
    }
    if (this.#timer === undefined) this.#watch();
    return this.#master = session;
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#sentinel?.wire.retire();
  }

  /** A replaced master that is still up goes on taking writes, which are then lost. Only the Sentinels can tell. */
  #watch(): void {
    if (this.#closed) return;
    this.#timer = setTimeout(async () => {
      const named = await this.#masterAddress().catch(() => undefined);
      const wire = this.#master?.wire;
      if (named && wire && formatAddress(named) !== formatAddress(wire.address)) wire.retire();
      this.#watch();
    }, WATCH_EVERY_MS);
    Deno.unrefTimer(this.#timer);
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
        if (!this.#sentinel?.wire.usable) this.#sentinel = await Session.open(address, this.#target);
        const reply = await this.#sentinel.ask(["SENTINEL", "GET-MASTER-ADDR-BY-NAME", masterName]);
        if (!Array.isArray(reply)) throw new Error(`it watches no master named ${JSON.stringify(masterName)}`);
        this.answered = true;
        return { host: String(reply[0]), port: Number(reply[1]) };
      } catch (error) {
        failures.push(error as Error);
        this.#sentinel?.wire.retire();
        this.#sentinels = [...this.#sentinels.slice(1), address];
      }
    }
    throw failures.find((failure) => failure instanceof Setback && this.answered) ?? new ConnectionError(
      `No Sentinel of ${label} named a master: ${[...new Set(failures.map(({ message }) => message))].join("; ")}. ` +
        "Check the addresses and the master's name; the Sentinels' own password goes in ?sentinel_password=",
    );
  }
}
