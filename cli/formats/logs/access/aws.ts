/** The access logs of AWS's Application and Classic Load Balancers. */
import { type LogRecord, unlessDash } from "../format.ts";
import { countIn, QUOTED, readProxiedRequest, unescaped } from "./request.ts";

const NAMES = [
  ..."vhost ip port time method path query protocol request status bytes agent".split(" "),
  ..."ms requestMs targetMs responseMs type balancer target targetStatus receivedBytes extra".split(" "),
];

const SECONDS = String.raw`(-1|-|\d{1,9}(?:\.\d{1,9})?)`;
const LINE = new RegExp(
  String.raw`^(?:([a-z\d]{2,5}) )?(\d{4}-\d\d-\d\dT[\d:.]{8,18}Z) (\S+) (\S{1,64}):(\d{1,5}) (\S+) ` +
    String.raw`${SECONDS} ${SECONDS} ${SECONDS} (\d{1,3}|-) (\d{1,3}|-) (\d{1,15}) (\d{1,15}) ${QUOTED}` +
    String.raw`(?: ${QUOTED})?(?: (.*))?$`,
  "s",
);

/** Reads one line. */
export function parseAws(text: string): LogRecord | undefined {
  const match = LINE.exec(text.trim());
  if (!match) return undefined;
  const [, type, time, balancer, ip, port, target] = match;
  // Whole microseconds add up without the noise of binary fractions.
  const stages = match.slice(7, 10).map(countIn).map((seconds) => seconds && Math.round(seconds * 1e6));
  const total = stages.includes(undefined) ? undefined : stages[0]! + stages[1]! + stages[2]!;
  const [status, targetStatus, receivedBytes, bytes] = match.slice(10, 14).map(countIn);
  const { vhost, method, path, query, protocol, request } = readProxiedRequest(match[14]);
  const values = [
    ...[vhost, ip, Number(port), time, method, path, query, protocol, request, status, bytes, unescaped(match[15])],
    ...[total, ...stages].map((microseconds) => microseconds && microseconds / 1000),
    ...[type, balancer, unlessDash(target), targetStatus, receivedBytes, unlessDash(match[16])],
  ];
  return { names: NAMES, values, time };
}
