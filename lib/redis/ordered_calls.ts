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
  /** The queue's `#waited` when the call was made. The difference from now is how long this call has waited. */
  madeAt: number;
  next: Call | undefined;
}

/** An outage in progress. It starts with a setback, and ends with the next reply. */
interface Trouble {
  /** The latest one. */
  setback: Setback;
  /** The time up to which this outage has been added to `#waited`. */
  countedAt: number;
  attempts: number;
}

/**
 * How many calls may be in flight, which is enough to keep the server busy. The others are not sent yet, so if the
 * connection is lost, we know that they were not applied.
 */
const WINDOW = 1024;
const LONGEST_PAUSE_MS = 200;

/**
 * The queue of calls for one Cluster slot, which it sends in the order in which they were made. While all is well, a
 * call goes straight out. After a setback, the queue holds back new calls and waits until those in flight have ended.
 * Then it finds the server again and sends the first call alone. The rest follow once that has its reply.
 */
export class OrderedCalls {
  /** How many times the calls have moved to another connection. */
  moves = 0;
  readonly #slot: number;
  readonly #finder: ServerFinder;
  readonly #onSettled: (call: Call) => void;
  #server?: ConnectedServer;
  #lastServer?: ConnectedServer;
  #first?: Call;
  #last?: Call;
  /** Calls that met a setback and are to be sent again, oldest first. */
  #returned: Call[] = [];
  #inFlight = 0;
  #recovering = false;
  #trouble?: Trouble;
  /**
   * All the time that the queue has spent on setbacks. Each kind of setback has its own timeout, so time is counted in
   * fractions of that timeout: 5 s of a 10 s timeout add 0.5. A call fails once this has grown by 1 since it was made.
   */
  #waited = 0;

  constructor(slot: number, finder: ServerFinder, onSettled: (call: Call) => void) {
    this.#slot = slot;
    this.#finder = finder;
    this.#onSettled = onSettled;
  }

  /** The server that the calls go to, or `undefined` while there is no connection. */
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

  /** Sends as many waiting calls as may be in flight. If none can be sent, it starts to look for the server. */
  #pump(): void {
    if (this.#recovering) return;
    const server = this.#server;
    const window = this.#returned.length > 0 || !server?.socket.usable ? 0 : this.#trouble ? 1 : WINDOW;
    while (this.#first && this.#inFlight < window) {
      const { source, args, writes } = this.#first;
      if (server!.needsCheck(writes)) break;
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
      // This read may itself be what keeps the server busy, so it is not sent again.
      this.#fail(call, new ConnectionError(`${lost}. Try again, or raise reply_timeout in the URL.`));
    } else this.#returned.push(call);
  }

  /** Fails the writes that wait to be sent again. A later write has run, or may have, so they would be out of order. */
  #failOvertaken(): void {
    for (const call of this.#returned) if (call.writes) this.#giveUp(call, "a later write went ahead of it");
    this.#returned = this.#returned.filter((call) => !call.writes);
  }

  #note(setback: Setback): void {
    this.#trouble ??= { setback, countedAt: performance.now(), attempts: 0 };
    this.#trouble.setback = setback;
  }

  /** Puts the returned calls back in front, and looks for the server until it is found or every call has failed. */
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
    // Each call gets its own copy of the error, because callers add details to it, such as `index`.
    call.reject(new (error.constructor as ErrorConstructor)(error.message));
    this.#onSettled(call);
  }
}
