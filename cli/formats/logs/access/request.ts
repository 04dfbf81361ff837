/** What the logs of web servers and load balancers share. */
import { unlessDash } from "../format.ts";
import { decodeHexEscapes, INSIDE_QUOTES } from "../quoting.ts";

/** A text in quotes, as part of a regular expression. */
export const QUOTED = `"${INSIDE_QUOTES}"`;

const REQUEST = /^([A-Z][A-Z_-]*) (?! )([^?]+?)(?:\?(.*))? (HTTP\/\d(?:\.\d)?)$/s;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** Apache writes a quote as `\"` and nginx as `\x22`. */
export function unescaped(text: string | undefined): string | undefined {
  if (!text?.includes("\\")) return unlessDash(text);
  return text.replace(/(?:\\x[89a-fA-F][\da-fA-F]){1,4096}|\\x[0-7][\da-fA-F]|\\["\\nrt]/g, (escape) => {
    if (escape[1] !== "x") return CONTROLS[escape[1]] ?? escape[1];
    return decodeHexEscapes(escape);
  });
}

/** The parts of `GET /cart?id=7 HTTP/1.1`. A request that is not HTTP is kept whole in `request`. */
export interface Request {
  method?: string;
  path?: string;
  query?: string;
  protocol?: string;
  request?: string;
}

/** Splits a request line. */
export function readRequest(text: string | undefined): Request {
  const http = REQUEST.exec(text ?? "");
  if (!http) return { request: unlessDash(text) };
  return { method: http[1], path: unescaped(http[2]), query: unescaped(http[3]), protocol: http[4] };
}

/** Splits a request line as a load balancer logs it, where the path may be a whole URL. Its host is `vhost`. */
export function readProxiedRequest(text: string | undefined): Request & { vhost?: string } {
  const request = readRequest(text);
  const url = /^[a-z]{2,5}:\/\/([^/]*)(.*)$/s.exec(request.path ?? "");
  return url ? { ...request, vhost: url[1], path: url[2] || "/" } : request;
}

/** A count, or nothing for the `-` or `-1` that stands for none. */
export function countIn(text: string | undefined): number | undefined {
  return text === undefined || text[0] === "-" ? undefined : Number(text);
}
