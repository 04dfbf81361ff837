import { randomBytes } from "node:crypto";
import { databaseOf } from "../../lib/redis/connection.ts";
import { assert } from "../support/assert.ts";
import { redisTest } from "../support/redis.ts";

const ECHO = { source: "return {ARGV[1], 7, false, {ARGV[2], {}}}", writes: false };
const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** The reply with a plain `Uint8Array` for each `Buffer`, since strict equality tells the two apart. */
function plain(reply) {
  return Array.isArray(reply) ? reply.map(plain) : reply instanceof Uint8Array ? new Uint8Array(reply) : reply;
}

redisTest("a script takes bytes, and can have its strings back as bytes", async ({ connection }) => {
  const database = databaseOf(connection);
  const view = EVERY_BYTE.subarray(3, 250);
  const [asBytes, asText] = await Promise.all([
    database.run({ ...ECHO, bytes: true }, "{a}", [view, "é"]),
    database.run(ECHO, "{a}", [new Uint8Array([0xc3, 0xa9]), new Uint8Array()]),
  ]);
  assert.deepEqual(plain(asBytes), [view, 7, null, [new Uint8Array([0xc3, 0xa9]), []]]);
  assert.deepEqual(asText, ["é", 7, null, ["", []]]);
});

redisTest("a command's bytes come back whole, and later replies do not overwrite them", async ({ connection }) => {
  const database = databaseOf(connection);
  const values = [0, 1, 65_535, 65_536, 9_000_000, 300].map((length) => new Uint8Array(randomBytes(length)));
  const replies = [];
  for (const value of values) {
    assert.equal(await database.command(["SET", EVERY_BYTE, value], { writes: true, bytes: true }), "OK");
    replies.push(await database.command(["GET", EVERY_BYTE], { key: EVERY_BYTE, bytes: true }));
  }
  assert.deepEqual(plain(replies), values);
});

redisTest("text that is half a surrogate pair is still one argument", async ({ connection }) => {
  assert.deepEqual(await databaseOf(connection).run(ECHO, "{a}", ["a\ud800", "b"]), ["a\ufffd", 7, null, ["b", []]]);
});
