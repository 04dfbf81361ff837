/** Logs in a form of their own. */
import type { LogFormat } from "./format.ts";

/** The names of a pattern's groups. */
export function groupNames({ source, flags }: RegExp): string[] {
  return Object.keys(new RegExp(`${source}|`, flags).exec("")!.groups ?? {});
}

/** The format whose fields are the named groups of `pattern`. */
export function patternFormat(pattern: RegExp): LogFormat {
  const names = groupNames(pattern);
  return {
    name: "pattern",
    expected: "a line that --pattern matches",
    parser: () => (text) => {
      const groups = pattern.exec(text)?.groups;
      return groups &&
        {
          names,
          values: names.map((name) => groups[name]?.trim() || undefined),
          time: groups.time?.trim() || undefined,
        };
    },
    untyped: true,
    joins: true,
    indexes: [],
    names,
  };
}

const NAMES = ["message"];

/** Each line whole. */
export const lines: LogFormat = {
  name: "lines",
  expected: "a line",
  parser: () => (text) => ({ names: NAMES, values: [text] }),
  indexes: [],
  names: NAMES,
};
