/** HAProxy's `option httplog` and `option tcplog`. */
import { type LogRecord, unlessDash } from "../format.ts";
import { countIn, readProxiedRequest } from "./request.ts";

const NAMES = [
  ..."vhost ip port time method path query protocol request status bytes".split(" "),
  ..."ms requestMs queueMs connectMs responseMs frontend backend server termination extra".split(" "),
];

const TIMER = String.raw`\+?(-1|\d{1,15})`;
const LINE = new RegExp(
  String.raw`^(\S{1,64}):(\d{1,5}) \[(\d\d/\w{3}/\d{4}:[\d:.]{8,15})\] (\S+) ([^\s/]+)/(\S+) ` +
    // A TCP connection has three timers and no status.
    String.raw`(?:${TIMER}/${TIMER}/${TIMER}/${TIMER}/${TIMER} (-1|\d{1,3})|${TIMER}/${TIMER}/${TIMER}) ` +
    String.raw`\+?(\d{1,15}) (?:\S+ \S+ )?([-\w]{4}|[-\w]{2}) [\d/+]{9,60} \d+/\d+` +
    String.raw`(?: (\{[^"]*\}))?(?: "([^"]*)"?)?(?: (.*))?$`,
  "s",
);

/** Reads one line. */
export function parseHaproxy(text: string): LogRecord | undefined {
  const match = LINE.exec(text.trim());
  if (!match) return undefined;
  const [, ip, port, time, frontend, backend, server] = match;
  const [requestMs, queueMs, connectMs, responseMs, ms, status, tcpQueueMs, tcpConnectMs, tcpMs, bytes] = match
    .slice(7, 17).map(countIn);
  const [termination, headers, requestLine, rest] = match.slice(17);
  const { vhost, method, path, query, protocol, request } = readProxiedRequest(requestLine);
  const values = [
    ...[vhost, ip, Number(port), time, method, path, query, protocol, request, status, bytes],
    ...[ms ?? tcpMs, requestMs, queueMs ?? tcpQueueMs, connectMs ?? tcpConnectMs, responseMs],
    ...[frontend, backend, server, termination, unlessDash([headers, rest].filter(Boolean).join(" "))],
  ];
  return { names: NAMES, values, time };
}
