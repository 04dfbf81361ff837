import { CHANGED, textsOf } from "../../../../lib/collection/columns/column.ts";
import { seal } from "../../../../lib/collection/source/packed/block/damage.ts";
import {
  checkSummary,
  DamagedBlockError,
  encodeBlock,
  HEAD,
  summaryPart,
} from "../../../../lib/collection/source/packed/block/mod.ts";
import { RedisHelperError } from "../../../../lib/errors.ts";
import { assert, columnOf, logLine, NAME, open, range, rowsOf, seeded } from "./setup.ts";

const INDEXES = ["level", "req.id"];
const rows = (() => {
  const random = seeded(1);
  return rowsOf(range(300).map((at) => logLine(random, at)));
})();
const parts = encodeBlock(NAME, rows, INDEXES);

/** Reads every part in every way, with `bytes` in the place of one of them. */
function readWith(part, bytes) {
  const changed = new Map(parts).set(part, bytes);
  const reader = open(changed, { fields: "all" });
  for (const field of INDEXES) checkSummary("log:request", NAME, field, changed.get(summaryPart(field)));
  const columns = [CHANGED, "req", "error.code", ...reader.leaves].map((field) => textsOf(columnOf(changed, field)));
  return [reader.ids(), reader.items(range(Math.min(reader.size, 300))), columns];
}

/** Other bytes than these: one changed, some overwritten, some cut out, or more at the end. */
function damaged(bytes, random) {
  // The start of a part has most of its lengths and counts.
  const at = random(random(2) ? bytes.length : Math.min(bytes.length, 24));
  const flipped = Uint8Array.from(bytes);
  flipped[at] ^= 1 << random(8);
  return [
    () => flipped,
    () => flipped.fill(bytes[at] === 255 ? 0 : 255, at, at + 1 + random(9)),
    () => bytes.subarray(0, at),
    () => Uint8Array.of(...bytes.subarray(0, at), ...bytes.subarray(at + 1)),
    () => Uint8Array.of(...bytes, random(256)),
  ][random(5)]();
}

function isDamageTo(part) {
  return (error) =>
    error instanceof DamagedBlockError && error.block === NAME &&
    error.message.startsWith(`log:request: the block ${NAME} is damaged: its part ${JSON.stringify(part)}`);
}

Deno.test("any damage to any part is an error that names the collection, the block and the part", () => {
  const random = seeded(2);
  assert.deepEqual(readWith(HEAD, parts.get(HEAD))[1], rows.map((row) => row.parts));
  for (const [part, bytes] of parts) {
    for (const wrong of [null, new Uint8Array(0), ...range(60).map(() => damaged(bytes, random))]) {
      assert.throws(() => readWith(part, wrong), isDamageTo(part));
    }
  }
});

Deno.test("a sound part of another block, or in another place, is damage", () => {
  const twin = encodeBlock("AnotherBlock", rows, INDEXES), names = [...parts.keys()];
  names.forEach((part, at) => {
    assert.throws(() => readWith(part, twin.get(part)), isDamageTo(part));
    assert.throws(() => readWith(part, parts.get(names.at(at - 1))), isDamageTo(part));
  });
});

Deno.test("nonsense with a right checksum ends in one of our errors or in an answer, never in a crash or a hang", () => {
  const random = seeded(3);
  let refused = 0;
  for (const [part, bytes] of parts) {
    for (let run = 0; run < 50; run++) {
      try {
        readWith(part, seal(NAME, part, damaged(bytes.subarray(0, -4), random)));
      } catch (error) {
        assert.ok(error instanceof RedisHelperError, error);
        refused++;
      }
    }
  }
  assert.ok(refused > 10 * parts.size);
});

Deno.test("a length that the bytes cannot hold is refused before anything is made for it", () => {
  const huge = [255, 255, 255, 255, 15];
  const read = (...body) => () => readWith(HEAD, seal(NAME, HEAD, Uint8Array.of(1, ...body)));
  assert.throws(read(...huge, 2, 3, 0), /a length is wrong/);
  assert.throws(read(5, 5, ...huge), /a number is too large/);
});

Deno.test("a block in a later format asks for a newer library, and is not called damaged", () => {
  const head = Uint8Array.of(2, ...parts.get(HEAD).subarray(1, -4));
  assert.throws(
    () => readWith(HEAD, seal(NAME, HEAD, head)),
    (error) =>
      !(error instanceof DamagedBlockError) && /AbCdEfGh1234 is in format 2.*newer version/.test(error.message),
  );
});
