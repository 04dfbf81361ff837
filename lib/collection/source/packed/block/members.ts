/** Takes the JSON text of an object apart without parsing its values, so that the very same text can be made again. */

const QUOTE = 34, COMMA = 44, COLON = 58, BACKSLASH = 92;
const OPEN_ARRAY = 91, CLOSE_ARRAY = 93, OPEN_OBJECT = 123, CLOSE_OBJECT = 125;

/** The position of the quote that closes the string which opens at `start`, or the length of the text. */
function closingQuote(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

/** The position of the comma or the bracket after the value that begins at `start`. */
function endOfValue(text: string, start: number): number {
  let at = start;
  for (let depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) depth++;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT ? depth-- === 0 : code === COMMA && depth === 0) break;
  }
  return at;
}

/**
 * The keys and the values' texts in turn. A key is as it stands between its quotes, with any escapes. Gives nothing for
 * an empty object, or for any text that `joinMembers` would not give back.
 */
export function membersOf(text: string): string[] | undefined {
  if (text.charCodeAt(0) !== OPEN_OBJECT) return undefined;
  const members: string[] = [];
  for (let at = 1; text.charCodeAt(at) === QUOTE;) {
    const colon = closingQuote(text, at) + 1;
    const end = endOfValue(text, colon + 1);
    if (text.charCodeAt(colon) !== COLON || end === colon + 1) break;
    members.push(text.slice(at + 1, colon - 1), text.slice(colon + 1, end));
    if (end === text.length - 1 && text.charCodeAt(end) === CLOSE_OBJECT) return members;
    if (text.charCodeAt(end) !== COMMA) break;
    at = end + 1;
  }
  return undefined;
}

export function joinMembers(members: readonly string[]): string {
  let text = "";
  for (let at = 0; at < members.length; at += 2) text += `${at === 0 ? "{" : ","}"${members[at]}":${members[at + 1]}`;
  return text + "}";
}
