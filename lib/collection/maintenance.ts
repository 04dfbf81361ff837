import { setTimeout } from "node:timers/promises";
import { DefinitionError, ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import type { Reply } from "../redis/link.ts";
import { clear } from "./clear.ts";
import { uniqueFieldOf, withOnlyIndexes, withUnique } from "./layout.ts";
import { flushRecorders } from "./recorder.ts";
import { brief } from "./rules.ts";
import { SCRIPTS } from "./scripts.ts";
import type { Site } from "./site.ts";
import type { Store } from "./store.ts";

/** The options of `waitForUnlock`. */
export interface WaitOptions {
  /** The seconds between two looks. The default is 0.5. */
  sleeptime?: number;
}

/** Goes through every key, and through each large one in steps of its own. */
async function audit(site: Site, mode: "verify" | "repair", report: (problem: string[]) => void): Promise<void> {
  const walk = (...key: string[]): Promise<void> =>
    site.pass(async (cursor) => {
      const reply = await site.call(SCRIPTS[mode], [mode, cursor, ...key]);
      if (!reply) return "0";
      (reply[2] as string[][]).forEach(report);
      for (const large of reply[3] as string[]) await walk(large);
      return reply[1] as string;
    });
  await walk();
}

export async function verify(store: Store): Promise<string[]> {
  const problems = new Set<string>();
  await audit(await store.ready(), "verify", ([key, subject, what]) => {
    const item = what.startsWith("the item") ? ` (${store.baseKey}:${subject})` : "";
    problems.add(`${key}: ${what}${item}`);
  });
  return [...problems];
}

function clashError(baseKey: string, field: string, clash: Reply[] = []): DefinitionError {
  const [code, , value, id, owner] = clash as string[];
  const why = code === "duplicate"
    ? `${baseKey}:${id} and ${baseKey}:${owner} both have ${brief(value)}`
    : code
    ? `${baseKey}:${id} has no string or number of at most 1 KiB in it`
    : "some items share a value or have none";
  return new DefinitionError(`${baseKey}: "${field}" cannot become the unique field: ${why}. Fix that, then reindex`);
}

export async function reindex(store: Store): Promise<void> {
  const { declared, baseKey } = store;
  // Opened afresh, so that whatever is declared is stored even if another client has dropped it since.
  store.close();
  const site = await store.ready();
  await store.build();
  let failure: Error | undefined;
  if (declared) {
    await site.revise((layout) => withUnique(layout, declared.uniqueField));
    const clash = await store.build();
    const stored = await site.summary();
    if (stored && declared.uniqueField && uniqueFieldOf(stored.layout) !== declared.uniqueField) {
      failure = clashError(baseKey, declared.uniqueField, clash);
    } else await site.revise((layout) => withOnlyIndexes(layout, declared.indexFields ?? []));
  }
  // This also removes the keys of what was dropped, and of a unique field that was withdrawn.
  await audit(site, "repair", () => {});
  await unlock(site);
  store.close();
  if (failure) throw failure;
}

export async function clearKeyspace(store: Store): Promise<void> {
  // Opening lets the writes made so far go first. It may fail for the very damage that clearing removes.
  const site = await store.ready().catch(() => store.site);
  await flushRecorders(site);
  await clear(site);
  store.close();
}

export async function unlock(site: Site): Promise<void> {
  await site.call(SCRIPTS.record, ["unlock"]);
}

export async function isLocked(store: Store): Promise<boolean> {
  return (await store.site.call(SCRIPTS.inspect, ["locked"]))![1] === 1;
}

export async function waitForUnlock(store: Store, options: WaitOptions = {}): Promise<number> {
  checkOptions(`${store.baseKey}: waitForUnlock`, options, ["sleeptime"]);
  const { sleeptime = 0.5 } = options;
  if (!(sleeptime > 0)) throw new ValidationError(`${store.baseKey}: sleeptime is seconds above 0, found ${sleeptime}`);
  let naps = 0;
  for (; await isLocked(store); naps++) await setTimeout(sleeptime * 1000);
  return naps * sleeptime;
}
