/** The only file that uses node-redis. It gives a client that does nothing but send commands and read their replies. */
import { Buffer } from "node:buffer";
import { ErrorReply } from "./failures.ts";
import type { Argument, BytesReply } from "./reply.ts";
import { tlsOptions } from "./tls.ts";
import type { Address, Target } from "./url.ts";

/** The part of a node-redis client that we use. */
export interface Client {
  connect(): Promise<unknown>;
  sendCommand(args: readonly (string | Buffer)[], options?: object): Promise<unknown>;
  on(event: "error", listener: (error: Error) => void): unknown;
  ref(): void;
  unref(): void;
  destroy(): void;
}

const KEEP_ALIVE_MS = 5000;
/**
 * `Database` already limits how much can be queued. With a smaller buffer node-redis would pause until the socket has
 * drained, and resume through a `setImmediate` that a test may have faked.
 */
const WRITE_BUFFER_BYTES = 2 ** 30;
/** `$` is RESP's mark for a bulk string. */
const BULK_STRINGS_AS_BYTES = { typeMapping: { ["$".charCodeAt(0)]: Buffer } };
/** It is `null` if the timers were already faked when this file was loaded. */
const realSetImmediate = globalThis.setImmediate?.name === "setImmediate" ? globalThis.setImmediate : null;

/** node-redis takes a noticeable time to load, so it is loaded with the first connection. */
let redis: typeof import("redis") | undefined;

/** A client that is not yet connected. Aborting `signal` closes its socket, even while that is still connecting. */
export async function createClient(address: Address, target: Target, signal: AbortSignal): Promise<Client> {
  redis ??= await import("redis");
  const place = address.port === 0 ? { path: address.host } : address;
  const socket: object = {
    ...place,
    ...target.tls && { tls: true, ...await tlsOptions(address, target) },
    signal,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
    writableHighWaterMark: WRITE_BUFFER_BYTES,
    // `OrderedCalls` reconnects, because only it knows which commands are safe to send again.
    reconnectStrategy: false,
    // `Socket` has the timeouts. This one would stay on the socket, and be reset at every read and write.
    connectTimeout: 0,
  };
  return redis.createClient({
    RESP: 2,
    socket,
    // With these two, node-redis sends nothing of its own on connecting. `ConnectedServer` logs in.
    disableClientInfo: true,
    maintNotifications: "disabled",
    disableOfflineQueue: true,
    // By default every command gets a deadline of its own.
    commandOptions: { timeout: undefined },
  });
}

function toClientArgument(arg: Argument): string | Buffer {
  // Bun 1.2 miscounts the bytes of half a surrogate pair, and Redis would read the rest of the text as a new command.
  if (typeof arg === "string") return arg.toWellFormed();
  // node-redis takes bytes only as a `Buffer`. This one shares their memory.
  return arg instanceof Uint8Array ? Buffer.from(arg.buffer, arg.byteOffset, arg.length) : arg;
}

/** Sends one command. With `bytes`, the bulk strings of the reply are not decoded. */
export function sendCommand(client: Client, args: readonly Argument[], bytes: boolean): Promise<BytesReply> {
  const send = (): Promise<BytesReply> =>
    client.sendCommand(args.map(toClientArgument), bytes ? BULK_STRINGS_AS_BYTES : undefined) as Promise<BytesReply>;
  return globalThis.setImmediate === realSetImmediate ? send() : despiteFakeTimers(send);
}

/**
 * node-redis writes to its socket from the global `setImmediate`. If a user's test has faked the timers, it would wait
 * for ever, so it is given a working one for the length of this call.
 */
function despiteFakeTimers<Result>(send: () => Result): Result {
  const fake = globalThis.setImmediate;
  Object.assign(globalThis, { setImmediate: (write: () => void) => Promise.resolve().then(write) });
  try {
    return send();
  } finally {
    globalThis.setImmediate = fake;
  }
}

/** Our own `ErrorReply`, if a command failed because the server answered with an error. */
export function asErrorReply(error: Error): ErrorReply | undefined {
  return redis && error instanceof redis.ErrorReply ? new ErrorReply(error.message) : undefined;
}
