import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { until } from "../../support/server.ts";
import { RH } from "../rh.ts";

/** The numbers from `from` to `to`. */
export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** Lines of an access log, each with its number as its path. */
export const requests = (from, to) =>
  range(from, to).map((n) => `192.0.2.1 - - [14/Mar/2024:09:30:01 +0000] "GET /${n} HTTP/1.1" 200 5 "-" "curl"\n`).join(
    "",
  );

/** Starts `rh` in the user's folder, and leaves it running. */
export function start({ dir, url }, args, more = {}) {
  const env = { XDG_CONFIG_HOME: dir, XDG_DATA_HOME: dir, REDIS_URL: url, TZ: "UTC", ...more };
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(RH[0], { args: [...RH.slice(1), ...args.split(" ")], cwd: dir, env, ...pipes })
    .spawn();
  const input = child.stdin.getWriter();
  const said = { out: "", err: "" };
  const collect = async (stream, name) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) said[name] += text;
  };
  let running = true;
  const ended = Promise.all([child.status, collect(child.stdout, "out"), collect(child.stderr, "err")])
    .then(([{ code }]) => (running = false, { code, ...said }));
  const stop = (signal = "SIGINT") => (running && child.kill(signal), ended);
  return {
    ended,
    stop,
    send: (text) => input.write(new TextEncoder().encode(text)),
    end: () => input.close().then(() => ended),
    says: (pattern) =>
      until(`it says ${pattern}`, () => {
        if (!pattern.test(said.err)) throw new Error(said.err);
        return true;
      }),
    async [Symbol.asyncDispose]() {
      await stop("SIGKILL");
      await input.close().catch(() => {});
    },
  };
}

/** The log in the user's folder, and the collection that it goes to. */
export function watch({ dir, connection }) {
  const path = join(dir, "app.log");
  const collection = new Collection("a", "b", { connection });
  /** The items, once there are at least `count`. */
  const items = async (count) => {
    await until(`${count} items are stored`, async () => await collection.size() >= count);
    return await Array.fromAsync(collection.scan("", { includeMeta: false }));
  };
  return {
    path,
    collection,
    items,
    append: (text, suffix = "") => appendFileSync(path + suffix, text),
    /** Checks that the requests from 1 to `last` are stored, each once. */
    holds: async (last) =>
      assert.deepEqual(
        (await items(last)).map(({ path }) => Number(path.slice(1))).sort((a, b) => a - b),
        range(1, last),
      ),
  };
}
