/** Tests of a value's text. A number or a boolean is tested as it reads. */
import type { Test } from "./condition.ts";

/** Greek has two small sigmas, one for the end of a word. A pattern may cut a word anywhere, so they count as one. */
function fold(text: string): string {
  return text.toLowerCase().replaceAll("ς", "σ");
}

/** The text is these literal parts with any run of characters between each two. Each part is looked for only once. */
export function partsTest(parts: readonly string[], ignoreCase: boolean): Test {
  const [first, ...middle] = ignoreCase ? parts.map(fold) : parts;
  const last = middle.pop();
  return (value) => {
    if (typeof value === "object") return false;
    const text = ignoreCase ? fold(String(value)) : String(value);
    if (last === undefined) return text === first;
    if (!text.startsWith(first) || !text.endsWith(last)) return false;
    let at = first.length;
    for (const part of middle) {
      const found = text.indexOf(part, at);
      if (found < 0) return false;
      at = found + part.length;
    }
    return at <= text.length - last.length;
  };
}

export function patternTest(pattern: RegExp): Test {
  const own = new RegExp(pattern);
  return (value) => {
    // With the flags g and y, a match starts where the last one ended.
    own.lastIndex = 0;
    return typeof value === "string" && own.test(value);
  };
}
