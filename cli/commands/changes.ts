import { DefinitionError } from "../../lib/errors.ts";
import { stderr } from "../../lib/runtime/stdio.ts";
import { FeedGapError } from "../../mod.ts";
import { defineCommand, wholeNumber } from "../command.ts";
import { jsonText } from "../formats/json_text.ts";
import { onInterrupt } from "../interrupt.ts";
import { openCollection } from "../open.ts";
import { note, print } from "../output/terminal.ts";

export const command = defineCommand({
  usage: "COLLECTION",
  details:
    "Each change is one line of JSON, with op, id, ts, before, after and cursor. It starts now, unless --name or " +
    "--from says otherwise, and runs until Ctrl+C. The collection needs a feed: see --feed in `rh create`.",
  flags: {
    "name": { value: "NAME", help: "Keep the place in Redis under this name, and go on from it next time" },
    "from": { value: "CURSOR", help: "Start after the change with this cursor, or with `start` at the oldest" },
    "no-wait": { help: "End once there are no more changes" },
    "limit": { value: "N", short: "n", help: "End after this many changes" },
  },
  examples: [
    "rh changes app:order",
    "rh changes app:order --name mailer",
    "rh changes app:order --from start --no-wait",
  ],
  async run([key], flags) {
    let left = wholeNumber("limit", flags.limit, 1) ?? Infinity;
    const collection = await openCollection(key);
    if (!(await collection.definition()).feed) {
      throw new DefinitionError(`${key} keeps no change feed. \`rh create ${key} --feed 7d\` starts one`);
    }
    using interrupt = onInterrupt();
    // Breaking out of the loop would leave a named reader's place before the last change that was printed.
    const enough = new AbortController();
    const signal = AbortSignal.any([interrupt.signal, enough.signal]);
    const wait = !flags["no-wait"];
    const changes = collection.changes({ name: flags.name, from: flags.from, wait, signal });
    if (wait && stderr.isTerminal()) note(`Following ${key}. Ctrl+C ends it.`);
    try {
      for await (const change of changes) {
        await print(jsonText(change));
        if (--left === 0) enough.abort();
      }
    } catch (error) {
      if (error instanceof FeedGapError) error.message = error.message.replace('from: "start"', "--from start");
      throw error;
    }
  },
});
