/** Apache's and nginx's common and combined formats. */
import { type LogRecord, unlessDash } from "../format.ts";
import { INSIDE_QUOTES } from "../quoting.ts";
import { readClient } from "./client.ts";
import { withExtras } from "./extras.ts";
import { countIn, QUOTED, readRequest, unescaped } from "./request.ts";

/** Its fields. */
export const COMBINED_NAMES: readonly string[] =
  "vhost forwarded ip ident user time method path query protocol request status bytes referer agent extra".split(" ");

const LINE = new RegExp(
  // Most lines begin with an address and two dashes. Any other beginning is left to `readClient`.
  String.raw`^(?:([\d.]+) - -|(.{5,1000}?)) \[(\d[^\]]{9,40})\] ${QUOTED} (\d{3}|-) (\d{1,15}|-)` +
    String.raw`(?: ${QUOTED} ${QUOTED})?(?:[ \t](.*))?$`,
  "s",
);
/** The end of a line that was cut inside its referer or its agent. */
const CUT_SHORT = new RegExp(String.raw`^(?:${QUOTED} )?"${INSIDE_QUOTES}\\?$`, "s");

/** Reads one line. */
export function parseCombined(text: string): LogRecord | undefined {
  const match = LINE.exec(text.trim());
  if (!match) return undefined;
  const client = match[2] === undefined ? undefined : readClient(match[2]);
  if (match[2] !== undefined && !client) return undefined;
  const time = match[3];
  let referer: string | undefined = match[7];
  let agent: string | undefined = match[8];
  let extra = match[9] === '"-"' ? undefined : unlessDash(match[9]);
  const cut = extra && agent === undefined && CUT_SHORT.exec(extra);
  if (cut) {
    [referer, agent, extra] = cut[1] === undefined ? [cut[2], undefined, undefined] : [cut[1], cut[2], undefined];
  }
  const { method, path, query, protocol, request } = readRequest(match[4]);
  const values = [
    client?.vhost,
    unlessDash(client?.forwarded),
    match[1] ?? unlessDash(client?.ip),
    unlessDash(client?.ident),
    client?.user === '""' ? undefined : unescaped(client?.user),
    time,
    method,
    path,
    query,
    protocol,
    request,
    countIn(match[5]),
    countIn(match[6]),
    unescaped(referer),
    unescaped(agent),
    extra,
  ];
  const record = { names: COMBINED_NAMES, values, time };
  return extra === undefined ? record : withExtras(record, extra);
}
