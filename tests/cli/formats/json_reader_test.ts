import * as fc from "fast-check";
import { parseJson, readJson } from "../../../cli/formats/json_reader.ts";
import { jsonText } from "../../../cli/formats/json_text.ts";
import { assert } from "../../support/assert.ts";
import { inPieces } from "../pieces.ts";

const read = async (text: string, size = 1000) => (await Array.fromAsync(readJson(inPieces(text, size)))).flat();

Deno.test("an array gives its elements, however it is indented and cut into pieces", async () => {
  const property = fc.asyncProperty(fc.array(fc.jsonValue()), fc.nat(2), fc.nat(8), async (values, indent, size) => {
    const text = JSON.stringify(values, null, indent);
    assert.deepEqual((await read(text, size + 1)).map((value) => JSON.parse(value.text)), JSON.parse(text));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("objects that follow one another are read, each with its first line", async () => {
  assert.deepEqual(await read('{\r\n"a":"}"\r\n}\r\n\r\n{"a":2}{"a":3}', 2), [
    { line: 1, text: '{\r\n"a":"}"\r\n}' },
    { line: 5, text: '{"a":2}' },
    { line: 5, text: '{"a":3}' },
  ]);
});

Deno.test("a file that is cut short or is not JSON is refused with a line", async () => {
  await assert.rejects(read('[\n{"a":1},\n{"a":'), /line 3: the file ends inside/);
  await assert.rejects(read('[\n{"a":1}'), /line 2: the file ends before the "]"/);
  await assert.rejects(read('[\n{"a":"b},\n{"a":"c"}]'), /a string on line 2 is not closed/);
  await assert.rejects(read("// notes\n[]"), /line 1: expected a JSON array or object, found "\/\/ notes"/);
});

Deno.test("a big integer keeps its digits", () => {
  assert.deepEqual(parseJson('{"a":[9007199254740993,9007199254740991,1e21,"12345678901234567890"]}'), {
    a: [9007199254740993n, 9007199254740991, 1e21, "12345678901234567890"],
  });
  assert.throws(() => parseJson("1e999"), /too large/);
});

Deno.test("any stored value can be shown as JSON that does not drive a terminal", () => {
  const shared = { x: 1 };
  const loop = new Map<string, unknown>([["twice", [shared, shared]]]);
  loop.set("self", loop);
  assert.equal(
    jsonText([2n ** 64n, new Set([NaN]), new Uint8Array([7]), new Date(0), "\x9b\x1b", loop]),
    '[18446744073709551616,["NaN"],[7],"1970-01-01T00:00:00.000Z","\\u009b\\u001b",' +
      '[["twice",[{"x":1},{"x":1}]],["self","[Circular]"]]]',
  );
});
