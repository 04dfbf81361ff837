/** The function `severity`. */

/** The severities from the least to the worst, each with the ways in which logs write it. The digits are syslog's. */
const SPELLINGS = {
  trace: "trace trc t finest finer silly",
  debug: "debug dbg d fine verbose vrb v config debug1 debug2 debug3 debug4 debug5 7",
  info: "info inf i information informational notice note log http success 5 6",
  warn: "warn wrn w warning 4",
  error: "error err eror erro e severe 3",
  fatal: "fatal ftl f fata crit critical alert emerg emergency panic dpanic 0 1 2",
};

export const SEVERITIES: readonly string[] = Object.keys(SPELLINGS);

const BY_SPELLING = new Map(
  Object.entries(SPELLINGS).flatMap(([severity, words]) => words.split(" ").map((word) => [word, severity] as const)),
);

/** One of the six severities, or `null` for a value that is no level of a log. */
export function severityOf(value: unknown): string | null {
  if (typeof value !== "number" && (typeof value !== "string" || value.length > 40)) return null;
  const word = String(value).trim().toLowerCase();
  // pino and bunyan count from 10 to 60 in tens. A level of the program's own, such as 35, goes with the one below.
  if (/^[1-6]\d$/.test(word)) return SEVERITIES[Number(word[0]) - 1];
  return BY_SPELLING.get(word) ?? null;
}
