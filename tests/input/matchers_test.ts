import * as fc from "fast-check";
import * as input from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";

const { MasterMatcher, Matcher, MultiMatcher, SpecialTextMultiMatcher, TagMatcher } = input;
const master = new MasterMatcher();

Deno.test("with debug, MasterMatcher names the matcher behind each key", () => {
  const uri = "/kenjyco/input-helper/blob/master/README.md";
  const url = `https://github.com${uri}`;
  const words = "@handle1 and @handle2 here are the #docs you requested";
  assert.deepEqual(new MasterMatcher({ debug: true }).match(`${words} ${url}`), {
    _key_matcher_dict: {
      mention_list: "MentionMatcher",
      non_url_text: "NonUrlTextMatcher",
      tag_list: "TagMatcher",
      text: "IdentityMatcher",
      url_details_list: "UrlDetailsMatcher",
      url_list: "UrlMatcher",
    },
    mention_list: ["handle1", "handle2"],
    non_url_text: words,
    tag_list: ["docs"],
    text: `${words} ${url}`,
    url_details_list: [{
      domain: "github.com",
      filename_prefix: "github.com--kenjyco--input-helper--blob--master--README.md",
      full_url: url,
      path: { full_path: uri, uri },
      protocol: "https",
    }],
    url_list: [url],
  });
});

Deno.test("a note gives its tags, its URLs and the text around them", () => {
  const text = "go to https://github.com/kenjyco for a good time #learning stuff";
  assert.deepEqual(new SpecialTextMultiMatcher().match(text), {
    text,
    non_url_text: "go to for a good time #learning stuff",
    tag_list: ["learning"],
    url_list: ["https://github.com/kenjyco"],
  });
});

for (
  const [behaviour, text, key, expected] of [
    ["letters of any script are letters", "par Émile Zola et Лев Толстой", "capitalized_phrase_list", [
      "Émile Zola",
      "Лев Толстой",
    ]],
    ["a combining accent is part of its word", "E\u0301mile Zola", "capitalized_phrase_list", ["E\u0301mile Zola"]],
    ["punctuation ends a phrase", "O'Brien, Jean-Paul's", "capitalized_phrase_list", ["O'Brien", "Jean-Paul"]],
    ["a lone I is not shouting", "I said I AM HERE, ÉTÉ", "allcaps_phrase_list", ["I AM HERE", "ÉTÉ"]],
    ["a mention ends before punctuation", "@john, (@zoë) @a.b.", "mention_list", ["john", "zoë", "a.b"]],
    ["a tag may be in any script", "check out #python #日本語 a#b", "tag_list", ["python", "日本語"]],
    ["parentheses nest", "( (a (b) c) (d)", "paren_group_list", ["a (b) c", "d"]],
    ["commands nest", "$(a $(b)) $(c", "command_group_list", ["a $(b)"]],
    ["an apostrophe may stand in a quote", "'it's ok' and ‘that’", "singlequoted_list", ["it's ok", "that"]],
    ["an empty quote does not shift the others", '"" a "b" “c”', "doublequoted_list", ["b", "c"]],
    ["a # in quotes starts no comment", 'say "a # b" # why', "line_comment", "why"],
    ["only real dates are dates", "2023-02-29 2024-13 12345 3.2020 2024-02-29T10:00Z", "datetime_list", [
      "2024-02-29T10:00Z",
    ]],
    ["a number in a URL is no year", "http://a.example/2020/", "datetime_list", undefined],
    ["an impossible screenshot date is no match", "2021-02-30-092653_1x1_scrot.png", "datestamp", undefined],
    ["a URL keeps its own brackets only", "[a](http://a.example/x_(y)),<http://[::1]:80/>.", "url_list", [
      "http://a.example/x_(y)",
      "http://[::1]:80/",
    ]],
  ]
) Deno.test(`matchers: ${behaviour}`, () => assert.deepEqual(master.match(text)[key], expected));

Deno.test("URL parameters are decoded and pollute nothing, and a password stays out of derived names", () => {
  const [url] = master.match("https://u:secret@a.example/?__proto__=1&constructor=a+b%21&bad=%E0#top").url_details_list;
  assert.deepEqual(Object.entries(url.path.parameters), [["__proto__", "1"], ["constructor", "a b!"], [
    "bad",
    "\uFFFD",
  ]]);
  assert.equal(url.domain, "a.example");
  assert.doesNotMatch(url.filename_prefix, /secret/);
});

Deno.test("a user's matchers combine with the built-in ones", () => {
  class TicketMatcher extends Matcher {
    pattern = /OPS-(?<ticket>\d+)/g;
    convert = (_name, text) => Number(text);
  }
  class LengthMatcher extends Matcher {
    match = (text) => ({ length: text.length });
  }
  const matcher = new MultiMatcher([new TicketMatcher(), new TagMatcher()]).add(new LengthMatcher());
  assert.deepEqual(matcher.match("OPS-1 OPS-2 #a"), { ticket_list: [1, 2], tag_list: ["a"], length: 14 });
  assert.throws(() => new MultiMatcher([TagMatcher]), /pass instances/);
  assert.throws(() => new (class Empty extends Matcher {})().match(""), /Empty: set `pattern`/);
});

Deno.test("whatever is found is a part of the text", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."aÉ @#$'\"`(){}?&=%/\n\ud800", "x://", "2024"), size: "medium" });
  fc.assert(
    fc.property(texts, (text) => {
      const found = Object.values(master.match(text)).filter(Array.isArray).flat();
      return found.every((part) => part !== "" && text.includes(part.full_url ?? part));
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("100,000 repeats of anything are matched without overflowing", () => {
  for (const unit of ["a", "A ", "(", " ", "'a", "`", "$(", "{", "a://"]) {
    const text = `${unit.repeat(100_000)} #end`;
    assert.deepEqual(master.match(text).tag_list, ["end"], unit);
  }
});
