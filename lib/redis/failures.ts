import { ConnectionError, RedisHelperError } from "../errors.ts";

/** An error reply, in the server's words. */
export class ErrorReply extends Error {}

/** A failure that may go away by itself. The call was not applied, unless the connection was lost while it ran. */
export class Setback extends Error {
  /** The reply's first word (`MOVED`), the system's name for the fault (`ECONNREFUSED`), `CLOSED` or `TIMEOUT`. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Errors about a temporary state. Redis gives them before it starts on the command, so it is safe to send again. */
const PASSING = /^(NOSCRIPT|LOADING|BUSY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|MOVED|ASK) /;

/** Redis 6.2 wraps an error raised inside a script; Redis 7 and Valkey keep its code in front. */
const SCRIPT_WRAPPING = /^(?:ERR Error running script \(call to \w+\): )?(?:@?user_script: ?\d+: )*-?/;

/** In the words of Redis 6, of Redis 7 and 8, and of Valkey 9. */
const WRITE_WHILE_DOWN =
  /^(ERR )?(Lua script attempted to|Script attempted to|Can not) execute a write command .*while the cluster is down/;

export const RIGHTS = "Grant the user the rights listed in docs/production.md";
/** Errors with which a server refuses a call, each with what the user can do about it. */
const REFUSALS: readonly (readonly [RegExp, string])[] = [
  [/^OOM /, "Delete items, or raise the server's maxmemory"],
  [/^READONLY /, "Write to the master instead"],
  [/^MISCONF /, "The server cannot write to its disk; see its log"],
  [/^NOREPLICAS /, "Bring the replicas back, or lower min-replicas-to-write"],
  [/^(NOAUTH|WRONGPASS) /, "Check the login in the URL: redis://user:password@host"],
  [/^DENIED /, "Set a password on the server"],
  [/^NOPERM /, RIGHTS],
  [/^(ERR )*(The user executing the script|ACL failure in script)/, RIGHTS],
  [/^ERR max number of clients/, "Close other connections, or raise the server's maxclients"],
  [/^ERR SELECT is not allowed in cluster mode/, "A Cluster has only database 0: take the number out of the URL"],
  [/script tried accessing undeclared key/, "Start Dragonfly with --default_lua_flags=allow-undeclared-keys"],
  [/^ERR DB index is out of range/, "Use a lower database number in the URL"],
];

/** The reply without what the server adds about the script that raised it. */
export function unwrap(reply: string): string {
  return reply.replace(SCRIPT_WRAPPING, "").replace(/ script: \w+, on @user_script:\d+\.$/, "").trim();
}

/**
 * Whether a Cluster that is down, and has `cluster-allow-reads-when-down`, refused a script's write. It refuses the
 * first write, so the script has changed nothing.
 */
export function isClusterReadOnly(reply: string): boolean {
  return WRITE_WHILE_DOWN.test(unwrap(reply));
}

/** What an error reply means: a setback to wait out, a refusal, or some other error. */
export function interpret(reply: string, label: string): Setback | RedisHelperError {
  const passing = PASSING.exec(reply);
  if (passing) return new Setback(passing[1], reply);
  const text = unwrap(reply);
  if (isClusterReadOnly(reply)) return new Setback("CLUSTERDOWN", "the Cluster is down, and allows only reads");
  const wayOut = REFUSALS.find(([pattern]) => pattern.test(text))?.[1];
  return wayOut
    ? new ConnectionError(`Redis at ${label} refused the call: ${text.replace(/\.$/, "")}. ${wayOut}.`)
    : new RedisHelperError(`Redis at ${label} answered: ${reply}`);
}

/** Refuses a server that is too old. One that does not tell its version is accepted. */
export function checkVersion(version: string | undefined, server: string): void {
  if (version === undefined || !(parseInt(version) < 6)) return;
  throw new ConnectionError(`${server} is Redis ${version}, which is too old. Use Redis 6.0 or later, or Valkey.`);
}
