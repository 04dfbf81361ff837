/** The names that a log's rotations give its files. */
import { readdir } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";

/** What a rotation adds to the end of a name, such as `.1`, `-20240314.gz` or `.old`. */
const ADDED = String.raw`(?:[-._](?:\d[\dT._-]*|old|bak))?(?:\.gz)?`;
const SUFFIX = new RegExp(`^${ADDED}$`);
const BEFORE_SUFFIX = new RegExp(String.raw`^.+?(?:\.[a-z]+|log|messages)(?=${ADDED}$)`, "i");
const INFIX = /^[-._]\d[\dT._-]*(?:\.gz)?$/;

/** Whether `name` is as `app.log.1`, `app.log-20240314.gz` or `app-2024-03-14.log` is to `app.log`. */
function isRotationOf(log: string, name: string): boolean {
  if (name.startsWith(log)) return name !== log && SUFFIX.test(name.slice(log.length));
  const stem = basename(log, extname(log));
  return name.startsWith(stem) && name.includes(extname(log), stem.length) &&
    INFIX.test(name.slice(stem.length).replace(extname(log), ""));
}

/** The log that a file was rotated from, if a suffix shows it: `app.log` for `app.log.2.gz`. Otherwise the file itself. */
export function logPathOf(path: string): string {
  const name = basename(path);
  const log = BEFORE_SUFFIX.exec(name)?.[0];
  return log === undefined || log === name ? path : join(dirname(path), log);
}

/** Orders rotated files from the oldest. Their times of change are no guide, since compressing or copying renews them. */
function byAge(log: string): (a: string, b: string) => number {
  const stem = basename(log, extname(log));
  const numbersOf = (name: string): string =>
    name.slice(name.startsWith(log) ? log.length : stem.length).replace(/\D+/g, " ").trim();
  // A date grows with time, and a count of rotations with age.
  const isDate = (numbers: string): boolean => numbers.replaceAll(" ", "").length >= 6;
  return (first, second) => {
    const [a, b] = [numbersOf(first), numbersOf(second)];
    if (isDate(a) !== isDate(b)) return isDate(a) ? -1 : 1;
    // A file comes before its compressed copy, which is slower to read.
    return a.localeCompare(b, "en", { numeric: true }) * (isDate(a) ? 1 : -1) || first.length - second.length;
  };
}

/** The paths of the rotated files beside the log at `path`, oldest first. */
export async function listRotated(path: string): Promise<string[]> {
  const log = basename(path);
  const names = (await readdir(dirname(path))).filter((name) => isRotationOf(log, name));
  return names.sort(byAge(log)).map((name) => join(dirname(path), name));
}
