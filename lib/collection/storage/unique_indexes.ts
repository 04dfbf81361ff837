/**
 * Adds unique indexes to a collection that has items. Each is first stored as a candidate. A build then goes through the
 * items, and either makes the candidates unique or withdraws them. Adds and updates wait for that, and help with it.
 */
import { DefinitionError } from "../../errors.ts";
import type { Declaration } from "../definition/declaration.ts";
import { type Layout, type Stored, uniqueIndexesOf, withCandidates } from "../definition/layout.ts";
import { brief } from "../definition/rules.ts";
import { build } from "./build.ts";
import { define } from "./define.ts";
import type { Access } from "./gate.ts";
import { Refusal } from "./refusals.ts";
import type { Summary } from "./scripts.ts";
import type { Shard } from "./shard.ts";

/** How often it starts again because another client's candidate was ruled out, and took these with it. */
const ATTEMPTS = 10;

/** `clash` is the build's refusal, if it was this client that found the two items. */
function clashError(baseKey: string, { field, ids }: NonNullable<Layout["lastClash"]>, clash?: Refusal): Error {
  const items = ids.toSorted((a, b) => Number(a) - Number(b)).map((id) => `${baseKey}:${id}`).join(" and ");
  const value = clash?.code === "shared" && clash.details[0] === field ? brief(clash.details[1]) : "the same value";
  return new DefinitionError(
    `${baseKey}: ${JSON.stringify(field)} cannot become a unique index: ${items} both have ${value}. ` +
      "Change or delete one of them through a Collection that does not declare it, and try again",
  );
}

/**
 * Gives what is stored once the declared unique indexes are in force and, for a writer, no other is being built.
 * `checkDeclaration` throws if the rest of the declaration does not suit what is stored.
 */
export async function buildUniqueIndexes(
  root: Shard,
  stored: Summary | undefined,
  { access, declared }: { access: Access; declared?: Declaration },
  checkDeclaration: (stored: Stored) => unknown,
): Promise<Summary | undefined> {
  const missingFrom = (layout: Layout): string[] =>
    declared?.uniqueIndexes?.filter((field) => !uniqueIndexesOf(layout).includes(field)) ?? [];
  const propose = (current?: Stored): Stored | undefined => {
    if (!current) return undefined;
    checkDeclaration(current);
    return { layout: withCandidates(current.layout, declared?.uniqueIndexes), options: current.options };
  };
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const mustWait = access === "write" && stored?.layout.candidates;
    if (!stored || (!mustWait && missingFrom(stored.layout).length === 0)) return stored;
    await define(root, stored, propose);
    const clash = await build(root);
    stored = await root.summary();
    const lastClash = stored?.layout.lastClash;
    if (lastClash && missingFrom(stored!.layout).includes(lastClash.field)) {
      throw clashError(root.baseKey, lastClash, clash);
    }
  }
  throw new Refusal(["stale"]).toError(root.baseKey);
}
