import { ConnectionError, RedisHelperError } from "../errors.ts";
import { ErrorReply, interpret, Setback } from "./failures.ts";
import type { Reply } from "./reply.ts";
import type { Address, Target } from "./url.ts";
import { Socket } from "./socket.ts";
import { clearTimeout, now, setTimeout, sleep } from "./timers.ts";

/** After this long without a call, a write checks the connection first. Redis can drop an idle client after 1 s. */
const IDLE_MS = 500;
/** After this long, a read checks it too. */
const LONG_IDLE_MS = 30_000;
/** If the check takes longer than this, we open a new connection. */
const CHECK_TIMEOUT_MS = 2000;

function loginRefused(reply: string, label: string): Error {
  if (/^(DENIED|ERR max number of clients)/.test(reply)) return interpret(reply, label);
  // Other replies are not quoted, because "unknown command" repeats the arguments, and so the password.
  const reason = reply.includes("without any password configured")
    ? "it has no password. Take the password out of the URL"
    : reply.includes("wrong number of arguments")
    ? "it is older than Redis 6.0, which is too old. Use Redis 6.0 or later, or Valkey"
    : "wrong user name or password. Check them in the URL";
  return new ConnectionError(`Redis at ${label} refused the login: ${reason}.`);
}

/**
 * A connection that is logged in and has its database selected. It knows what kind of server is at the other end, and
 * which scripts are loaded there.
 */
export class ConnectedServer {
  readonly socket: Socket;
  /** `standalone`, `cluster` or `sentinel`; unknown behind a proxy that lacks `HELLO`. */
  mode?: string;
  /** `master` or `replica`, when the socket was opened. */
  role?: string;
  /** For each script's source, the SHA-1 that it is loaded under, or the error with which the server refused it. */
  readonly scripts: Map<string, string | RedisHelperError> = new Map();
  readonly #label: string;
  #flushed = false;
  /** When the last call was made. This is the wall clock, because that keeps running while the process is frozen. */
  #usedAt = now();
  /** The longest time without a call since the connection was last checked. */
  #longestGap = 0;
  #checking?: Promise<void>;
  #loading?: Promise<void>;

  private constructor(socket: Socket, label: string) {
    this.socket = socket;
    this.#label = label;
  }

  /** Fails with a `Setback`, or with a `ConnectionError` when trying again would not help. */
  static async open(address: Address, target: Target): Promise<ConnectedServer> {
    const server = new ConnectedServer(await Socket.open(address, target), target.label);
    try {
      await server.#greet(target);
    } catch (error) {
      server.socket.retire();
      throw server.socket.refusal ?? error;
    }
    server.socket.timeout = target.replyTimeout;
    return server;
  }

  async #greet({ login: { username, password }, db, label }: Target): Promise<void> {
    if (username || password) {
      await this.socket.send(["AUTH", ...username ? [username] : [], password ?? ""]).catch((error) => {
        throw error instanceof ErrorReply ? loginRefused(error.message, label) : error;
      });
    }
    // Every user may run HELLO, whereas an ACL rule can deny INFO and ROLE.
    const hello = await this.ask(["HELLO", "2"]).catch((error) => {
      if (error instanceof Setback) throw error;
      return this.ask(["PING"]);
    });
    if (Array.isArray(hello)) {
      this.mode = String(hello[hello.indexOf("mode") + 1]);
      this.role = String(hello[hello.indexOf("role") + 1]);
    }
    if (db !== 0 && this.mode !== "sentinel") await this.ask(["SELECT", String(db)]);
  }

  /** One command, sent once. Fails with a `Setback` or a `RedisHelperError`. */
  ask(args: readonly string[]): Promise<Reply> {
    return this.socket.send(args).catch((error) => {
      if (error instanceof ErrorReply && error.message.startsWith("NOAUTH ")) {
        throw interpret("NOAUTH Authentication required", this.#label);
      }
      throw error instanceof ErrorReply ? interpret(error.message, this.#label) : error;
    }) as Promise<Reply>;
  }

  /**
   * Whether the next call must wait for `check`. An idle connection can die without our noticing, and a write sent over
   * it would have an unknown outcome. A read can simply be sent again, so it needs the check only after a long pause:
   * by then a firewall may be dropping packets silently, and the read would wait for its whole timeout.
   */
  needsCheck(writes: boolean): boolean {
    const time = now();
    this.#longestGap = Math.max(this.#longestGap, Math.abs(time - this.#usedAt));
    this.#usedAt = time;
    return this.#longestGap > (writes ? IDLE_MS : LONG_IDLE_MS);
  }

  /**
   * Checks in one round trip that the connection is alive and the scripts are loaded. A dead socket becomes unusable.
   */
  check(): Promise<void> {
    return this.#checking ??= this.#check().finally(() => this.#checking = undefined);
  }

  async #check(): Promise<void> {
    const shas = [...this.scripts.values()].filter((sha) => typeof sha === "string");
    const timer = setTimeout(() => this.socket.abandon(), CHECK_TIMEOUT_MS);
    // An error reply is a sign of life too.
    const reply = await this.socket.send(shas.length > 0 ? ["SCRIPT", "EXISTS", ...shas] : ["PING"]).catch(() => null);
    clearTimeout(timer);
    if (Array.isArray(reply) && reply.includes(0)) this.forgetScripts();
    this.#usedAt = now();
    this.#longestGap = 0;
  }

  /** Loads those of `sources` that the server is not known to have. */
  load(sources: ReadonlySet<string>): Promise<void> {
    if (this.scripts.size === sources.size) return Promise.resolve();
    return this.#loading ??= this.#load(sources).finally(() => this.#loading = undefined);
  }

  /** Notes that the script cache was flushed. */
  forgetScripts(): void {
    this.scripts.clear();
    this.#flushed = true;
  }

  /**
   * After the script cache was flushed, every client waits a little over `IDLE_MS` before it loads the scripts again.
   * Otherwise our load could land in the middle of another client's pipeline, whose early writes would be refused while
   * its later ones ran. After the wait, a busy client has noticed the flush, and an idle one checks before it writes.
   */
  async #load(sources: ReadonlySet<string>): Promise<void> {
    const flushed = this.#flushed;
    if (flushed) await sleep(IDLE_MS + 100);
    this.#flushed = false;
    const missing = [...sources].filter((source) => !this.scripts.has(source));
    const results = await Promise.all(
      missing.map((source) =>
        this.ask(["SCRIPT", "LOAD", source]).then(String, (error) => {
          if (error instanceof RedisHelperError) return error;
          throw error;
        })
      ),
    );
    if (flushed && typeof results[0] === "string") {
      // If the cache was flushed again during the load, the first script is gone, and we must start over.
      const kept = await this.ask(["SCRIPT", "EXISTS", results[0]]).catch(() => null);
      if (String(kept) === "0") return this.forgetScripts();
    }
    missing.forEach((source, i) => this.scripts.set(source, results[i]));
  }
}
