/** RFC 3164, RFC 5424, and the files of rsyslog, BusyBox and journalctl. */
import { type LogFormat, type LogRecord, unlessDash } from "./format.ts";
import { isLevel } from "./text/levels.ts";

const NAMES = "time host app pid level facility msgid data message".split(" ");
const LEVELS = "emerg alert crit err warning notice info debug".split(" ");
const FACILITIES = [
  ..."kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock".split(" "),
  ...Array.from({ length: 8 }, (_, n) => `local${n}`),
];

const ISO_TIME = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:[.,]\d{1,9})?(?:Z|[-+]\d\d:?\d\d)?`;
const OLD_TIME = String.raw`(?:Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec) [ \d]?\d (?:\d{4} )?\d\d:\d\d:\d\d` +
  String.raw`(?:\.\d{1,9})?`;
const ELEMENT = String.raw`\[(?:[^\]"]|"(?:[^"\\]|\\.){0,8192}"){1,8192}\]`;
const RFC_5424 = new RegExp(
  // Heroku puts the length before each line, and leaves out the structured data.
  String.raw`^(?:\d{1,6} )?<(\d{1,3})>1 (${ISO_TIME}|-) (\S+) (\S+) (\S+) (\S+)` +
    String.raw`(?: (-|(?:${ELEMENT}){1,100}))?(?:  ?\ufeff?(.*))?$`,
  "s",
);
const RFC_3164 = new RegExp(
  String.raw`^(?:<(\d{1,3})>)?(${OLD_TIME}|${ISO_TIME})(?: ([^\s[]*[^\s:[]))?` +
    String.raw`(?: (${FACILITIES.join("|")})\.(${LEVELS.join("|")}|warn))?` +
    String.raw`(?: +([^\s[:]+)(?:\[([^\s\]]+)\])?:(?= |$|(?<=\]:)))?(?:(?: |(?<=\]:))(.*))?$`,
  "s",
);
/** RFC 3164 lets a device send its priority and then any text. */
const PRIORITY_ONLY = /^<(1[0-8]\d|19[01]|[1-9]?\d)>(.*)$/s;
/** What journalctl writes between records. */
const JOURNAL_MARK = /^-- (?:Boot |Reboot |Logs begin |Journal begins |No entries ).*--$/;

function fields(
  priority: string | undefined,
  head: (string | undefined)[],
  ...rest: (string | undefined)[]
): LogRecord {
  const [time, host, app, pid, level, facility] = head.map(unlessDash);
  const code = Number(priority);
  const [msgid, data, message] = rest;
  return {
    names: NAMES,
    values: [
      time,
      host,
      app,
      pid && /^\d{1,15}$/.test(pid) ? Number(pid) : pid,
      level ?? LEVELS[code % 8],
      facility ?? FACILITIES[Math.floor(code / 8)],
      unlessDash(msgid),
      unlessDash(data),
      message || undefined,
    ],
    time,
  };
}

function parse(text: string): LogRecord | null | undefined {
  const modern = RFC_5424.exec(text);
  if (modern) return fields(modern[1], modern.slice(2, 6), ...modern.slice(6));
  const match = RFC_3164.exec(text);
  if (!match) {
    const bare = PRIORITY_ONLY.exec(text);
    if (bare) return fields(bare[1], [], undefined, undefined, bare[2]);
    return JOURNAL_MARK.test(text) ? null : undefined;
  }
  const [, priority, time, host, facility, level, app, pid, message] = match;
  const head = [time, host, app, pid, level === "warn" ? "warning" : level, facility];
  return fields(priority, head, undefined, undefined, message);
}

/** A program's own log also begins with a time, but then has a level where syslog has a host or a program's name. */
function claims(_text: string, { values: [time, host, app, pid, level] }: LogRecord): boolean {
  if (level !== undefined) return true;
  if (time === undefined || typeof host !== "string" || typeof app !== "string") return false;
  const isNoName = (word: string): boolean => isLevel(word.replace(/^\W+|\W$/g, "")) || /^std(?:out|err)$/.test(word);
  return !isNoName(host) && (pid !== undefined || !isNoName(app));
}

export const syslog: LogFormat = {
  name: "syslog",
  expected: "a syslog line",
  parser: () => parse,
  claims,
  joins: true,
  indexes: ["level", "app"],
  names: NAMES,
};
