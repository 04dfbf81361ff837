/** What stands before the time in an access log's line: the client, and perhaps a host or forwarded addresses. */

/** The words there, by what they mean. */
export interface Client {
  vhost?: string;
  forwarded?: string;
  ip: string;
  ident: string;
  user: string;
}

const IPV4 = String.raw`\d{1,3}(?:\.\d{1,3}){3}(?::\d{1,5})?`;
const IPV6 = String.raw`\[?(?=[\da-fA-F:]{0,40}::|(?:[\da-fA-F]{1,4}:){7})[\da-fA-F:.]{2,45}(?:%\w+)?(?:\](?::\d+)?)?`;
const ONE_ADDRESS = `(?:${IPV4}|${IPV6}|unknown|unix:)`;
const ADDRESSES = new RegExp(`^${ONE_ADDRESS}(?:, ?${ONE_ADDRESS}){0,20}$`);
/** A name with a dot or a port, nginx's `_` for any name, or localhost. */
const HOST = /^(?:[\w*-]+(?:\.[\w-]+)+|[^\s:]+:\d+|_|localhost)$/;
/** A word, a list with commas, or either in quotes. */
const WORD = /"[^"]*"(?= |$)|[^ ,]+(?:, ?[^ ,]+)*(?= |$)|[^ ]+/g;

/** Whether a word is an address, or a list of them. */
export const isAddress = (word: string): boolean => ADDRESSES.test(word);

const isDashOrAddress = (word: string): boolean => word === "-" || isAddress(word);

/** Forwarded addresses after the client's, as in `192.0.2.1 (198.51.100.7) - -` or `192.0.2.1 - [198.51.100.7] - -`. */
function readBesideClient(words: string[]): Client | undefined {
  const [ip, ...between] = words.slice(0, -2);
  const [ident, user] = words.slice(-2);
  const forwarded = between.join(" ").replace(/^- /, "").replace(/^[[(](.*)[\])]$/, "$1");
  const isSetOff = forwarded !== between.join(" ");
  return isSetOff && isAddress(ip) && isDashOrAddress(forwarded) ? { ip, forwarded, ident, user } : undefined;
}

/** Reads the words before the time. It gives nothing if they do not have the shapes of a client and a user. */
export function readClient(text: string): Client | undefined {
  const words = (text.match(WORD) ?? []).map((word) => /^".+"$/.test(word) ? word.slice(1, -1) : word);
  if (words.length < 3) return undefined;
  const beside = readBesideClient(words);
  if (beside) return beside;
  // The client is the last address that leaves room for the ident and the user.
  let at = words.slice(0, Math.min(3, words.length - 2)).findLastIndex(isAddress);
  // If Apache looks up the client's name there is no address, and a host before it shows by its port or by that name.
  if (at <= 0) {
    const hasHost = /^[^:]+:\d+$/.test(words[0]) ? words[1] !== "-" || words[2] === "-" : at < 0 && HOST.test(words[1]);
    at = hasHost && words.length > 3 ? 1 : 0;
  }

  const [ip, ident, ...user] = words.slice(at);
  const client: Client = { ip, ident, user: user.join(" ") };
  for (const word of words.slice(0, at)) {
    const isHost = HOST.test(word) && (/:\d+$/.test(word) || !isAddress(word));
    if (isHost && !client.vhost) client.vhost = word;
    else if (isDashOrAddress(word) && !client.forwarded) client.forwarded = word;
    // The first of two words may be any host's name, if the rest is plain.
    else if (at === 1 && user.length === 1 && /^[\w-]+$/.test(word)) client.vhost = word;
    else return undefined;
  }
  if (user.length > 1 && user[0] === "-" && HOST.test(ident) && !client.vhost) {
    return { ...client, vhost: ident, ident: "-", user: user.slice(1).join(" ") };
  }
  // A user's name may have spaces in it, but a line with some other prefix would look just like that.
  const isPlain = user.length === 1 || (ident === "-" && !user.some(isAddress)) ||
    ((isDashOrAddress(ip) || HOST.test(ip)) && !user.slice(0, -2).some(isAddress) &&
      !/[:|]$/.test(ident));
  return isPlain && !/^\d{4}-\d\d-\d\dT/.test(ip) ? client : undefined;
}
