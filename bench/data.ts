/** The request logs that every contender stores. The same number always gives the same request. */
export interface Request {
  status: number;
  host: string;
  uri: string;
  method: string;
  ms: number;
  headers: Record<string, string>;
}

export const INDEXES = ["status", "host", "uri"] as const;
export const DAY = 86_400_000;

/** A number from 0 up to `below` that looks random. */
export function scatter(n: number, salt: number, below: number): number {
  let x = Math.imul(n ^ Math.imul(salt, 0x9e3779b9), 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return ((x ^ x >>> 16) >>> 0) % below;
}

export function request(n: number): Request {
  return {
    status: scatter(n, 1, 100) < 95 ? 200 : [301, 404, 500][scatter(n, 2, 3)],
    host: `h${scatter(n, 3, 4)}.example.com`,
    uri: `/page/${scatter(n, 4, 50)}`,
    method: scatter(n, 5, 5) ? "GET" : "POST",
    ms: scatter(n, 6, 5000) / 10,
    headers: { agent: "curl/8.5", accept: "*/*" },
  };
}

/** A request as the text fields of a hash. */
export function flat({ status, ms, headers, ...texts }: Request): Record<string, string> {
  return { ...texts, status: String(status), ms: String(ms), headers: JSON.stringify(headers) };
}
