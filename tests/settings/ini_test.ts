import * as fc from "fast-check";
import { parseIni } from "../../lib/settings/ini.ts";
import { SettingsError } from "../../lib/settings/mod.ts";
import { assert } from "../support/assert.ts";

const parse = (text) =>
  Object.fromEntries([...parseIni(text, "app.ini")].map(([name, keys]) => [name, Object.fromEntries(keys)]));

Deno.test("a value is taken literally from the first delimiter on", () => {
  const text = "; note\n[DEFAULT] # all\nURL: redis://u:p#x@h?a=b\n  # note\nfmt = %(a)s ; kept\nempty =";
  assert.deepEqual(parse(text), { default: { url: "redis://u:p#x@h?a=b", fmt: "%(a)s ; kept", empty: "" } });
});

Deno.test("lines indented past their key continue its value", () => {
  const text = "[a]\n  x = 1\n    two\n\n    [three]\n\n  y =\n    2";
  assert.deepEqual(parse(text), { a: { x: "1\ntwo\n\n[three]", y: "2" } });
});

Deno.test("a fault names the file and the line, and shows no value", () => {
  for (
    const [text, line] of [
      ["# note\nkey = hunter2", 2],
      ["[a]\nkey = 1\r\nKEY = hunter2", 3],
      ["[default]\n[Default]", 2],
      ["[a]\nhunter2", 2],
      ["[a]\n= hunter2", 2],
      ["[a\nkey = hunter2", 1],
      ["[a] key = hunter2", 1],
    ]
  ) {
    assert.throws(() => parse(text), (error) => {
      assert.ok(error instanceof SettingsError);
      assert.match(error.message, new RegExp(`^app.ini, line ${line}: `));
      return !error.message.includes("hunter2");
    });
  }
});

Deno.test("what is written reads back, whatever the case, spacing and line ends", () => {
  const name = fc.stringMatching(/^[a-z][a-z_]{0,6}$/);
  const sections = fc.dictionary(name, fc.dictionary(name, fc.string().map((text) => text.trim())));
  const space = fc.constantFrom("", " ", "\t ", "\u00a0");
  fc.assert(
    fc.property(
      sections,
      space,
      fc.constantFrom("=", ":"),
      fc.constantFrom("\n", "\r\n", "\r"),
      (ini, gap, is, end) => {
        const lines = Object.entries(ini).flatMap(([header, keys]) => [
          ["[", header, "]"],
          ["# note"],
          ...Object.entries(keys).map(([key, value]) => [key.toUpperCase(), is, value]),
        ]);
        assert.deepEqual(parse(lines.map((parts) => gap + parts.join(gap) + gap).join(end)), structuredClone(ini));
      },
    ),
    { seed: 1 },
  );
});
