import { ValidationError } from "../errors.ts";
import { nearest } from "../options.ts";

/** Where one server listens. With port 0, `host` is the path of a Unix socket. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Who to log in as. */
export interface Login {
  readonly username?: string;
  readonly password?: string;
}

/** Everything that a URL says. Times are in milliseconds. */
export interface Target {
  /** The URL without its password and parameters. */
  readonly label: string;
  /** The server, or the Sentinels when `masterName` is set. */
  readonly addresses: readonly Address[];
  readonly masterName?: string;
  readonly db: number;
  readonly login: Login;
  readonly sentinelLogin: Login;
  /** `ca`, `cert` and `key` are paths. */
  readonly tls?: { ca?: string; cert?: string; key?: string; servername?: string; acceptAny?: boolean };
  readonly connectTimeout: number;
  readonly replyTimeout: number;
  /** The default depends on whether there is a failover to wait for. */
  readonly retryTimeout?: number;
  readonly migrationTimeout: number;
  readonly maxQueue: number;
}

const SCHEMES = ["redis", "rediss", "unix", "redis+sentinel", "rediss+sentinel"];
const TLS_PARAMETERS = ["ca", "cert", "key", "servername", "ssl_cert_reqs"];
const PARAMETERS = [
  ...["db", "connect_timeout", "reply_timeout", "retry_timeout", "migration_timeout", "max_queue"],
  ...["sentinel_username", "sentinel_password", ...TLS_PARAMETERS],
];

/** No part of a malformed URL is quoted, since any part of it may be the password. */
function refuse(problem: string): never {
  throw new ValidationError(`Invalid Redis URL: ${problem}. A URL looks like redis://user:password@host:6379/0`);
}

/**
 * Decodes percent-escapes. Text with a stray `%` is left as it is, since it is probably a password that was pasted in.
 */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parseAddress(text: string, defaultPort: number): Address {
  const match = /^(?:\[([\da-f:.]+(?:%\w+)?)\]|([\p{L}\p{N}_.-]*))(?::(\d{1,5}))?$/iu.exec(text);
  if (!match) refuse("expected host or host:port, with an IPv6 address in brackets");
  const port = Number(match[3] ?? defaultPort);
  if (port < 1 || port > 65535) refuse("the port must be from 1 to 65535");
  return { host: match[1] ?? (match[2] || "localhost"), port };
}

function parseParameters(query: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const pair of query.split("&").filter(Boolean)) {
    const [name, ...value] = pair.split("=");
    if (!PARAMETERS.includes(name)) {
      if (/@|password/.test(query)) refuse(`the parameters are ${PARAMETERS.join(", ")}; percent-encode a password`);
      const meant = nearest(name, PARAMETERS);
      const advice = meant ? `did you mean "${meant}"?` : `the parameters are ${PARAMETERS.join(", ")}`;
      refuse(`unknown parameter ${JSON.stringify(name)} (${advice})`);
    }
    parameters.set(name, decode(value.join("=")));
  }
  return parameters;
}

function milliseconds(parameters: Map<string, string>, name: string): number | undefined {
  if (!parameters.has(name)) return undefined;
  const seconds = Number(parameters.get(name));
  if (!(seconds >= 0.001 && seconds <= 86_400)) refuse(`${name} must be a number of seconds from 0.001 to 86400`);
  return seconds * 1000;
}

function wholeNumber(text: string, name: string, least: number): number {
  if (!/^\d{1,9}$/.test(text) || Number(text) < least) refuse(`${name} must be a whole number from ${least}`);
  return Number(text);
}

function parseTls(parameters: Map<string, string>): Target["tls"] {
  const [ca, cert, key, servername, demand = "required"] = TLS_PARAMETERS.map((name) => parameters.get(name));
  // Hosting services hand out URLs with redis-py's spellings. To a client, `optional` means the same as `required`.
  if (!/^(cert_)?(none|optional|required)$/i.test(demand)) refuse("ssl_cert_reqs must be none or required");
  return { ca, cert, key, servername, ...(/none/i.test(demand) && { acceptAny: true }) };
}

/** `host:port`, or the path of a socket. */
export function formatAddress({ host, port }: Address): string {
  return port === 0 ? host : `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Parses a Redis URL. The `URL` class cannot, as it takes neither a list of Sentinels nor a login before a path. */
export function parseUrl(url: string | URL): Target {
  if (typeof url !== "string" && !(url instanceof URL)) refuse(`expected a string, found ${typeof url}`);
  const parts = /^([a-z+]+):\/\/(.*?)(?:\?(\w+=.*)?)?$/is.exec(String(url).trim());
  const scheme = parts?.[1].toLowerCase() ?? "";
  if (!parts || !SCHEMES.includes(scheme)) refuse(`it must start with one of ${SCHEMES.join("://, ")}://`);
  const parameters = parseParameters(parts[3] ?? "");
  const [isSocket, isSentinel, isTls] = [scheme === "unix", scheme.endsWith("sentinel"), scheme.startsWith("rediss")];

  const at = isSocket && parts[2].startsWith("/") ? -1 : parts[2].lastIndexOf(isSocket ? "@/" : "@");
  const [user, ...secret] = parts[2].slice(0, Math.max(at, 0)).split(":");
  if (user && secret.length === 0) refuse('a login is "user:password@", or ":password@" without a user');
  const place = parts[2].slice(at + 1);
  const [hosts, ...path] = place.replace(/\/$/, "").split("/");

  if (isSocket && (hosts || path.length === 0)) refuse("a socket's path is absolute, as in unix:///run/redis.sock");
  if (isSentinel && !path[0]) refuse("name the master, as in redis+sentinel://host:26379,host:26379/mymaster/0");
  if (!isSocket && path.length > (isSentinel ? 2 : 1)) refuse("nothing may follow the database number");
  if (!isTls && TLS_PARAMETERS.some((name) => parameters.has(name))) refuse("TLS parameters need rediss://");
  if (parameters.has("cert") !== parameters.has("key")) refuse("cert and key go together");
  const db = wholeNumber((isSocket ? undefined : path[isSentinel ? 1 : 0]) ?? parameters.get("db") ?? "0", "db", 0);

  return {
    label: `${scheme}://${user && `${user}@`}${place}${parameters.has("db") ? `?db=${db}` : ""}`,
    addresses: isSocket
      ? [{ host: decode(place), port: 0 }]
      : isSentinel
      ? hosts.split(",").map((host) => parseAddress(host.trim(), 26379))
      : [parseAddress(hosts, 6379)],
    masterName: isSentinel ? decode(path[0]) : undefined,
    db,
    login: { username: decode(user) || undefined, password: decode(secret.join(":")) || undefined },
    sentinelLogin: { username: parameters.get("sentinel_username"), password: parameters.get("sentinel_password") },
    tls: isTls ? parseTls(parameters) : undefined,
    connectTimeout: milliseconds(parameters, "connect_timeout") ?? 5_000,
    replyTimeout: milliseconds(parameters, "reply_timeout") ?? 10_000,
    retryTimeout: milliseconds(parameters, "retry_timeout"),
    migrationTimeout: milliseconds(parameters, "migration_timeout") ?? 120_000,
    maxQueue: wholeNumber(parameters.get("max_queue") ?? "250000", "max_queue", 1),
  };
}
