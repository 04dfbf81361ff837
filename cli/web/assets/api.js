import { queryString } from "./view.js";

/** `kind` is the server's (see `server.ts`), or `offline` when it did not answer. */
class ApiError extends Error {
  constructor({ kind, message }) {
    super(message);
    this.kind = kind;
    /** Whether asking again is pointless until something changes. */
    this.lasting = kind !== "offline" && kind !== "redis";
  }
}

/** The server's answer to one question. The milliseconds that it took are added to `work.cost`. */
export async function ask(name, params, work) {
  const { signal } = work;
  let response, body;
  try {
    response = await fetch(`api/${name}${queryString(params)}`, { signal });
    body = await response.json();
  } catch {
    const refused = response?.status >= 400 && response.status < 500;
    throw new ApiError(refused ? { kind: "address", message: `HTTP status ${response.status}` } : { kind: "offline" });
  }
  signal.throwIfAborted();
  if (!response.ok) throw new ApiError(body);
  work.cost += Number(response.headers.get("server-timing").split("dur=")[1]);
  return body;
}
