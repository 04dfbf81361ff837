/** Python's regular expressions in JavaScript's syntax. */

const TOKEN =
  /\(\?P<|\(\?P=\w+\)|\(\?#[^)]*\)|\[\^?\]?(?:\\.|[^\\\]])*\]|\{\d*,\d*\}|\{\d+\}|\\U[\da-fA-F]{8}|\\.|./gsu;
const CLASS_TOKEN = /\\U[\da-fA-F]{8}|\\.|./gsu;
/** Python's `\w` takes the letters of every script. */
const WORD = "\\p{L}\\p{N}_";
const OUTSIDE_CLASS = new Map([
  ["(?P<", "(?<"],
  ["\\A", "(?<![^])"],
  ["\\Z", "(?![^])"],
  ["\\z", "(?![^])"],
  ["\\w", `[${WORD}]`],
  ["\\W", `[^${WORD}]`],
]);
const INSIDE_CLASS = new Map([["\\w", WORD], ["]", "\\]"]]);

function escape(token: string): string {
  if (token === "\\a") return "\\x07";
  return token.startsWith("\\U") ? `\\u{${token.slice(2)}}` : token;
}

function translate(token: string): string {
  if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`;
  if (token.startsWith("(?#")) return "";
  if (token.startsWith("{,")) return `{0${token.slice(1)}`;
  const [, opening, body] = /^(\[\^?)(.+)\]$/s.exec(token) ?? [];
  if (!opening) return OUTSIDE_CLASS.get(token) ?? escape(token);
  return `${opening}${body.replace(CLASS_TOKEN, (part) => INSIDE_CLASS.get(part) ?? escape(part))}]`;
}

/** Unicode mode refuses a needless escape and a lone bracket, both of which Python takes. */
function strict(token: string): string {
  if (/^[{}\]]$/.test(token)) return `\\${token}`;
  const needless = token.startsWith("[") ? /[^a-z\d^$\\.*+?()[\]{}|/-]/i : /[^a-z\d^$\\.*+?()[\]{}|/]/i;
  return token.replace(/\\(.)/gsu, (whole, char) => needless.test(char) ? char : whole);
}

/** The same pattern for the `rx` option: the very text where that will do. Nothing if JavaScript has no such pattern. */
export function translatePattern(python: string): string | RegExp | undefined {
  const [, letters = "", body] = /^(?:\(\?([imsu]+)\))?(.*)$/s.exec(python)!;
  const tokens = (body.match(TOKEN) ?? []).map(translate);
  const source = tokens.map(strict).join("");
  try {
    const pattern = new RegExp(source, [...new Set(`${letters}u`)].join(""));
    return pattern.flags !== "u" ? pattern : tokens.join("") === python ? python : source;
  } catch {
    return undefined;
  }
}
