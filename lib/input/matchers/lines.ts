/** Matchers for a line as a whole. */
import { expectText } from "../arguments.ts";
import { finding, Matcher } from "./matcher.ts";

const TAB_WIDTH = 4;

function indentation(text: string): number {
  return /^[ \t]*/.exec(text)![0].replaceAll("\t", " ".repeat(TAB_WIDTH)).length;
}

/**
 * Gives the text itself, so that a combined result carries its source.
 *
 * ```ts
 * import { IdentityMatcher } from "@redis-helper/core/input";
 * new IdentityMatcher().match("as it is"); // { text: "as it is" }
 * ```
 */
export class IdentityMatcher extends Matcher<{ text: string }> {
  /** Gives `text`. */
  override match(text: string): { text: string } {
    expectText(this.constructor.name, text);
    return { text };
  }
}

/**
 * Measures the indentation. A tab counts as four spaces.
 *
 * ```ts
 * import { LeadingSpacesMatcher } from "@redis-helper/core/input";
 * new LeadingSpacesMatcher().match("   x"); // { leading_spaces: 3 }
 * ```
 */
export class LeadingSpacesMatcher extends Matcher<{ leading_spaces?: number }> {
  /** Gives `leading_spaces`. */
  override match(text: string): { leading_spaces?: number } {
    return finding(this, text, "leading_spaces", indentation);
  }
}

/**
 * Splits a line at the first `#` that has a space after it and stands outside double quotes.
 *
 * ```ts
 * import { CommentMatcher } from "@redis-helper/core/input";
 * new CommentMatcher().match("x = 1  # start"); // { non_comment: "x = 1", line_comment: "start" }
 * ```
 */
export class CommentMatcher extends Matcher<{ non_comment?: string; line_comment?: string }> {
  /** Gives `non_comment` and `line_comment`. */
  override match(text: string): { non_comment?: string; line_comment?: string } {
    expectText(this.constructor.name, text);
    for (const { 0: whole, 1: comment, index } of text.matchAll(/"[^"\n]*"|(?<!\S)#+[ \t](.*)/g)) {
      if (comment === undefined) continue;
      const rest = (text.slice(0, index).trimEnd() + text.slice(index + whole.length)).trim();
      return { ...rest ? { non_comment: rest } : {}, ...comment.trim() ? { line_comment: comment.trim() } : {} };
    }
    return {};
  }
}
