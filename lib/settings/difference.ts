import { diffArrays } from "diff";
import { splitlines } from "../input/lines.ts";

const KEY_AND_VALUE = /^([^=:]*[=:]\s*)\S.*$/;

/** The lines with their secrets hidden: the difference is printed where logs are kept. */
function masked(lines: string[]): string[] {
  let secretIndent = Infinity;
  return lines.map((line) => {
    const indent = line.search(/\S/);
    if (indent > secretIndent) return `${line.slice(0, indent)}***`;
    const isSecret = /^[^=:]{0,100}(?:pass|pwd|secret|token|key|credential)[^=:]{0,100}[=:]/i.test(line);
    if (/^\s*[^\s#;]/.test(line)) secretIndent = isSecret ? indent : Infinity;
    if (isSecret) return line.replace(KEY_AND_VALUE, "$1***");
    return line.replace(/(:\/\/[^:/]*:).*@/, "$1***@").replace(/\b(password=)[^&\s]*/gi, "$1***");
  });
}

/** Both texts as one listing, in which `-` marks a line that only the first has and `+` one of the second. */
export function difference(before: string, after: string): string {
  const [old, now] = [splitlines(before), splitlines(after)];
  const [shownOld, shownNow] = [masked(old), masked(now)];
  return diffArrays(old, now).flatMap(({ added, removed, count }) => {
    const fromOld = added ? [] : shownOld.splice(0, count);
    const fromNow = removed ? [] : shownNow.splice(0, count);
    return (removed ? fromOld : fromNow).map((line) => (removed ? "-" : added ? "+" : " ") + line);
  }).join("\n").replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}
