import { queryString } from "./view.js";

/** `kind` is the server's (see `answers.ts`), or `offline` when it did not answer. */
class ApiError extends Error {
  constructor({ kind, message }) {
    super(message ?? "The dashboard's server is not answering");
    this.kind = kind;
    /** Whether asking again is pointless until something changes. */
    this.lasting = kind !== "offline" && kind !== "redis";
  }
}

/** What `read` makes of the server's response, and that response. A failure is an `ApiError`. */
async function request(name, params, read, signal) {
  let response, body;
  try {
    response = await fetch(`api/${name}${queryString(params)}`, { signal });
    body = await (response.ok ? read(response) : response.json());
  } catch {
    const refused = response?.status >= 400 && response.status < 500;
    throw new ApiError(refused ? { kind: "address", message: `HTTP status ${response.status}` } : { kind: "offline" });
  }
  signal?.throwIfAborted();
  if (!response.ok) throw new ApiError(body);
  return [body, response.headers];
}

/** The server's answer to a question. Its milliseconds are added to `work.cost`, and a first read sets `work.cold`. */
export async function ask(name, params, work = { cost: 0 }) {
  const [body, headers] = await request(name, params, (response) => response.json(), work.signal);
  const [kind, cost] = headers.get("server-timing").split(";dur=");
  work.cost += Number(cost);
  work.cold ||= kind === "cold";
  return body;
}

/** Saves a file of the server's. It is fetched first, since the failure of a plain link could not be reported. */
export async function download(name, params) {
  const [blob, headers] = await request(name, params, (response) => response.blob());
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = headers.get("content-disposition").split('"')[1];
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
