import type { ConnectionError } from "../errors.ts";
import { unrefTimer } from "../runtime/mod.ts";
import { asErrorReply, type Client, createClient, sendCommand } from "./client.ts";
import { Setback } from "./failures.ts";
import type { Argument, BytesReply } from "./reply.ts";
import { clearTimeout, setTimeout } from "./timers.ts";
import { certificateError } from "./tls.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

/**
 * The watchdog splits the timeout into this many ticks, and counts them instead of reading the clock. A process that
 * was busy or asleep misses ticks, so it does not blame the server for the time that has passed.
 */
const TICKS = 10;

/** A command that was sent, and whose caller has not yet been given the reply. */
interface Pending {
  readonly resolve: (reply: BytesReply) => void;
  readonly reject: (error: Error) => void;
  /** The reply or the error, once it has come. */
  outcome: BytesReply | Error | undefined;
}

/** Puts an error of the socket, or of node-redis, in words for the user. */
function socketFault(error: Error & { code?: string; errors?: Error[] }, address: Address): Setback {
  // A host name with several addresses fails once for each.
  if (error.errors?.length) return socketFault(error.errors[0], address);
  const where = formatAddress(address);
  if (error.code === "ECONNREFUSED" || error.code === "ENOENT") {
    return new Setback("ECONNREFUSED", `nothing listens at ${where}`);
  }
  const message = error.message
    .replace(/^Socket closed unexpectedly$/, "the server closed the connection")
    .replace(/^Unknown RESP type .*/s, "the answer is not Redis's protocol");
  return new Setback(error.code ?? "CLOSED", `${message} (${where})`);
}

/**
 * One connection to one server, through a node-redis client. It never reconnects, so no command is sent twice without
 * the caller's knowledge. It keeps the process alive only while a reply is due.
 */
export class Socket {
  readonly address: Address;
  /** False once the socket has ended or was retired. */
  usable = true;
  /** How many milliseconds the next reply may take. */
  timeout: number;
  /** Set if the socket ended because one side refused the other's certificate. */
  refusal?: ConnectionError;
  readonly #client: Client;
  /** Why the socket ended. */
  #fault?: Setback;
  /** Oldest first. */
  readonly #pending: Pending[] = [];
  #silentTicks = 0;
  #watchdog?: ReturnType<typeof setTimeout>;

  private constructor(client: Client, address: Address, target: Target) {
    this.#client = client;
    this.address = address;
    this.timeout = target.connectTimeout;
    client.on("error", (error) => {
      if (target.tls) this.refusal ??= certificateError(error, address, target.label);
      this.#end(socketFault(error, address));
    });
  }

  /** Connects, and sends nothing. Fails with a `Setback` when the server cannot be reached. */
  static async open(address: Address, target: Target): Promise<Socket> {
    const connecting = new AbortController();
    const client = await createClient(address, target, connecting.signal);
    const socket = new Socket(client, address, target);
    const timer = setTimeout(() => {
      socket.#end(socket.#timeoutFault());
      connecting.abort();
    }, target.connectTimeout);
    try {
      await client.connect();
    } catch (error) {
      throw socket.refusal ?? socket.#fault ?? socketFault(error as Error, address);
    } finally {
      clearTimeout(timer);
    }
    client.unref();
    return socket;
  }

  /**
   * Sends one command. With `bytes`, the bulk strings of the reply are not decoded. Fails with an `ErrorReply`, or with
   * a `Setback` when the socket ended before the reply came. Commands settle in the order in which they were sent.
   */
  send(args: readonly Argument[], bytes = false): Promise<BytesReply> {
    if (this.#fault) return Promise.reject(this.#fault);
    if (this.#pending.length === 0) {
      this.#client.ref();
      this.#watchdog ??= this.#scheduleTick();
    }
    return new Promise((resolve, reject) => {
      const command: Pending = { resolve, reject, outcome: undefined };
      sendCommand(this.#client, args, bytes).then(
        (reply) => this.#settle(command, reply),
        (error) => this.#settle(command, asErrorReply(error) ?? this.#fault ?? error),
      );
      this.#pending.push(command);
    });
  }

  /** Closes the socket once the replies that are due have come. */
  retire(): void {
    this.usable = false;
    if (this.#pending.length === 0) this.#end(new Setback("CLOSED", "the connection was closed"));
  }

  /**
   * Closes a socket that did not answer a check for signs of life. If other commands are waiting too, it is only
   * retired, so that they get their full time.
   */
  abandon(): void {
    this.usable = false;
    if (this.#pending.length <= 1) this.#end(new Setback("CLOSED", "the connection had died while it was idle"));
  }

  /**
   * Hands out replies strictly in order, which `OrderedCalls` relies on to see that one write has overtaken another.
   * node-redis does not promise that: when its commands are traced, as they always are on Bun 1.2 and 1.3, an error
   * arrives after the replies that followed it.
   */
  #settle(command: Pending, outcome: BytesReply | Error): void {
    command.outcome = outcome;
    this.#silentTicks = 0;
    while (this.#pending[0]?.outcome !== undefined) {
      const { outcome, resolve, reject } = this.#pending.shift()!;
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome!);
    }
    if (this.#pending.length > 0) return;
    if (this.usable) this.#client.unref();
    else this.retire();
  }

  #scheduleTick(): ReturnType<typeof setTimeout> {
    const timer = setTimeout(() => {
      if (this.#pending.length === 0) this.#watchdog = undefined;
      else if (++this.#silentTicks > TICKS) this.#end(this.#timeoutFault());
      else this.#watchdog = this.#scheduleTick();
    }, this.timeout / TICKS);
    unrefTimer(timer);
    return timer;
  }

  #timeoutFault(): Setback {
    return new Setback("TIMEOUT", `${formatAddress(this.address)} did not answer within ${this.timeout / 1000} s`);
  }

  /** Closes the socket. node-redis then fails every command that is waiting, and each caller is given `fault`. */
  #end(fault: Setback): void {
    if (this.#fault) return;
    this.#fault = fault;
    this.usable = false;
    clearTimeout(this.#watchdog);
    this.#client.destroy();
  }
}
