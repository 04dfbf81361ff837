import {
  encodeBlock,
  isFilter,
  mayHold,
  probeOf,
  summaryPart,
} from "../../../../lib/collection/source/packed/block/mod.ts";
import { files } from "../../../../lib/collection/storage/lua.gen.ts";
import { redisTest } from "../../../support/redis.ts";
import { assert, NAME, range, rowsOf, seeded } from "./setup.ts";

const probes = (prefix, count) => range(count).map((at) => probeOf(`"${prefix}${at}"`));

function summaryOf(count) {
  const rows = rowsOf(range(count).map((at) => ({ id: `in${at}` })));
  return encodeBlock(NAME, rows, ["id"]).get(summaryPart("id"));
}

const SCRIPT = `local bloom = (function() ${files["lib/packed/bloom.lua"]} end)()
local answers = { bloom.is_filter(ARGV[1]) and 1 or 0 }
for at = 2, #ARGV, 2 do
  answers[#answers + 1] = bloom.may_hold(ARGV[1], tonumber(ARGV[at]), tonumber(ARGV[at + 1])) and 1 or 0
end
return answers`;

/** Whether the filter may hold each, after checking that Redis and the client agree. */
async function answersOf(call, summary, probes) {
  const answers = probes.map((probe) => mayHold(summary, probe));
  assert.deepEqual(
    await call("EVAL", SCRIPT, 0, summary, ...probes.flat()),
    [isFilter(summary), ...answers].map(Number),
  );
  return answers;
}

Deno.test("a summary lists up to 256 tokens, and beyond that is wrong about one absent token in 500", () => {
  assert.deepEqual([isFilter(summaryOf(256)), isFilter(summaryOf(257))], [false, true]);
  const filter = summaryOf(8192);
  const wrong = probes("out", 100_000).filter((probe) => mayHold(filter, probe)).length;
  assert.ok(wrong > 100 && wrong < 250, String(wrong));
  assert.ok(filter.length < 14_100);
});

redisTest("Redis gives the client's answers about a filter", async ({ call }) => {
  await answersOf(call, summaryOf(3), []);
  for (const count of [257, 3000]) {
    const filter = summaryOf(count);
    assert.ok((await answersOf(call, filter, probes("in", count))).every(Boolean));
    const extremes = [[0, 0], [2 ** 32 - 1, 2 ** 32 - 1]];
    assert.ok((await answersOf(call, filter, [...extremes, ...probes("out", 3000)])).filter(Boolean).length < 30);
  }
});

redisTest("a damaged filter never denies a token that its block holds", async ({ call }) => {
  const random = seeded(1), filter = summaryOf(600), held = probes("in", 600);
  const without = (from, to) => Uint8Array.of(...filter.subarray(0, from), ...filter.subarray(to));
  const damaged = [
    ...range(20).map(() => random(filter.length)).map((at) => Uint8Array.from(filter).fill(0, at, at + 1 + random(9))),
    Uint8Array.from(filter).fill(0, 1),
    // One bucket in the place of another, a whole bucket less, one byte less, and next to nothing.
    Uint8Array.from(filter).copyWithin(1, 261, 521),
    without(filter.length - 260, filter.length),
    without(100, 101),
    without(5, filter.length),
    without(1, filter.length),
  ];
  for (const bytes of damaged) assert.ok((await answersOf(call, bytes, held)).every(Boolean));
});
