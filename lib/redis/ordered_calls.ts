import { ConnectionError, OutcomeUnknownError, RedisHelperError } from "../errors.ts";
import { ErrorReply, interpret, isClusterReadOnly, Setback, unwrap } from "./failures.ts";
import type { Argument, BytesReply } from "./reply.ts";
import type { ServerFinder } from "./server_finder.ts";
import type { ConnectedServer } from "./connected_server.ts";
import { sleep } from "./timers.ts";
import type { Address } from "./url.ts";

/** One call, from when it is made until it has its answer. */
export interface Call {
  /** For a script, `args[1]` is filled in with the SHA-1 that the server has it under. */
  readonly args: Argument[];
  readonly source: string | undefined;
  readonly writes: boolean;
  readonly bytes: boolean;
  readonly optional: boolean;
  readonly size: number;
  readonly resolve: (reply: BytesReply) => void;
  readonly reject: (error: Error) => void;
  /** Its queue's `#waited` when the call was made. */
  madeAt: number;
  next: Call | undefined;
}

/** What is wrong, from a setback until the next answer. */
interface Trouble {
  setback: Setback;
  countedAt: number;
  attempts: number;
}

/** Enough to keep the server busy. Calls beyond it are not yet sent, so a lost connection leaves them in no doubt. */
const WINDOW = 1024;
const LONGEST_PAUSE_MS = 200;

/**
 * The calls for one slot, in order. While all is well they go straight out. After a setback it holds new calls,
 * lets those in flight come back, finds the server again, and sends the first call alone before the rest follow.
 */
export class OrderedCalls {
  /** How often it has gone on over another socket. */
  moves = 0;
  readonly #slot: number;
  readonly #finder: ServerFinder;
  readonly #onSettled: (call: Call) => void;
  #server?: ConnectedServer;
  #lastServer?: ConnectedServer;
  #first?: Call;
  #last?: Call;
  /** Calls that came back and are to be sent again, oldest first. */
  #returned: Call[] = [];
  #inFlight = 0;
  #recovering = false;
  #trouble?: Trouble;
  /** All the time spent on setbacks, each as a share of the patience that it gets. A call may wait for one whole. */
  #waited = 0;

  constructor(slot: number, finder: ServerFinder, onSettled: (call: Call) => void) {
    this.#slot = slot;
    this.#finder = finder;
    this.#onSettled = onSettled;
  }

  /** Where the calls go, unless the server is being looked for. */
  get address(): Address | undefined {
    return this.#server?.socket.usable ? this.#server.socket.address : undefined;
  }

  submit(call: Call): void {
    call.madeAt = this.#waited;
    if (this.#first) this.#last!.next = call;
    else this.#first = call;
    this.#last = call;
    this.#pump();
  }

  #take(): Call {
    const call = this.#first!;
    this.#first = call.next;
    if (!this.#first) this.#last = undefined;
    call.next = undefined;
    return call;
  }

  #pump(): void {
    if (this.#recovering) return;
    const server = this.#server;
    const window = this.#returned.length > 0 || !server?.socket.usable ? 0 : this.#trouble ? 1 : WINDOW;
    while (this.#first && this.#inFlight < window) {
      const { source, args, writes } = this.#first;
      if (server!.needsProof(writes)) break;
      if (source !== undefined) {
        const sha = server!.scripts.get(source);
        if (sha === undefined) {
          this.#finder.sources.add(source);
          break;
        }
        if (typeof sha !== "string") {
          server!.scripts.delete(source);
          this.#fail(this.#take(), sha);
          continue;
        }
        args[1] = sha;
      }
      this.#send(this.#take(), server!);
    }
    if (this.#inFlight === 0 && (this.#first || this.#returned.length > 0)) this.#recover();
  }

  #send(call: Call, server: ConnectedServer): void {
    this.#inFlight++;
    server.socket.send(call.args, call.bytes).then((reply) => {
      this.#inFlight--;
      if (this.#returned.length === 0) this.#trouble = undefined;
      else if (call.writes) this.#failOvertaken();
      call.resolve(reply);
      this.#onSettled(call);
      this.#pump();
    }, (error) => {
      this.#inFlight--;
      if (error instanceof ErrorReply) this.#onErrorReply(call, error.message, server);
      else if (error instanceof Setback) this.#onLost(call, error, server);
      else this.#fail(call, new RedisHelperError(`The call could not be sent: ${error.message}`));
      this.#pump();
    });
  }

  #onErrorReply(call: Call, reply: string, server: ConnectedServer): void {
    const meaning = this.#interpret(call, reply, server);
    if (meaning instanceof Setback) {
      this.#finder.learn(meaning, server);
      this.#note(meaning);
      this.#returned.push(call);
    } else {
      if (this.#returned.length === 0) this.#trouble = undefined;
      this.#fail(call, meaning);
    }
  }

  /** A `Setback` if the call is to wait and be sent again, and otherwise the error that it fails with. */
  #interpret(call: Call, reply: string, server: ConnectedServer): Error {
    const { label } = this.#finder.target;
    if (unwrap(reply).startsWith("READONLY ") && this.#finder.awaitsFailover(server)) {
      return new Setback("READONLY", unwrap(reply));
    }
    if (call.optional && isClusterReadOnly(reply)) {
      return new ConnectionError(`The Cluster at ${label} is down, and allows only reads.`);
    }
    return interpret(reply, label);
  }

  #onLost(call: Call, setback: Setback, server: ConnectedServer): void {
    const lost = `Redis at ${this.#finder.target.label} gave no reply: ${setback.message}`;
    this.#finder.learn(setback, server);
    this.#note(setback);
    if (call.writes) {
      this.#failOvertaken();
      const advice = "The write was applied whole or not at all; check before you repeat it";
      this.#fail(call, new OutcomeUnknownError(`${lost}. ${advice}.`));
    } else if (setback.code === "TIMEOUT") {
      // The read itself may be what holds the server.
      this.#fail(call, new ConnectionError(`${lost}. Try again, or raise reply_timeout in the URL.`));
    } else this.#returned.push(call);
  }

