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

/** The server's answer to one question. */
export async function ask(name, params, signal) {
  let response, body;
  try {
    response = await fetch(`api/${name}${queryString(params)}`, { signal });
    body = await response.json();
  } catch {
    throw new ApiError({ kind: "offline" });
  }
  signal.throwIfAborted();
  if (!response.ok) throw new ApiError(body);
  return body;
}
