import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { assert } from "../support/assert.ts";

/**
 * A user's program in a process of its own, which runs until it is killed and can be started again. It has the package
 * as `rh`, and `say(value)` hands a value to `onSaid`. A program that ends by itself fails the test.
 */
export class Worker {
  #child;
  #ended;
  #failure;
  #runs = 0;

  /** `source(run)` gives the program for each start, counted from 0. */
  constructor(source, { url, dir }, onSaid) {
    Object.assign(this, { source, url, dir, onSaid });
    this.#start();
  }

  #start() {
    const file = Deno.makeTempFileSync({ dir: this.dir, suffix: ".ts" });
    Deno.writeTextFileSync(
      file,
      `import { writeSync } from "node:fs";
      import * as rh from "${import.meta.resolve("../../mod.ts")}";
      const say = (value) => writeSync(1, JSON.stringify(value) + "\\n");
      const isOutage = (error) => error instanceof rh.ConnectionError || error instanceof rh.OutcomeUnknownError;
      const below = (count) => Math.floor(Math.random() * count);
      ${this.source(this.#runs++)}`,
    );
    const child = this.#child = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "--no-check", "--config", `${import.meta.dirname}/../../deno.json`, file],
      env: { REDIS_URL: this.url, XDG_CONFIG_HOME: this.dir, XDG_DATA_HOME: this.dir, NO_COLOR: "1" },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const hearing = (async () => {
      for await (const line of createInterface(Readable.fromWeb(child.stdout))) this.onSaid(JSON.parse(line));
    })();
    this.#ended = Promise.all([child.status, new Response(child.stderr).text(), hearing])
      .then(([{ signal }, errors]) => assert.equal(signal, "SIGKILL", `The worker ended by itself:\n${errors}`))
      .catch((error) => void (this.#failure ??= error));
  }

  /** Throws if the program or `onSaid` has failed. */
  check() {
    if (this.#failure) throw this.#failure;
  }

  /** `kill -9`. All that it said has been heard when this ends. */
  async kill() {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended already, and `check` says why.
    }
    await this.#ended;
    this.check();
  }

  async restart() {
    await this.kill();
    this.#start();
  }

  [Symbol.asyncDispose]() {
    return this.kill();
  }
}

/** Waits until `count()` has grown by `more`, unless one of the workers fails first. */
export async function progress(workers, count, more) {
  const [goal, deadline] = [count() + more, Date.now() + 120_000];
  while (count() < goal) {
    for (const worker of workers) worker.check();
    assert.ok(Date.now() < deadline, "the workers do not get on");
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
