import { expectText } from "./arguments.ts";

/** Punctuation at the end is a delimiter if it is repeated, or doubled like `--`. `.` and `..` are folders. */
function delimiterOf(words: string[]): string | undefined {
  const last = words.at(-1)!;
  if (words.length < 2 || !/^[\p{P}\p{S}]+$/u.test(last) || /^\.\.?\/?$/.test(last)) return undefined;
  return words.indexOf(last) < words.length - 1 || last[0] === last[1] ? last : undefined;
}

/**
 * Splits a line into a command and its arguments, or gives `null` for a blank one. Arguments are words, unless the line
 * ends in a delimiter such as `--` or `::`: then they are the phrases between the delimiters.
 *
 * ```ts
 * import { parseCommand } from "@redis-helper/core/input";
 * parseCommand("say good day -- good night --"); // { cmd: "say", args: ["good day", "good night"] }
 * ```
 */
export function parseCommand(line: string): { cmd: string; args?: string[] } | null {
  expectText("parseCommand", line);
  const [first, ...rest] = line.matchAll(/\S+/g);
  if (!first) return null;
  const cmd = first[0];
  const words = rest.map(([word]) => word);
  const delimiter = delimiterOf(words);
  let start = first.index + cmd.length;
  const args = delimiter === undefined ? words : rest.filter(([word]) => word === delimiter).flatMap(({ index }) => {
    const phrase = line.slice(start, index).trim();
    start = index + delimiter.length;
    return phrase || [];
  });
  return args.length ? { cmd, args } : { cmd };
}
