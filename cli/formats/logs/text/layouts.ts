/** The programs whose lines the general reader would not split rightly. Each named group is one of the `Parts`. */
import type { Parts } from "./parts.ts";

const layout = (...pieces: string[]): RegExp => new RegExp(`^${pieces.join("")}(?<message>.*)$`, "s");

const LEVEL = "(?<level>TRACE|DEBUG|INFO|WARN|WARNING|ERROR|CRITICAL|FATAL|ANY)";
const POSTGRES_LEVEL = "LOG|ERROR|WARNING|NOTICE|INFO|FATAL|PANIC|DEBUG|DETAIL|HINT|STATEMENT|CONTEXT|QUERY|LOCATION";

/** Whole lines. */
const LINES = [
  // Ruby's Logger, and so Rails: `I, [2024-03-14T09:30:01.123456 #41]  INFO -- : Started`
  layout(
    String.raw`[DIWEFA], \[(?<time>[^\]#]{19,40}?) ?#(?<pid>\d+)\] +${LEVEL} -- (?<logger>[^:]{0,80}):(?: |$)`,
  ),
  // Redis and Valkey: `41:M 14 Mar 2024 09:30:01.123 * Ready`
  layout(
    String.raw`(?:(?<pid>\d+):(?<context>[MSCX])|\[(?<oldPid>\d+)\]) `,
    String.raw`(?<time>\d\d \w{3} (?:\d{4} )?[\d:]{8}\.\d{3}) (?<level>[-.*#])(?: |$)`,
  ),
  layout(String.raw`(?<pid>\d+):(?<context>signal-handler) \((?<time>\d{10})\) `),
  // Kubernetes' klog and Google's glog: `I0314 09:30:01.123456    7 main.go:12] Started`
  layout(
    String.raw`(?<level>[IWEF])(?<time>[01]\d[0-3]\d [\d:]{8}\.\d{6}) +(?<pid>\d+) (?<logger>[^\s\]]{1,200})\] ?`,
  ),
  // Rails without a logger's prefix, where only a request's first line has a time: `Started GET "/" for ::1 at 2024-…`
  layout(String.raw`(?=(?:\[[\w-]{1,64}\] )?Started [A-Z]+ "\S+" for \S+ at (?<time>[\d-]{10} [\d:]{8} [-+]\d{4})$)`),
  // Log4j 1 by default, which counts the milliseconds since it started: `12   [main] WARN  com.example.Shop  - slow`
  layout(String.raw`(?<context>\d{1,12}) {1,4}\[(?<thread>[^\]]{1,200})\] ${LEVEL} {1,2}(?<logger>\S{1,200}) {1,2}- `),
  // HDFS: `240314 093001 148 INFO dfs.DataNode: Started`
  layout(String.raw`(?<time>\d\d[01]\d[0-3]\d \d{6}) (?<thread>\d+) ${LEVEL} (?<logger>\S{1,200}): `),
  // PostgreSQL without a prefix: `STATEMENT:  SELECT 1`
  layout(String.raw`(?<level>${POSTGRES_LEVEL}):  (?! )`),
  // Python with the level first: `INFO:2024-03-14 09:30:01,123:Started`
  layout(String.raw`${LEVEL}:(?<time>\d{4}-\d\d-\d\d [\d:]{8},\d{3})[: ]`),
  // Python's default: `WARNING:shop.db:slow query`
  layout(String.raw`${LEVEL}:(?<logger>[\w.-]{1,200}):`),
];

/** What follows the time. */
const TAILS = [
  // Spring Boot: `  INFO 4100 --- [shop] [           main] com.example.Shop      : Started`
  layout(
    String.raw` +${LEVEL} (?:\[[^\]]{0,200}\] )?(?<pid>\d+) --- (?:\[(?<context>[^\]]{0,80})\] )??`,
    String
      .raw`\[ {0,15}(?<thread>[^\]]{0,80})\] (?:\[(?<before>[-\da-f ]{33,80})\] )?(?<logger>[^\s[]{1,200}) *:(?: |$)`,
  ),
  // PostgreSQL, whose prefix varies: ` [52] shop@shop ERROR:  relation "carts" does not exist`
  layout(
    String.raw`(?: (?<zone>[A-Z]{3,5}))?(?:[ :](?<before>\S{0,200}?))??[ :]?\[(?<pid>\d+)(?:-\d+)?\]:? ?`,
    String.raw`(?:(?<context>\S.{0,200}?) )??(?<level>${POSTGRES_LEVEL}):  `,
  ),
  // zap's console, with tabs between the parts: ` ERROR cart shop/cart.go:44 failed`
  layout(String.raw`\t(?<level>[A-Za-z]{4,6})\t(?:(?<logger>\S{1,200})\t)?(?<context>\S{1,300}\.go:\d+)\t`),
  // Flask: `] ERROR in app: Exception on /cart`
  layout(String.raw`\] ${LEVEL} in (?<logger>[\w.]{1,200}): `),
  // NLog, and Python with colons: `|INFO|Shop.Cart|Started`
  layout(String.raw`(?<mark>[:|])${LEVEL}\k<mark>(?:(?<logger>[\w.-]{1,200})\k<mark>)?`),
  // Android: `  1702  2395 D WindowManager: Started`
  layout(String.raw` +(?<pid>\d+) +(?<thread>\d+) (?<level>[VDIWEF]) (?<logger>[^:]{1,80}?) *: `),
];

const REDIS_LEVELS: Record<string, string> = { ".": "debug", "-": "verbose", "*": "notice", "#": "warning" };

function firstMatch(layouts: RegExp[], text: string): Record<string, string | undefined> | undefined {
  for (const pattern of layouts) {
    const groups = pattern.exec(text)?.groups;
    if (groups) return groups;
  }
}

/** The parts of a line that one of these programs wrote. */
export function readKnownLine(line: string): Parts | undefined {
  const groups = firstMatch(LINES, line);
  if (!groups) return undefined;
  const { time, level, pid, oldPid, thread, logger, context, message } = groups;
  return { time, level: REDIS_LEVELS[level!] ?? level, pid: pid ?? oldPid, thread, logger, context, message };
}

/** The same, from the rest of a line after its time. `zone` is an abbreviation there that was not known as one. */
export function readKnownTail(tail: string, time: string): Parts & { zone?: string } | undefined {
  const groups = firstMatch(TAILS, tail);
  if (!groups) return undefined;
  const { level, pid, thread, logger, before, context, message, zone } = groups;
  return {
    time,
    level,
    pid,
    thread,
    logger,
    context: before ? `${before} ${context ?? ""}`.trim() : context,
    message,
    zone,
  };
}