  /** A later write has run, or may have. Sending the earlier ones now would apply them out of order. */
  #failOvertaken(): void {
    for (const call of this.#returned) if (call.writes) this.#giveUp(call, "a later write went ahead of it");
    this.#returned = this.#returned.filter((call) => !call.writes);
  }

  #note(setback: Setback): void {
    this.#trouble ??= { setback, countedAt: performance.now(), attempts: 0 };
    this.#trouble.setback = setback;
  }

  /** Never fails. Ends with a server to try, or with no call left. */
  async #recover(): Promise<void> {
    this.#recovering = true;
    for (const call of this.#returned.splice(0).reverse()) {
      if (!this.#first) this.#last = call;
      call.next = this.#first;
      this.#first = call;
    }
    this.#server = undefined;
    while (this.#first && !this.#server) {
      if (this.#trouble) await this.#pause(this.#trouble);
      try {
        if (this.#first) this.#server = await this.#finder.serverFor(this.#slot, this.#first.writes);
        if (this.#server && !this.#server.socket.usable) throw new Setback("CLOSED", "the connection was closed");
      } catch (error) {
        this.#server = undefined;
        if (error instanceof Setback) this.#note(error);
        else while (this.#first) this.#fail(this.#take(), error as Error);
      }
    }
    if (this.#server && this.#server !== (this.#lastServer ?? this.#server)) this.moves++;
    this.#lastServer = this.#server ?? this.#lastServer;
    if (!this.#first) this.#trouble = undefined;
    this.#recovering = false;
    this.#pump();
  }

  /** Fails the calls that have waited long enough, then backs off. The first attempt is made at once. */
  async #pause(trouble: Trouble): Promise<void> {
    const patience = this.#finder.patience(trouble.setback);
    const now = performance.now();
    this.#waited += (now - trouble.countedAt) / patience;
    trouble.countedAt = now;
    const setting = trouble.setback.code === "ASK" ? "migration_timeout" : "retry_timeout";
    while (this.#first && this.#waited - this.#first.madeAt >= 1) {
      this.#giveUp(this.#take(), `gave up after ${patience / 1000} s (${setting} in the URL)`);
    }
    const attempts = trouble.attempts++;
    if (this.#first && attempts > 0) {
      await sleep(Math.min(2 ** attempts, LONGEST_PAUSE_MS));
    }
  }

  #giveUp(call: Call, why: string): void {
    const { code, message } = this.#trouble!.setback;
    const cause = code === "ASK" ? "its slot is being migrated" : message.replace(/\.$/, "");
    const text = `Redis at ${this.#finder.target.label} did not take the call: ${cause}; ${why}.`;
    this.#fail(call, new ConnectionError(`${text} Nothing was applied, so it is safe to try again.`));
  }

  #fail(call: Call, error: Error): void {
    // Calls that fail for one cause get an error each, since callers add to them (`index`).
    call.reject(new (error.constructor as ErrorConstructor)(error.message));
    this.#onSettled(call);
  }
}
