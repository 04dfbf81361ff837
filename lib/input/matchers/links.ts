/** Matchers for URLs and the text around them. */
import { findUrls, splitAtUrls } from "../urls.ts";
import { finding, Matcher } from "./matcher.ts";

/** The parts of a URL. */
export interface UrlDetails {
  /** The URL as written. */
  full_url: string;
  /** The scheme, without `://`. */
  protocol: string;
  /** The host and any port, without `www.`, user or password. */
  domain: string;
  /** What follows the host, if anything. `parameters` are decoded; one without `=` is `null`. */
  path?: { full_path: string; uri: string; querystring?: string; parameters?: Record<string, string | null> };
  /** Host and path in a form that is safe as a file name. */
  filename_prefix: string;
}

function parameters(query: string): Record<string, string | null> {
  return Object.fromEntries(
    query.split("&").filter(Boolean).map((pair) => {
      const [[name, value]] = new URLSearchParams(`&${pair}`);
      return [name, pair.includes("=") ? value : null];
    }),
  );
}

function details(url: string): UrlDetails {
  const [, protocol, authority, fullPath] = /^(.+?):\/\/([^/?#]*)(.*)$/s.exec(url)!;
  const host = authority.slice(authority.lastIndexOf("@") + 1);
  const [, uri, querystring] = /^([^?#]*)(?:\?([^#]*))?/.exec(fullPath)!;
  const query = querystring ? { querystring, parameters: parameters(querystring) } : {};
  const fileName = (host + fullPath).replace(/\/$/, "").replaceAll("/", "--").toWellFormed();
  return {
    full_url: url,
    protocol,
    domain: host.replace(/^www\./i, ""),
    ...fullPath ? { path: { full_path: fullPath, uri, ...query } } : {},
    filename_prefix: encodeURIComponent(fileName)
      .replace(/[!'()*]|^\./g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`),
  };
}

function withoutUrls(text: string): string {
  const pieces = splitAtUrls(text);
  return pieces.length > 1 ? pieces.map((piece) => piece.trim()).filter(Boolean).join(" ") : "";
}

/**
 * Finds URLs of any scheme.
 *
 * ```ts
 * import { UrlMatcher } from "@redis-helper/core/input";
 * new UrlMatcher().match("(see https://example.com/a)."); // { url_list: ["https://example.com/a"] }
 * ```
 */
export class UrlMatcher extends Matcher<{ url_list?: string[] }> {
  /** Gives `url_list`. */
  override match(text: string): { url_list?: string[] } {
    return finding(this, text, "url_list", findUrls);
  }
}

/**
 * Finds URLs and takes them apart.
 *
 * ```ts
 * import { UrlDetailsMatcher } from "@redis-helper/core/input";
 * new UrlDetailsMatcher().match("ftp://example.org"); // { url_details_list: [{ domain: "example.org", … }] }
 * ```
 */
export class UrlDetailsMatcher extends Matcher<{ url_details_list?: UrlDetails[] }> {
  /** Gives `url_details_list`. */
  override match(text: string): { url_details_list?: UrlDetails[] } {
    return finding(this, text, "url_details_list", () => findUrls(text).map(details));
  }
}

/**
 * Gives what is left of a text that has URLs, once they are taken out.
 *
 * ```ts
 * import { NonUrlTextMatcher } from "@redis-helper/core/input";
 * new NonUrlTextMatcher().match("see https://example.com now"); // { non_url_text: "see now" }
 * ```
 */
export class NonUrlTextMatcher extends Matcher<{ non_url_text?: string }> {
  /** Gives `non_url_text`. */
  override match(text: string): { non_url_text?: string } {
    return finding(this, text, "non_url_text", withoutUrls);
  }
}
